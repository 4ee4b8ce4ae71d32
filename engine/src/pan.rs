//! A position between the loudspeakers, and how people write it.

use std::fmt;
use std::str::FromStr;

/// The number that is written for a side's far end.
const FULL_POINTS: f32 = 100.0;

/// From left to right, even in angle, as [`crate::Place::pan`] is.
///
/// ```
/// use untutti_engine::Pan;
///
/// let pan: Pan = "l 40".parse()?;
/// assert_eq!((pan.position(), pan.to_string().as_str()), (-0.4, "L40"));
/// # Ok::<(), untutti_engine::ParsePanError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pan(f32);

impl Pan {
    pub const CENTRE: Self = Self(0.0);

    /// Clamps to between -1 (left) and 1 (right). What is not a number is the centre.
    pub fn new(position: f32) -> Self {
        Self(crate::settings::within(position, -1.0..=1.0, 0.0))
    }

    /// From -1 (left) to 1 (right).
    pub fn position(self) -> f32 {
        self.0
    }

    /// L40 is -40 points.
    pub fn from_points(points: i32) -> Self {
        Self::new(points as f32 / FULL_POINTS)
    }

    /// To the nearest, from -100 to 100.
    pub fn points(self) -> i32 {
        (FULL_POINTS * self.0).round() as i32
    }
}

/// "L40", "C" or "R100".
impl fmt::Display for Pan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.points() {
            0 => formatter.write_str("C"),
            points @ ..0 => write!(formatter, "L{}", -points),
            points => write!(formatter, "R{points}"),
        }
    }
}

/// In either case, and with or without a space.
impl FromStr for Pan {
    type Err = ParsePanError;

    fn from_str(text: &str) -> Result<Self, ParsePanError> {
        let (side, digits) = text.trim().split_at_checked(1).ok_or(ParsePanError)?;
        let sign = match side {
            "C" | "c" if digits.is_empty() => return Ok(Self::CENTRE),
            "L" | "l" => -1,
            "R" | "r" => 1,
            _ => return Err(ParsePanError),
        };
        match digits.trim_start().parse::<u8>() {
            Ok(points) if f32::from(points) <= FULL_POINTS => {
                Ok(Self::from_points(sign * i32::from(points)))
            }
            _ => Err(ParsePanError),
        }
    }
}

/// The text is not a [`Pan`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParsePanError;

impl fmt::Display for ParsePanError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("give C, or L or R and a whole number up to 100, as in L40")
    }
}

impl std::error::Error for ParsePanError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_position_is_read_as_it_is_written() {
        for pan in (-100..=100).map(Pan::from_points) {
            assert_eq!(pan.to_string().parse(), Ok(pan));
        }
        let written = [-7.0, -0.004, 0.25, f32::NAN].map(|it| Pan::new(it).to_string());
        assert_eq!(written, ["L100", "C", "R25", "C"]);
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", "L", "L101", "R-5", "C3", "40", "left", "é4", "L4.5"] {
            assert_eq!(text.parse::<Pan>(), Err(ParsePanError), "{text}");
        }
    }
}

//! Values as people type them: with or without a unit, and with either decimal mark.

use nice_plug::util::KEYS;
use untutti_engine::{Mix, Pan};

const SILENT_GAIN: &str = "-inf";
const KEYS_PER_OCTAVE: i32 = 12;

/// A finite number, which a unit may follow.
pub fn parse_number(text: &str) -> Option<f32> {
    let is_unit = |character: char| character.is_alphabetic() || character == '%';
    let digits = text.trim().trim_end_matches(is_unit).trim_end();
    let number: f32 = digits.replace(',', ".").replace('−', "-").parse().ok()?;
    number.is_finite().then_some(number)
}

pub fn parse_whole(text: &str) -> Option<i32> {
    parse_number(text).map(|number| number.round() as i32)
}

/// "Part 3" or "3".
pub fn parse_part(text: &str) -> Option<i32> {
    parse_whole(text.to_lowercase().trim().trim_start_matches("part"))
}

/// Milliseconds, unless the unit says seconds.
pub fn parse_milliseconds(text: &str) -> Option<f32> {
    let text = text.trim().to_lowercase();
    let in_seconds = text.ends_with('s') && !text.ends_with("ms");
    parse_number(&text).map(|number| if in_seconds { number * 1000.0 } else { number })
}

/// A key's number, or its name with middle C as C4: "60", "C4", "f#2", "Bb-1".
pub fn parse_key(text: &str) -> Option<i32> {
    let mut characters = text.trim().chars();
    let letter = characters.next()?.to_uppercase().to_string();
    let Some(natural) = KEYS.iter().position(|&name| name == letter) else {
        return parse_whole(text);
    };
    let rest = characters.as_str();
    let sharps = i32::from(rest.starts_with(['#', '♯'])) - i32::from(rest.starts_with(['b', '♭']));
    let octave = rest.trim_start_matches(['#', '♯', 'b', '♭']).trim();
    let octave = i32::from(octave.parse::<i8>().ok()?);
    Some(natural as i32 + sharps + KEYS_PER_OCTAVE * (octave + 1))
}

/// "L40", or "-40".
pub fn parse_pan(text: &str) -> Option<Pan> {
    (text.parse().ok()).or_else(|| parse_whole(text).map(Pan::from_points))
}

pub fn format_gain(decibels: f32) -> String {
    if decibels <= *Mix::GAIN_DB.start() {
        SILENT_GAIN.to_owned()
    } else {
        // Adding zero turns a negative zero into a plain one.
        format!("{:.1}", decibels + 0.0)
    }
}

pub fn parse_gain(text: &str) -> Option<f32> {
    let silent = text.trim().to_lowercase().starts_with(SILENT_GAIN);
    silent
        .then_some(*Mix::GAIN_DB.start())
        .or_else(|| parse_number(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_with_any_unit_or_decimal_mark() {
        assert_eq!(parse_number(" 442,5 Hz"), Some(442.5));
        assert_eq!(parse_gain("−6dB"), Some(-6.0));
        assert_eq!(parse_gain("-inf dB"), Some(-60.0));
        assert_eq!(parse_whole("+12 st"), Some(12));
        assert_eq!(parse_pan("-40"), "L40".parse().ok());
        assert_eq!(parse_part("Part 3"), Some(3));
        assert_eq!(parse_milliseconds("1.5 s"), Some(1500.0));
        assert_eq!(parse_milliseconds("40 ms"), Some(40.0));
    }

    #[test]
    fn keys_are_read_by_name_or_number() {
        let keys = ["60", "C4", "f#2", "Bb3", "b3", "C-1"].map(parse_key);
        assert_eq!(keys, [60, 60, 42, 58, 59, 0].map(Some));
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", "NaN", "inf", "1e99", "é4", "C99999999999", "#", "1 2"] {
            assert_eq!(
                (parse_number(text), parse_key(text)),
                (None, None),
                "{text}"
            );
        }
    }
}

//! The level of the mix, which stands in for absolute thresholds, and a watch for leaps in it.
//!
//! What the parts have taught holds at the level where it was learned. While the mix is far from
//! that level it teaches nothing. When it leaps back, the notes start afresh; if it stays away, the
//! parts do too. A burst, a moved fader and a note-on that came before the music are all such leaps.

use crate::frame::Frame;

/// A mix's power is typically that of four strong partials, each 1.5 bins wide.
const BINS_OF_STRONG_PARTIALS: f32 = 6.0;
/// An offset in the signal leaks into this many bins, and is not sound.
const OFFSET_BINS: usize = 2;
/// The level holds through a breath, and follows a fade.
const FALL_SECONDS: f32 = 2.0;
/// Keeps ratios finite in silence.
const LOWEST_LEVEL: f32 = 1e-20;
/// 25 dB up or 40 dB down from the familiar level is beyond the dynamics of one phrase.
const LEAP_UP_RATIO: f32 = 300.0;
const LEAP_DOWN_RATIO: f32 = 1e-4;
/// A frame with this little of a strong partial's power is a rest, whatever the guide says.
const REST_SHARE: f32 = 0.003;
/// A leap up that lasts this long is the new level. A leap down is believed sooner, as only time
/// with notes held counts.
const LEAP_UP_SECONDS: f32 = 1.5;
const LEAP_DOWN_SECONDS: f32 = 0.3;
/// A level becomes familiar after this long with notes borne out, and then follows with this lag.
const FAMILIAR_SECONDS: f32 = 0.2;

/// The usual level is a mean over a whole verse and more.
const USUAL_SECONDS: f32 = 60.0;

/// A little more than the longest window.
const UNSETTLED_SECONDS: f32 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub enum Leap {
    /// From a burst to the familiar level.
    Back,
    /// To a level at which nothing that was learned holds.
    Away,
}

/// Where the mix is, beside the familiar level.
#[derive(Clone, Copy, Default, PartialEq)]
enum Side {
    #[default]
    Near,
    Above,
    Below,
}

/// What the guide says of the frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Guidance {
    None,
    /// A note of some part is held.
    Held,
    /// And the last frame clearly held it too.
    BorneOut,
}

#[derive(Default)]
pub struct Level {
    total_power: f32,
    strong_power: f32,
    familiar_power: f32,
    familiar_seconds: f32,
    usual_power: f32,
    usual_seconds: f32,
    side: Side,
    away_seconds: f32,
    unsettled_seconds: f32,
}

impl Level {
    /// The sum of the frame's bins.
    pub fn total_power(&self) -> f32 {
        self.total_power
    }

    /// The power of a strong partial.
    pub fn strong_power(&self) -> f32 {
        self.strong_power
    }

    /// The log amplitude of a strong partial in the mean, beside which the parts' are remembered.
    pub fn usual_nepers(&self) -> f32 {
        let is_known = self.usual_seconds > 0.0;
        0.5 * (if is_known {
            self.usual_power
        } else {
            self.strong_power
        })
        .max(LOWEST_LEVEL)
        .ln()
    }

    /// Whether the frame is too far above or below the familiar level to learn from.
    pub fn is_strange(&self) -> bool {
        self.is_bursting() || self.total_power < REST_SHARE * self.strong_power
    }

    pub fn is_bursting(&self) -> bool {
        self.side == Side::Above
    }

    /// Whether the level changed so lately that a long window may still hold the old one.
    pub fn is_unsettled(&self) -> bool {
        self.unsettled_seconds > 0.0
    }

    pub fn follow(&mut self, frame: &Frame, guidance: Guidance) -> Option<Leap> {
        let leap = self.measure(frame, guidance);
        self.unsettled_seconds = match leap {
            None => (self.unsettled_seconds - frame.framing.hop_seconds()).max(0.0),
            _ => UNSETTLED_SECONDS,
        };
        leap
    }

    fn measure(&mut self, frame: &Frame, guidance: Guidance) -> Option<Leap> {
        let (framing, hop_seconds) = (&frame.framing, frame.framing.hop_seconds());
        self.total_power = frame.total_power(OFFSET_BINS);
        let power = (self.total_power / BINS_OF_STRONG_PARTIALS).max(LOWEST_LEVEL);
        self.strong_power = power.max(self.strong_power * (1.0 - framing.smoothing(FALL_SECONDS)));
        let held_seconds = if guidance != Guidance::None && !frame.silent {
            hop_seconds
        } else {
            0.0
        };
        let is_familiar = self.familiar_seconds >= FAMILIAR_SECONDS;
        if guidance == Guidance::BorneOut && !self.is_bursting() {
            self.familiar_seconds = (self.familiar_seconds + held_seconds).min(FAMILIAR_SECONDS);
        }
        if self.familiar_power == 0.0 || !is_familiar && guidance == Guidance::None {
            self.familiar_power = self.strong_power;
        }

        // With nothing familiar there is nothing to wait for.
        let (side, seconds, patience_seconds) = match power / self.familiar_power {
            ratio if ratio > LEAP_UP_RATIO => (
                Side::Above,
                hop_seconds,
                LEAP_UP_SECONDS * f32::from(is_familiar),
            ),
            ratio if ratio < LEAP_DOWN_RATIO => (Side::Below, held_seconds, LEAP_DOWN_SECONDS),
            _ => (Side::Near, 0.0, 0.0),
        };
        let last_side = std::mem::replace(&mut self.side, side);
        self.away_seconds = self.away_seconds * f32::from(side == last_side) + seconds;
        if self.away_seconds > patience_seconds {
            *self = Self {
                total_power: self.total_power,
                strong_power: power,
                ..Self::default()
            };
            return Some(Leap::Away);
        }
        if last_side == Side::Above && side != Side::Above {
            self.strong_power = self.familiar_power;
            return Some(Leap::Back);
        }
        if held_seconds > 0.0 && !self.is_bursting() {
            self.familiar_power *=
                (self.strong_power / self.familiar_power).powf(framing.smoothing(FAMILIAR_SECONDS));
            // Until the level is familiar it is still coming in, and the mean starts afresh.
            self.usual_seconds =
                (self.usual_seconds * f32::from(is_familiar) + held_seconds).min(USUAL_SECONDS);
            self.usual_power +=
                (self.strong_power - self.usual_power) * held_seconds / self.usual_seconds;
        }
        None
    }
}

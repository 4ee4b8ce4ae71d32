//! The level of the mix, which stands in for absolute thresholds, and a watch for leaps in it.
//!
//! What the parts have taught holds at the level where it was learned. A burst far above that
//! teaches nothing and is forgotten when it ends. A change that lasts starts the learning afresh.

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

/// A little more than the longest window.
const UNSETTLED_SECONDS: f32 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    None,
    /// The notes that sound were fitted to a burst that is now over.
    BurstEnded,
    /// The mix has become far louder or quieter, and nothing that was learned holds any more.
    Rose,
    Fell,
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
    burst_seconds: f32,
    hush_seconds: f32,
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

    /// Whether the frame is too far above or below the familiar level to learn from.
    pub fn is_strange(&self) -> bool {
        self.is_bursting() || self.total_power < REST_SHARE * self.strong_power
    }

    fn is_bursting(&self) -> bool {
        self.burst_seconds > 0.0
    }

    /// Whether the level changed so lately that a long window may still hold the old one.
    pub fn is_unsettled(&self) -> bool {
        self.unsettled_seconds > 0.0
    }

    pub fn follow(&mut self, frame: &Frame, guidance: Guidance) -> Change {
        let change = self.measure(frame, guidance);
        self.unsettled_seconds = match change {
            Change::None => (self.unsettled_seconds - frame.framing.hop_seconds()).max(0.0),
            _ => UNSETTLED_SECONDS,
        };
        change
    }

    fn measure(&mut self, frame: &Frame, guidance: Guidance) -> Change {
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

        let ratio = power / self.familiar_power;
        let burst_ended = self.is_bursting() && ratio <= LEAP_UP_RATIO;
        self.burst_seconds = if ratio > LEAP_UP_RATIO {
            self.burst_seconds + hop_seconds
        } else {
            0.0
        };
        self.hush_seconds = if ratio < LEAP_DOWN_RATIO {
            self.hush_seconds + held_seconds
        } else {
            0.0
        };
        // A note-on that came early has only met the noise before the music, which is nothing to keep.
        let patience_seconds = if is_familiar { LEAP_UP_SECONDS } else { 0.0 };
        if self.burst_seconds > patience_seconds || self.hush_seconds > LEAP_DOWN_SECONDS {
            let change = if self.is_bursting() {
                Change::Rose
            } else {
                Change::Fell
            };
            *self = Self {
                total_power: self.total_power,
                strong_power: power,
                ..Self::default()
            };
            return change;
        }
        if burst_ended {
            self.strong_power = self.familiar_power;
            return Change::BurstEnded;
        }
        if held_seconds > 0.0 && !self.is_bursting() {
            self.familiar_power *=
                (self.strong_power / self.familiar_power).powf(framing.smoothing(FAMILIAR_SECONDS));
        }
        Change::None
    }
}

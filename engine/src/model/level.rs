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
/// A leap up that lasts this long is the new level. A leap down is believed sooner, as only time
/// with notes held counts.
const LEAP_UP_SECONDS: f32 = 1.5;
const LEAP_DOWN_SECONDS: f32 = 0.3;
/// A level becomes familiar after this long with notes held, and then follows with this lag.
const FAMILIAR_SECONDS: f32 = 0.3;

/// A little more than the longest window.
const UNSETTLED_SECONDS: f32 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    None,
    /// The notes that sound were fitted to a burst that is now over.
    BurstEnded,
    /// Nothing that was learned holds any more.
    NewLevel,
}

#[derive(Default)]
pub struct Level {
    /// The sum of the frame's bins.
    pub total_power: f32,
    /// The power of a strong partial.
    pub strong_power: f32,
    familiar_power: f32,
    familiar_seconds: f32,
    burst_seconds: f32,
    hush_seconds: f32,
    unsettled_seconds: f32,
}

impl Level {
    pub fn is_bursting(&self) -> bool {
        self.burst_seconds > 0.0
    }

    /// Whether the level changed so lately that a long window may still hold the old one.
    pub fn is_unsettled(&self) -> bool {
        self.unsettled_seconds > 0.0
    }

    pub fn follow(&mut self, frame: &Frame, notes_held: bool) -> Change {
        let change = self.measure(frame, notes_held);
        self.unsettled_seconds = match change {
            Change::None => (self.unsettled_seconds - frame.framing.hop_seconds()).max(0.0),
            _ => UNSETTLED_SECONDS,
        };
        change
    }

    fn measure(&mut self, frame: &Frame, notes_held: bool) -> Change {
        let (framing, hop_seconds) = (&frame.framing, frame.framing.hop_seconds());
        self.total_power = frame.total_power(OFFSET_BINS);
        let power = (self.total_power / BINS_OF_STRONG_PARTIALS).max(LOWEST_LEVEL);
        self.strong_power = power.max(self.strong_power * (1.0 - framing.smoothing(FALL_SECONDS)));
        let held_seconds = if notes_held && !frame.silent {
            hop_seconds
        } else {
            0.0
        };
        if self.familiar_seconds < FAMILIAR_SECONDS {
            self.familiar_seconds += held_seconds;
            self.familiar_power = self.strong_power;
            return Change::None;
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
        if self.burst_seconds > LEAP_UP_SECONDS || self.hush_seconds > LEAP_DOWN_SECONDS {
            *self = Self {
                total_power: self.total_power,
                strong_power: power,
                ..Self::default()
            };
            return Change::NewLevel;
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

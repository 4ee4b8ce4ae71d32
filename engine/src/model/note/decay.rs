//! The decay profile of a struck string (Wen).
//!
//! A partial that cannot be estimated follows the mean decay of those that can. That mean is the
//! note's common gain step, kept as a correction to the decay that is typical of its key.

use crate::Framing;
use crate::dsp::units::MIDDLE_C_KEY;

/// A piano's prompt sound at middle C, in nepers. It doubles over this many keys upwards, and has
/// halved at this age, when the slower aftersound takes over.
const MIDDLE_C_DECAY_PER_SECOND: f32 = 4.5;
const DOUBLING_KEYS: f32 = 26.0;
const HALVING_SECONDS: f32 = 1.8;
/// The profile is smoothed over more than one beat of the strings.
const PROFILE_SECONDS: f32 = 1.0;

#[derive(Default)]
pub struct Decay {
    /// How much faster than a typical string it is.
    extra_per_second: f32,
}

impl Decay {
    pub fn per_second(&self, key: u8, age_seconds: f32) -> f32 {
        let typical =
            MIDDLE_C_DECAY_PER_SECOND * ((f32::from(key) - MIDDLE_C_KEY) / DOUBLING_KEYS).exp2();
        (typical / (1.0 + age_seconds.max(0.0) / HALVING_SECONDS) + self.extra_per_second).max(0.0)
    }

    pub fn learn(&mut self, gain_step_nepers: f32, framing: &Framing) {
        let faster_per_second = -gain_step_nepers / framing.hop_seconds();
        let step = framing.smoothing(PROFILE_SECONDS);
        self.extra_per_second += step * (faster_per_second - 0.5 * self.extra_per_second);
    }
}

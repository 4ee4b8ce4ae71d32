//! The decay profile of a struck string (Wen).
//!
//! A partial that cannot be estimated follows the mean decay of those that can. That mean is the
//! filter's common gain step, which corrects the decay that is typical of the key.

use crate::dsp::units::MIDDLE_C_KEY;

/// A piano's prompt sound at middle C, in nepers. It doubles over this many keys upwards, and has
/// halved at this age, when the slower aftersound takes over.
const MIDDLE_C_DECAY_PER_SECOND: f32 = 4.5;
const DOUBLING_KEYS: f32 = 26.0;
const HALVING_SECONDS: f32 = 1.8;

pub fn nepers_per_second(key: u8, age_seconds: f32) -> f32 {
    let prompt =
        MIDDLE_C_DECAY_PER_SECOND * ((f32::from(key) - MIDDLE_C_KEY) / DOUBLING_KEYS).exp2();
    prompt / (1.0 + age_seconds.max(0.0) / HALVING_SECONDS)
}

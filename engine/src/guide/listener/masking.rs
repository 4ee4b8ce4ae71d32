//! Keeps the listener from hearing a singer's partials as other notes.
//!
//! A voice's formants make its partials far more uneven than a smooth comb, and its glides smear
//! them, so that notes seem to lie on and beside them. So a heard note pays for lying on the
//! harmonics of a sung one.

use super::comb::{Comb, numbers};
use crate::dsp::simd::Lanes;

/// What a note that lies wholly on a singer's harmonics pays.
const SHADOW_PENALTY: f32 = 6.0;
/// A glide smears a harmonic over this share of its frequency, but this share of the harmonics'
/// spacing at most is taken as its own.
const SMEAR_SHARE: f32 = 0.04;
const WIDEST_SMEAR: f32 = 0.2;

pub fn penalty<'a>(heard: &Comb, sung: impl Iterator<Item = &'a Comb>) -> f32 {
    let mut shadow = Lanes::ZERO;
    for given in sung {
        let position = numbers() * (heard.hz / given.hz);
        let offset = position - position.map(|position| ((position + 0.5) as i32).max(1) as f32);
        let smear = position.map(|position| (position * SMEAR_SHARE).min(WIDEST_SMEAR));
        shadow = (Lanes::splat(1.0) - (offset / smear).squared()).max(shadow);
    }
    let mass = heard.mass().squared();
    let shadowed_share = (mass * shadow).sum() / (mass.sum() + f32::MIN_POSITIVE);
    SHADOW_PENALTY * shadowed_share
}

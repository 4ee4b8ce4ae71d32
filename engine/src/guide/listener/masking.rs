//! Keeps the listener from hearing a singer's partials as other notes.
//!
//! A voice's formants make its partials far more uneven than a smooth comb, and its glides smear
//! them, so that notes seem to lie on and beside them. What gives a voice away is its restless pitch.
//! The more the given notes move, the more a heard note pays for lying on their harmonics.

use super::comb::{Comb, numbers};
use crate::Framing;
use crate::dsp::simd::Lanes;

/// The given notes' speed is a mean over a phrase.
const MEMORY_SECONDS: f32 = 1.0;
/// Mean speeds: above that of an ensemble player's vibrato, and that of singing.
const CALM_SEMITONES_PER_SECOND: f32 = 3.0;
const RESTLESS_SEMITONES_PER_SECOND: f32 = 7.0;
/// A jump counts as no faster than this, so that one does not pass for a phrase of singing.
const FASTEST_SEMITONES_PER_SECOND: f32 = 28.0;
/// What a note that lies wholly on a singer's harmonics pays.
const SHADOW_PENALTY: f32 = 4.0;
/// A glide smears a harmonic over this share of its frequency, but this share of the harmonics'
/// spacing at most is taken as its own.
const SMEAR_SHARE: f32 = 0.04;
const WIDEST_SMEAR: f32 = 0.2;

pub struct Masking {
    semitones_per_second: f32,
    hop_seconds: f32,
    step: f32,
}

impl Masking {
    pub fn new(framing: &Framing) -> Self {
        Self {
            semitones_per_second: CALM_SEMITONES_PER_SECOND,
            hop_seconds: framing.hop_seconds(),
            step: framing.smoothing(MEMORY_SECONDS),
        }
    }

    pub fn reset(&mut self) {
        self.semitones_per_second = CALM_SEMITONES_PER_SECOND;
    }

    /// Takes how far a given note moved in the last hop.
    pub fn follow(&mut self, moved_semitones: f32) {
        let speed = (moved_semitones.abs() / self.hop_seconds)
            .clamp(f32::EPSILON, FASTEST_SEMITONES_PER_SECOND);
        self.semitones_per_second += (speed - self.semitones_per_second) * self.step;
    }

    pub fn penalty<'a>(&self, heard: &Comb, given: impl Iterator<Item = &'a Comb>) -> f32 {
        let restlessness = (self.semitones_per_second - CALM_SEMITONES_PER_SECOND)
            / (RESTLESS_SEMITONES_PER_SECOND - CALM_SEMITONES_PER_SECOND);
        if restlessness <= 0.0 {
            return 0.0;
        }
        let mut shadow = Lanes::ZERO;
        for given in given {
            let position = numbers() * (heard.hz / given.hz);
            let offset =
                position - position.map(|position| ((position + 0.5) as i32).max(1) as f32);
            let smear = position.map(|position| (position * SMEAR_SHARE).min(WIDEST_SMEAR));
            shadow = (Lanes::splat(1.0) - (offset / smear).squared()).max(shadow);
        }
        let mass = heard.mass().squared();
        let shadowed_share = (mass * shadow).sum() / (mass.sum() + f32::MIN_POSITIVE);
        SHADOW_PENALTY * shadowed_share * restlessness.min(1.0)
    }
}

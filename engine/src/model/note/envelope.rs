//! The envelopes of one note's partials so far, and those that the note models lent it.

use crate::model::part::keys::Keys;
use crate::model::part::note_models::{self, Envelopes, Expected};
use crate::model::partials::Partials;

/// Amplitude goes with the square of velocity, as General MIDI has it.
const VELOCITY_EXPONENT: f32 = 2.0;

pub struct Envelope {
    seen: Envelopes,
    same_key: Envelopes,
    near_keys: Envelopes,
    velocity_nepers: f32,
}

impl Envelope {
    pub fn new(keys: &Keys, key: u8, velocity: f32) -> Self {
        let [same_key, near_keys] = note_models::recall(keys, key);
        Self {
            seen: Envelopes::EMPTY,
            same_key,
            near_keys,
            velocity_nepers: VELOCITY_EXPONENT * velocity.max(f32::EPSILON).ln(),
        }
    }

    /// `weight` is 1 for a Studio frame.
    #[inline(always)]
    pub fn observe(&mut self, age_seconds: f32, nepers: Partials, weight: f32) {
        if nepers.sum().is_finite() {
            self.seen
                .add(age_seconds, nepers - self.velocity_nepers, weight);
        }
    }

    /// Hands over what it has seen since the last call.
    pub fn teach(&mut self, keys: &mut Keys, key: u8) {
        note_models::learn(keys, key, &mut self.seen);
    }

    /// By the note's own key, and by the keys around it.
    #[inline(always)]
    pub fn expected(&self, age_seconds: f32) -> [Expected; 2] {
        let (mut same, mut near) = (
            self.same_key.at(age_seconds),
            self.near_keys.at(age_seconds),
        );
        (same.nepers, near.nepers) = (
            same.nepers + self.velocity_nepers,
            near.nepers + self.velocity_nepers,
        );
        [same, near]
    }

    /// How much the models expect these partials to rise over the `seconds` before this age.
    pub fn lent_rise_nepers(&self, age_seconds: f32, seconds: f32, powers: Partials) -> f32 {
        let (before, now) = (
            self.near_keys.at(age_seconds - seconds),
            self.near_keys.at(age_seconds),
        );
        let weight = before.weight.min(now.weight);
        ((now.nepers - before.nepers) * powers).sum() / (powers.sum() + f32::MIN_POSITIVE) * weight
            / (weight + 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOP_SECONDS: f32 = 0.02;

    fn play(models: &mut Keys, velocity: f32, nepers: impl Fn(f32) -> Partials) {
        let mut envelope = Envelope::new(models, 40, velocity);
        for age_seconds in (0..40).map(|frame| frame as f32 * HOP_SECONDS) {
            envelope.observe(age_seconds, nepers(age_seconds), 1.0);
        }
        envelope.teach(models, 40);
    }

    #[test]
    fn a_partial_that_others_sometimes_add_to_keeps_near_its_own_level() {
        let mut models = Keys::new();
        for note in 0..12 {
            let added = Partials::from_fn(|partial| {
                if partial == 2 && note % 2 == 0 {
                    2.0
                } else {
                    0.0
                }
            });
            play(&mut models, 1.0, |_| added);
        }
        let [same, _] = Envelope::new(&models, 40, 0.5).expected(0.3);
        assert!((same.nepers.0[0] - 0.25f32.ln()).abs() < 0.01);
        assert!(same.nepers.0[2] - same.nepers.0[0] < 0.35);
    }

    #[test]
    fn a_neighbouring_key_is_lent_the_decay() {
        let mut models = Keys::new();
        for _ in 0..8 {
            play(&mut models, 1.0, |age| Partials::splat(-2.0 * age));
        }
        let rise = |key| {
            Envelope::new(&models, key, 1.0).lent_rise_nepers(0.35, 0.1, Partials::splat(1.0))
        };
        assert!((rise(41) + 0.17).abs() < 0.04, "{}", rise(41));
        assert_eq!(rise(70), 0.0);
    }
}

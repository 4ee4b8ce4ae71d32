//! Note models (Han and Pardo): a note borrows the envelopes of the part's earlier notes.
//!
//! Each key keeps one envelope for each partial: its log amplitude at a few ages, with velocity taken
//! out. Other instruments add to a partial, and seldom the same way twice, so the model is the lower
//! bound of what was seen. It foretells a note's rise and decay, and whatever a partial has above it
//! is probably someone else's.

use super::note::Partials;
use crate::dsp::simd::vectorised;
use crate::dsp::units::KEYS;

/// The ages are this far apart in the attack, and ever further after it. The last is at 0.9 s.
const AGES: usize = 8;
const ATTACK_SECONDS: f32 = 0.04;
const AGES_PER_OCTAVE: f32 = 1.5;
/// A note moves the model this far down, or this far up.
const FALL_SHARE: f32 = 0.5;
const RISE_SHARE: f32 = 0.15;
/// How far away a key still says something about another.
const KEY_KERNEL_SEMITONES: f32 = 3.0;
const FURTHEST_SEMITONES: usize = 12;
/// Amplitude goes with the square of velocity, as General MIDI has it.
const VELOCITY_EXPONENT: f32 = 2.0;

/// Log amplitudes at each age, times the weight of the evidence for them.
#[derive(Clone, Copy)]
struct Envelopes {
    sums: [Partials; AGES],
    weights: [f32; AGES],
}

impl Envelopes {
    const EMPTY: Self = Self {
        sums: [Partials::ZERO; AGES],
        weights: [0.0; AGES],
    };

    #[inline(always)]
    fn at(&self, age_seconds: f32) -> Expected {
        let [(early, early_share), (late, late_share)] = neighbouring_ages(age_seconds);
        let weight = self.weights[early] * early_share + self.weights[late] * late_share;
        Expected {
            nepers: (self.sums[early] * early_share + self.sums[late] * late_share)
                / (weight + f32::MIN_POSITIVE),
            weight,
        }
    }
}

/// The two kept ages around this one, and each one's share.
#[inline(always)]
fn neighbouring_ages(age_seconds: f32) -> [(usize, f32); 2] {
    let position = ((age_seconds.max(0.0) / ATTACK_SECONDS).ln_1p()
        * AGES_PER_OCTAVE
        * std::f32::consts::LOG2_E)
        .min((AGES - 1) as f32);
    let early = (position as usize).min(AGES - 2);
    let late_share = position - early as f32;
    [(early, 1.0 - late_share), (early + 1, late_share)]
}

/// What the models say of a note's partials at some age.
pub struct Expected {
    pub nepers: Partials,
    /// About the number of notes that this rests on.
    pub weight: f32,
}

/// A part's note models, by key.
pub struct NoteModels(Vec<Envelopes>);

impl NoteModels {
    pub fn new() -> Self {
        Self(vec![Envelopes::EMPTY; KEYS])
    }

    pub fn reset(&mut self) {
        for model in self
            .0
            .iter_mut()
            .filter(|model| model.weights != [0.0; AGES])
        {
            *model = Envelopes::EMPTY;
        }
    }

    /// Takes what a note has shown, once.
    pub fn learn(&mut self, key: u8, envelope: &mut Envelope) {
        if let Some(model) = self
            .0
            .get_mut(usize::from(key))
            .filter(|_| envelope.seen.weights != [0.0; AGES])
        {
            lower(
                model,
                &std::mem::replace(&mut envelope.seen, Envelopes::EMPTY),
            );
        }
    }
}

vectorised! {
    fn lower(model: &mut Envelopes, seen: &Envelopes) {
        for age in (0..AGES).filter(|&age| seen.weights[age] > 0.0) {
            let (notes, share) = (model.weights[age], seen.weights[age].min(1.0));
            let old = model.sums[age] / (notes + f32::MIN_POSITIVE);
            let change = seen.sums[age] / seen.weights[age] - old;
            // The first note counts in full.
            let newness = 1.0 - notes.min(1.0);
            let step = |rate: f32| (rate * share).max(newness * share / (notes + share).min(1.0));
            let nepers = old
                + change.smaller(Partials::ZERO) * step(FALL_SHARE)
                + change.max(Partials::ZERO) * step(RISE_SHARE);
            model.weights[age] = (notes + share).min(RISE_SHARE.recip());
            model.sums[age] = nepers * model.weights[age];
        }
    }
}

/// One note's envelopes so far, and those that it was lent.
pub struct Envelope {
    seen: Envelopes,
    same_key: Envelopes,
    near_keys: Envelopes,
    velocity_nepers: f32,
}

impl Envelope {
    pub fn new(models: &NoteModels, key: u8, velocity: f32) -> Self {
        let key = usize::from(key).min(KEYS - 1);
        Self {
            seen: Envelopes::EMPTY,
            same_key: models.0[key],
            near_keys: blend(models, key),
            velocity_nepers: VELOCITY_EXPONENT * velocity.max(f32::EPSILON).ln(),
        }
    }

    /// `weight` is 1 for a Studio frame.
    #[inline(always)]
    pub fn observe(&mut self, age_seconds: f32, nepers: Partials, weight: f32) {
        if nepers.sum().is_finite() {
            for (age, share) in neighbouring_ages(age_seconds) {
                self.seen.sums[age] += (nepers - self.velocity_nepers) * (weight * share);
                self.seen.weights[age] += weight * share;
            }
        }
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

vectorised! {
    fn blend(models: &NoteModels, key: usize) -> Envelopes {
        let mut blend = Envelopes::EMPTY;
        for other in key.saturating_sub(FURTHEST_SEMITONES)..KEYS.min(key + FURTHEST_SEMITONES + 1)
        {
            let (model, kernel) = (
                &models.0[other],
                (-(key.abs_diff(other) as f32) / KEY_KERNEL_SEMITONES).exp(),
            );
            for age in (0..AGES).filter(|&age| model.weights[age] > 0.0) {
                blend.sums[age] += model.sums[age] * kernel;
                blend.weights[age] += model.weights[age] * kernel;
            }
        }
        blend
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOP_SECONDS: f32 = 0.02;

    fn play(models: &mut NoteModels, velocity: f32, nepers: impl Fn(f32) -> Partials) {
        let mut envelope = Envelope::new(models, 40, velocity);
        for age_seconds in (0..40).map(|frame| frame as f32 * HOP_SECONDS) {
            envelope.observe(age_seconds, nepers(age_seconds), 1.0);
        }
        models.learn(40, &mut envelope);
    }

    #[test]
    fn a_partial_that_others_sometimes_add_to_keeps_near_its_own_level() {
        let mut models = NoteModels::new();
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
        let mut models = NoteModels::new();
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

//! Note models (Han and Pardo): a note borrows the envelopes of the part's earlier notes.
//!
//! Each key keeps one envelope for each partial: its log amplitude at a few ages, with velocity taken
//! out. Other instruments add to a partial, and seldom the same way twice, so the model is the lower
//! bound of what was seen. It foretells a note's rise and decay, and whatever a partial has above it
//! is probably someone else's.

use super::keys::Keys;
use super::numbers::numbers;
use crate::dsp::simd::vectorised;
use crate::model::partials::Partials;

/// The ages are this far apart in the attack, and ever further after it. The last is at 0.9 s.
const AGES: usize = 8;
const ATTACK_SECONDS: f32 = 0.04;
const AGES_PER_OCTAVE: f32 = 1.5;
/// A note moves the model this far down, or this far up.
const FALL_SHARE: f32 = 0.5;
const RISE_SHARE: f32 = 0.15;
/// How far away a key still says something about another.
const KEY_KERNEL_SEMITONES: f32 = 3.0;
const FURTHEST_SEMITONES: u8 = 12;

/// Log amplitudes at each age, times the weight of the evidence for them.
#[derive(Clone, Copy)]
pub struct Envelopes {
    sums: [Partials; AGES],
    weights: [f32; AGES],
}

numbers!(Envelopes: sums, weights);

impl Envelopes {
    pub const EMPTY: Self = Self {
        sums: [Partials::ZERO; AGES],
        weights: [0.0; AGES],
    };

    #[inline(always)]
    pub fn add(&mut self, age_seconds: f32, nepers: Partials, weight: f32) {
        for (age, share) in neighbouring_ages(age_seconds) {
            self.sums[age] += nepers * (weight * share);
            self.weights[age] += weight * share;
        }
    }

    #[inline(always)]
    pub fn at(&self, age_seconds: f32) -> Expected {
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

/// By this key's own notes, and by those of the keys around it.
pub fn recall(keys: &Keys, key: u8) -> [Envelopes; 2] {
    [keys.get(key).envelopes, blend(keys, key)]
}

/// Takes what a note has shown, and leaves that empty.
pub fn learn(keys: &mut Keys, key: u8, seen: &mut Envelopes) {
    if seen.weights != [0.0; AGES] {
        lower(
            &mut keys.of(key).envelopes,
            &std::mem::replace(seen, Envelopes::EMPTY),
        );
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

vectorised! {
    fn blend(keys: &Keys, key: u8) -> Envelopes {
        let mut blend = Envelopes::EMPTY;
        for (other, model) in keys
            .played()
            .filter(|(other, _)| key.abs_diff(*other) <= FURTHEST_SEMITONES)
        {
            let model = &model.envelopes;
            let kernel = (-f32::from(key.abs_diff(other)) / KEY_KERNEL_SEMITONES).exp();
            for age in (0..AGES).filter(|&age| model.weights[age] > 0.0) {
                blend.sums[age] += model.sums[age] * kernel;
                blend.weights[age] += model.weights[age] * kernel;
            }
        }
        blend
    }
}

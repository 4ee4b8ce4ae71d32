//! The partials by which a note is known, on the scale of semitones.

use super::keys::Keys;
use crate::features::{KEYS, LOWEST_KEY};

/// The first eight harmonics, in semitones above the first. The seventh falls between two.
const HARMONIC_SEMITONES: [usize; 8] = [0, 12, 19, 24, 28, 31, 34, 36];
const SPAN_SEMITONES: usize = HARMONIC_SEMITONES[HARMONIC_SEMITONES.len() - 1];
/// Harmonic h counts as h to the power of minus this.
const HARMONIC_FALL: f32 = 0.4;
/// Harmonic sums begin under the piano's lowest key, which is known by its overtones.
const LOWEST_NOTE: i32 = 20;

pub struct Comb {
    weights: [f32; HARMONIC_SEMITONES.len()],
    /// For each key, what gives length 1 to those of its partials that are analysed.
    scales: Keys,
    /// For each interval.
    overlaps: [f32; SPAN_SEMITONES + 1],
}

impl Comb {
    pub fn new() -> Self {
        let weights = std::array::from_fn(|index| (index as f32 + 1.0).powf(-HARMONIC_FALL));
        let mut comb = Self {
            weights,
            scales: [1.0; KEYS],
            overlaps: [0.0; SPAN_SEMITONES + 1],
        };
        comb.scales = std::array::from_fn(|key| {
            let powers = comb.partials(key).map(|(_, weight)| weight * weight);
            powers.sum::<f32>().sqrt().recip()
        });
        let power: f32 = weights.iter().map(|weight| weight * weight).sum();
        for (upper, upper_semitones) in HARMONIC_SEMITONES.into_iter().enumerate() {
            for lower in 0..=upper {
                comb.overlaps[upper_semitones - HARMONIC_SEMITONES[lower]] +=
                    weights[upper] * weights[lower] / power;
            }
        }
        comb
    }

    /// From a value for each semitone of the analysis to one for each note. See [`at_key`].
    pub fn sums(&self, partials: &Keys) -> Keys {
        std::array::from_fn(|key| {
            let terms = self
                .partials(key)
                .map(|(index, weight)| weight * partials[index]);
            self.scales[key] * terms.sum::<f32>()
        })
    }

    /// How much a note adds to the sum of one that lies so far away. It adds 1 to its own.
    pub fn overlap(&self, semitones: i32) -> f32 {
        let overlap = self.overlaps.get(semitones.unsigned_abs() as usize);
        overlap.copied().unwrap_or(0.0)
    }

    fn partials(&self, key: usize) -> impl Iterator<Item = (usize, f32)> {
        let harmonics = HARMONIC_SEMITONES.into_iter().zip(self.weights);
        harmonics.filter_map(move |(semitones, weight)| {
            let index = (LOWEST_NOTE as usize + key + semitones).wrapping_sub(LOWEST_KEY);
            (index < KEYS).then_some((index, weight))
        })
    }
}

/// One key's harmonic sum. Nothing is known of the keys outside the analysis.
pub fn at_key(sums: &Keys, key: i32) -> f32 {
    sums.get((key - LOWEST_NOTE) as usize)
        .copied()
        .unwrap_or(0.0)
}

/// Those of `N` keys from `key` up.
#[inline(always)]
pub fn from_key<const N: usize>(sums: &Keys, key: i32) -> [f32; N] {
    let within = sums
        .get((key - LOWEST_NOTE) as usize..)
        .and_then(<[f32]>::first_chunk);
    within
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|up| at_key(sums, key + up as i32)))
}

//! The partials of a stiff string (Wen), which lie ever further above the harmonics:
//!
//! ```text
//! (frequency / (harmonic · nominal))² = tension + (harmonic² − 1) · stiffness
//! ```
//!
//! These are the paper's F and G, over the nominal frequency squared. They are fitted by recursive
//! least squares to core atoms, the partials that stand alone, and remembered for each key.

use super::keys::Keys;
use super::numbers::numbers;
use crate::dsp::simd::Lanes;
use crate::dsp::units::MIDDLE_C_KEY;
use crate::model::partials::{Partials, harmonic_numbers};

/// Typical of pianos at middle C. It doubles every eight keys upwards, and levels out in the bass,
/// whose strings are wound.
const MIDDLE_C_STIFFNESS: f32 = 0.0003;
const DOUBLING_KEYS: f32 = 8.0;
const BASS_STIFFNESS: f32 = 0.00008;
/// How far a string may be from typical: 10 cents in pitch, and this share of its stiffness.
const TENSION_SPREAD: f32 = 0.012;
const STIFFNESS_SPREAD: f32 = 0.3;
/// A known key this far away counts half, and the typical piano this much.
const NEIGHBOUR_KEYS: f32 = 3.0;
const NEIGHBOUR_PRIOR: f32 = 0.1;
/// The bridge moves each partial off the law by about two cents, by chance and for good.
const LAW_SPREAD: f32 = 0.002;
/// An error that is far off counts as one of two standard deviations.
const OUTLIER: f32 = 4.0;
/// A fit that has gone astray stays within a semitone below its key.
const LEAST_STRETCH: f32 = 0.89;

/// Tension, then stiffness.
type Terms = Lanes<2>;

#[derive(Clone, Copy)]
pub struct StringFit {
    law: Terms,
    /// The variances of the two terms' errors, and their covariance.
    variances: Terms,
    covariance: f32,
    /// Each partial's own departure from the law, and the precision with which that is known.
    shifts: Partials,
    shift_precisions: Partials,
}

numbers!(StringFit: law, variances, covariance, shifts, shift_precisions);

impl StringFit {
    pub const UNKNOWN: Self = Self {
        law: Terms::ZERO,
        variances: Terms::ZERO,
        covariance: 0.0,
        shifts: Partials::ZERO,
        shift_precisions: Partials::ZERO,
    };

    fn is_known(&self) -> bool {
        self.variances != Terms::ZERO
    }

    /// The frequency of each partial over the key's nominal frequency.
    pub fn ratios(&self) -> Partials {
        let (numbers, [tension, stiffness]) = (harmonic_numbers(), self.law.0);
        let stretch = (numbers.squared() - 1.0) * stiffness + tension + self.shifts;
        numbers * stretch.max(Partials::splat(LEAST_STRETCH)).sqrt()
    }

    /// `spread` is the standard deviation of the measured ratio.
    pub fn learn(&mut self, harmonic: usize, ratio: f32, spread: f32) {
        let number = harmonic as f32 + 1.0;
        let terms = Lanes([1.0, number * number - 1.0]);
        let error = (ratio / number).powi(2) - (self.law * terms).sum();
        let noise = (2.0 * spread / number).powi(2);
        let gain = self.variances * terms + Lanes([terms.0[1], 1.0]) * self.covariance;
        let law_variance = (gain * terms).sum().max(0.0);
        let variance = law_variance + noise + LAW_SPREAD * LAW_SPREAD + error * error / OUTLIER;
        if variance.is_normal() {
            self.law = (self.law + gain * (error / variance)).max(Terms::ZERO);
            self.variances = self.variances - gain.squared() / variance;
            self.covariance -= gain.0[0] * gain.0[1] / variance;
            let left = error * (1.0 - law_variance / variance) - self.shifts.0[harmonic];
            let weight = 1.0 / (noise + left * left / OUTLIER);
            self.shift_precisions.0[harmonic] += weight;
            self.shifts.0[harmonic] +=
                left * weight / (self.shift_precisions.0[harmonic] + LAW_SPREAD.powi(-2));
        }
    }
}

/// A key that was never played starts from a typical piano, corrected by its neighbours.
pub fn of_key(keys: &mut Keys, key: u8) -> &mut StringFit {
    if !keys.get(key).string.is_known() {
        keys.of(key).string = guess(keys, key);
    }
    &mut keys.of(key).string
}

fn guess(keys: &Keys, key: u8) -> StringFit {
    let [mut sum, mut total] = [Terms::splat(NEIGHBOUR_PRIOR); 2];
    for (other, model) in keys.played().filter(|(_, model)| model.string.is_known()) {
        let known = Terms::splat(1.0) - model.string.variances / prior_variances(other);
        let weight = known.max(Terms::ZERO)
            / (1.0 + (f32::from(key.abs_diff(other)) / NEIGHBOUR_KEYS).powi(2));
        sum += weight * model.string.law / typical(other);
        total += weight;
    }
    StringFit {
        law: typical(key) * sum / total,
        variances: prior_variances(key),
        ..StringFit::UNKNOWN
    }
}

fn typical(key: u8) -> Terms {
    let treble = MIDDLE_C_STIFFNESS * ((f32::from(key) - MIDDLE_C_KEY) / DOUBLING_KEYS).exp2();
    Lanes([1.0, BASS_STIFFNESS + treble])
}

fn prior_variances(key: u8) -> Terms {
    (typical(key) * Lanes([TENSION_SPREAD, STIFFNESS_SPREAD])).squared()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_partials_tell_where_the_high_ones_and_the_next_key_lie() {
        let true_ratio =
            |number: f32| 1.003 * number * (1.0 + 6e-4 * (number * number - 1.0)).sqrt();
        let mut keys = Keys::new();
        let guess = guess(&keys, 61).ratios().0[15];
        for _ in 0..30 {
            for harmonic in 0..10 {
                of_key(&mut keys, 60).learn(harmonic, true_ratio(harmonic as f32 + 1.0), 0.002);
            }
        }
        assert!((of_key(&mut keys, 60).ratios().0[15] - true_ratio(16.0)).abs() < 0.05);
        assert!(of_key(&mut keys, 61).ratios().0[15] > guess + 0.2);
    }
}

//! The partials of a stiff string (Wen), which lie ever further above the harmonics:
//!
//! ```text
//! (frequency / (harmonic · nominal))² = tension + (harmonic² − 1) · stiffness
//! ```
//!
//! These are the paper's F and G, over the nominal frequency squared. They are fitted by recursive
//! least squares to core atoms, the partials that stand alone, and remembered for each key.

use crate::dsp::simd::Lanes;
use crate::dsp::units::{KEYS, MIDDLE_C_KEY};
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

impl StringFit {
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

pub struct Strings {
    by_key: Vec<Option<StringFit>>,
}

impl Strings {
    pub fn new() -> Self {
        Self {
            by_key: vec![None; KEYS],
        }
    }

    pub fn reset(&mut self) {
        self.by_key.iter_mut().for_each(|fit| *fit = None);
    }

    /// A key that was never played starts from a typical piano, corrected by its neighbours.
    pub fn of_key(&mut self, key: u8) -> &mut StringFit {
        let key = usize::from(key) % KEYS;
        let fit = self.by_key[key].unwrap_or_else(|| self.guess(key));
        self.by_key[key].insert(fit)
    }

    fn guess(&self, key: usize) -> StringFit {
        let [mut sum, mut total] = [Terms::splat(NEIGHBOUR_PRIOR); 2];
        for (other, fit) in self.by_key.iter().enumerate() {
            let Some(fit) = fit else { continue };
            let known = Terms::splat(1.0) - fit.variances / prior_variances(other);
            let weight = known.max(Terms::ZERO)
                / (1.0 + (key.abs_diff(other) as f32 / NEIGHBOUR_KEYS).powi(2));
            sum += weight * fit.law / typical(other);
            total += weight;
        }
        StringFit {
            law: typical(key) * sum / total,
            variances: prior_variances(key),
            covariance: 0.0,
            shifts: Partials::ZERO,
            shift_precisions: Partials::ZERO,
        }
    }
}

fn typical(key: usize) -> Terms {
    let treble = MIDDLE_C_STIFFNESS * ((key as f32 - MIDDLE_C_KEY) / DOUBLING_KEYS).exp2();
    Lanes([1.0, BASS_STIFFNESS + treble])
}

fn prior_variances(key: usize) -> Terms {
    (typical(key) * Lanes([TENSION_SPREAD, STIFFNESS_SPREAD])).squared()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_partials_tell_where_the_high_ones_and_the_next_key_lie() {
        let true_ratio =
            |number: f32| 1.003 * number * (1.0 + 6e-4 * (number * number - 1.0)).sqrt();
        let mut strings = Strings::new();
        let guess = strings.guess(61).ratios().0[15];
        for _ in 0..30 {
            for harmonic in 0..10 {
                strings
                    .of_key(60)
                    .learn(harmonic, true_ratio(harmonic as f32 + 1.0), 0.002);
            }
        }
        assert!((strings.of_key(60).ratios().0[15] - true_ratio(16.0)).abs() < 0.05);
        assert!(strings.of_key(61).ratios().0[15] > guess + 0.2);
    }
}

//! The partials of a stiff string (Wen), which lie ever further above the harmonics:
//!
//! ```text
//! (frequency / (harmonic · nominal))² = tension + (harmonic² − 1) · stiffness
//! ```
//!
//! These are the paper's F and G, over the nominal frequency squared. They are fitted by recursive
//! least squares to core atoms, the partials that stand alone, and remembered for each key.

use nalgebra::{Matrix2, Vector2};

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
const SHIFT_PRIOR: f32 = 0.002;
/// An error that is far off counts as one of two standard deviations.
const OUTLIER: f32 = 4.0;
/// A fit that has gone astray stays within a semitone below its key.
const LEAST_STRETCH: f32 = 0.89;

#[derive(Clone, Copy)]
pub struct StringFit {
    /// Tension, then stiffness.
    law: Vector2<f32>,
    covariance: Matrix2<f32>,
    /// Each partial's own departure from the law, and the precision with which that is known.
    shifts: Partials,
    shift_precisions: Partials,
}

impl StringFit {
    fn terms(harmonic: usize) -> Vector2<f32> {
        Vector2::new(1.0, (harmonic * (harmonic + 2)) as f32)
    }

    /// The frequency of each partial over the key's nominal frequency.
    pub fn ratios(&self) -> Partials {
        let numbers = harmonic_numbers();
        let stretch = (numbers.squared() - 1.0) * self.law.y + self.law.x + self.shifts;
        numbers * stretch.max(Partials::splat(LEAST_STRETCH)).sqrt()
    }

    /// `spread` is the standard deviation of the measured ratio.
    pub fn learn(&mut self, harmonic: usize, ratio: f32, spread: f32) {
        let (terms, number) = (Self::terms(harmonic), harmonic as f32 + 1.0);
        let error = (ratio / number).powi(2) - self.law.dot(&terms);
        let noise = (2.0 * spread / number).powi(2);
        let gain = self.covariance * terms;
        let variance = gain.dot(&terms).max(0.0) + noise + LAW_SPREAD * LAW_SPREAD;
        let variance = variance + error * error / OUTLIER;
        if !variance.is_normal() {
            return;
        }
        self.law += gain * (error / variance);
        self.law.y = self.law.y.max(0.0);
        self.covariance -= gain * gain.transpose() / variance;
        let (shift, precision) = (
            &mut self.shifts.0[harmonic],
            &mut self.shift_precisions.0[harmonic],
        );
        let left = error * (1.0 - gain.dot(&terms) / variance) - *shift;
        let weight = 1.0 / (noise + left * left / OUTLIER);
        *precision += weight;
        *shift += left * weight / (*precision + SHIFT_PRIOR.powi(-2));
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
        let (mut sum, mut total) = (
            Vector2::repeat(NEIGHBOUR_PRIOR),
            Vector2::repeat(NEIGHBOUR_PRIOR),
        );
        for (other, fit) in self.by_key.iter().enumerate() {
            let Some(fit) = fit else { continue };
            let typical = typical(other);
            let unknown = fit
                .covariance
                .diagonal()
                .component_div(&prior_variance(other));
            let weight = unknown.map(|share| (1.0 - share).max(0.0))
                / (1.0 + (key.abs_diff(other) as f32 / NEIGHBOUR_KEYS).powi(2));
            sum += weight.component_mul(&fit.law.component_div(&typical));
            total += weight;
        }
        StringFit {
            law: typical(key).component_mul(&sum.component_div(&total)),
            covariance: Matrix2::from_diagonal(&prior_variance(key)),
            shifts: Partials::ZERO,
            shift_precisions: Partials::ZERO,
        }
    }
}

fn typical(key: usize) -> Vector2<f32> {
    Vector2::new(
        1.0,
        BASS_STIFFNESS + MIDDLE_C_STIFFNESS * ((key as f32 - MIDDLE_C_KEY) / DOUBLING_KEYS).exp2(),
    )
}

fn prior_variance(key: usize) -> Vector2<f32> {
    Vector2::new(TENSION_SPREAD, STIFFNESS_SPREAD * typical(key).y).map(|spread| spread * spread)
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

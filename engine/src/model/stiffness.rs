//! The partials of a stiff string (Wen), which lie ever further above the harmonics:
//!
//! ```text
//! (frequency / (harmonic · nominal))² = tension + (harmonic² − 1) · stiffness
//! ```
//!
//! These are the paper's F and G, over the nominal frequency squared. They are fitted by recursive
//! least squares to core atoms, the partials that stand alone, and remembered for each key.

use nalgebra::{Matrix2, Vector2};

use super::note::MAX_HARMONICS;

const KEYS: usize = 128;
const MIDDLE_C: f32 = 60.0;
/// Typical of pianos at middle C. It doubles every eight keys upwards, and levels out in the bass,
/// whose strings are wound.
const MIDDLE_C_STIFFNESS: f32 = 0.0003;
const DOUBLING_KEYS: f32 = 8.0;
const BASS_STIFFNESS: f32 = 0.00008;
const TENSION_SPREAD: f32 = 0.008;
const STIFFNESS_SPREAD: f32 = 0.3;
const NEIGHBOUR_KEYS: f32 = 4.0;
const NEIGHBOUR_PRIOR: f32 = 0.1;
const LAW_SPREAD: f32 = 0.002;
const SHIFT_PRIOR: f32 = 0.001;
const OUTLIER: f32 = 4.0;

#[derive(Clone, Copy)]
pub struct StringFit {
    /// Tension, then stiffness.
    law: Vector2<f32>,
    covariance: Matrix2<f32>,
    /// Each partial's own departure from the law, and the precision with which that is known.
    shifts: [(f32, f32); MAX_HARMONICS],
}

impl StringFit {
    fn terms(harmonic: usize) -> Vector2<f32> {
        Vector2::new(1.0, (harmonic * (harmonic + 2)) as f32)
    }

    /// The frequency of a partial, counted from 0, over the key's nominal frequency.
    pub fn ratio(&self, harmonic: usize) -> f32 {
        let stretch = self.law.dot(&Self::terms(harmonic)) + self.shifts[harmonic].0;
        (harmonic as f32 + 1.0) * stretch.max(0.5).sqrt()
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
        let (shift, precision) = &mut self.shifts[harmonic];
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
            shifts: [(0.0, 0.0); MAX_HARMONICS],
        }
    }
}

fn typical(key: usize) -> Vector2<f32> {
    Vector2::new(
        1.0,
        BASS_STIFFNESS + MIDDLE_C_STIFFNESS * ((key as f32 - MIDDLE_C) / DOUBLING_KEYS).exp2(),
    )
}

fn prior_variance(key: usize) -> Vector2<f32> {
    Vector2::new(TENSION_SPREAD, STIFFNESS_SPREAD * typical(key).y).map(|spread| spread * spread)
}

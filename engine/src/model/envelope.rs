//! Note models (Han and Pardo): a completely overlapped note borrows the envelope of a clean one.
//!
//! The log loudness of every note that had clean partials is fitted with a polynomial in its age,
//! and each part keeps the latest few. A new note's length is not known yet, so it follows the
//! models that have matched it best so far.

use arrayvec::ArrayVec;
use nalgebra::{SMatrix, SVector};

/// A quartic can rise, overshoot, hold and fade.
const TERMS: usize = 5;
const MODELS: usize = 8;
const HALF_WAY_SECONDS: f32 = 0.2;
const LEAST_CLEAN_SECONDS: f32 = 0.08;
const RIDGE: f32 = 0.0001;
const MATCH_NEPERS_SQUARED_SECONDS: f32 = 0.01;

type Terms = SVector<f32, TERMS>;

/// Powers of the age, squeezed into -1 to 1 so that the attack gets detail and nothing runs away.
fn terms(age_seconds: f32) -> Terms {
    let position = 2.0 * age_seconds / (age_seconds + HALF_WAY_SECONDS) - 1.0;
    Terms::from_fn(|power, _| position.powi(power as i32))
}

#[derive(Clone, Copy)]
struct NoteModel {
    coefficients: Terms,
    length_seconds: f32,
}

impl NoteModel {
    fn nepers(&self, age_seconds: f32) -> f32 {
        self.coefficients
            .dot(&terms(age_seconds.clamp(0.0, self.length_seconds)))
    }
}

/// A part's latest note models.
#[derive(Clone, Default)]
pub struct NoteModels(ArrayVec<NoteModel, MODELS>);

impl NoteModels {
    pub fn learn(&mut self, envelope: &Envelope) {
        if envelope.products[(0, 0)] < LEAST_CLEAN_SECONDS {
            return;
        }
        let mut ridge = Terms::repeat(RIDGE);
        ridge[0] = 0.0;
        let Some(factor) = (envelope.products + SMatrix::from_diagonal(&ridge)).cholesky() else {
            return;
        };
        let coefficients = factor.solve(&envelope.moments);
        if coefficients.sum().is_finite() {
            if self.0.is_full() {
                self.0.remove(0);
            }
            self.0.push(NoteModel {
                coefficients,
                length_seconds: envelope.length_seconds,
            });
        }
    }
}

/// One note's loudness so far: its normal equations, and its distance from each model.
#[derive(Clone, Default)]
pub struct Envelope {
    models: NoteModels,
    products: SMatrix<f32, TERMS, TERMS>,
    moments: Terms,
    length_seconds: f32,
    /// For each model, the mean of the difference and the sum of its squares around that mean.
    differences: [(f32, f32); MODELS],
    seen_seconds: f32,
}

impl Envelope {
    pub fn new(models: &NoteModels) -> Self {
        Self {
            models: models.clone(),
            ..Self::default()
        }
    }

    pub fn observe(&mut self, age_seconds: f32, nepers: f32, seconds: f32, clean_share: f32) {
        let terms = terms(age_seconds);
        self.products += terms * terms.transpose() * (seconds * clean_share);
        self.moments += terms * (nepers * seconds * clean_share);
        self.length_seconds = age_seconds;
        self.seen_seconds += seconds;
        for (model, (mean, squares)) in self.models.0.iter().zip(&mut self.differences) {
            let surprise = nepers - model.nepers(age_seconds) - *mean;
            let share = seconds / self.seen_seconds;
            *mean += surprise * share;
            *squares += surprise * surprise * (1.0 - share) * seconds;
        }
    }

    /// How much the models expect the loudness to rise over the `seconds` before this age.
    pub fn rise_nepers(&self, age_seconds: f32, seconds: f32) -> f32 {
        let (mut sum, mut total) = (0.0, f32::MIN_POSITIVE);
        for (model, (_, squares)) in self.models.0.iter().zip(&self.differences) {
            let weight = (squares + MATCH_NEPERS_SQUARED_SECONDS).powi(-2);
            sum += weight * (model.nepers(age_seconds) - model.nepers(age_seconds - seconds));
            total += weight;
        }
        sum / total
    }
}

//! Note models (Han and Pardo): a completely overlapped note borrows the envelope of a clean one.
//!
//! The log loudness of every note that had clean partials is fitted with a polynomial in its age,
//! and each part keeps the latest few. A new note's length is not known yet, so it follows the
//! models that have matched it best so far.

use arrayvec::ArrayVec;
use nalgebra::{SMatrix, SVector};

/// A quartic can rise, overshoot, hold and fade.
const TERMS: usize = 5;
/// A player's phrasing changes, so only the latest notes count.
const MODELS: usize = 8;
/// The age that lies in the middle of the polynomial's range.
const HALF_WAY_SECONDS: f32 = 0.2;
/// A model needs a few frames of clean partials, and a ridge to keep it tame between them.
const LEAST_CLEAN_SECONDS: f32 = 0.08;
const RIDGE: f32 = 0.0001;
/// No real attack rises faster than this, in nepers.
const STEEPEST_PER_SECOND: f32 = 20.0;
/// Models that have strayed by less than this, about 2 dB for 0.2 s, match equally well.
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
    /// The share of its power that was in overlapped partials when it was last observed.
    overlapped_share: f32,
}

impl Envelope {
    pub fn new(models: &NoteModels) -> Self {
        Self {
            models: models.clone(),
            ..Self::default()
        }
    }

    pub fn observe(&mut self, age_seconds: f32, nepers: f32, seconds: f32, clean_share: f32) {
        if !(nepers * clean_share).is_finite() {
            return;
        }
        self.overlapped_share = 1.0 - clean_share;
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

    /// How much the models expect the loudness to rise over the `seconds` before this age, as far
    /// as the note has no clean partials to show that itself.
    pub fn lent_rise_nepers(&self, age_seconds: f32, seconds: f32) -> f32 {
        let (mut sum, mut total) = (0.0, f32::MIN_POSITIVE);
        for (model, (_, squares)) in self.models.0.iter().zip(&self.differences) {
            let weight = (squares + MATCH_NEPERS_SQUARED_SECONDS).powi(-2);
            sum += weight * (model.nepers(age_seconds) - model.nepers(age_seconds - seconds));
            total += weight;
        }
        let steepest = STEEPEST_PER_SECOND * seconds;
        self.overlapped_share * (sum / total).clamp(-steepest, steepest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOP_SECONDS: f32 = 0.02;

    fn played(
        models: &NoteModels,
        frames: usize,
        clean_share: f32,
        nepers: impl Fn(f32) -> f32,
    ) -> Envelope {
        let mut envelope = Envelope::new(models);
        for age_seconds in (1..=frames).map(|frame| frame as f32 * HOP_SECONDS) {
            envelope.observe(age_seconds, nepers(age_seconds), HOP_SECONDS, clean_share);
        }
        envelope
    }

    #[test]
    fn an_overlapped_note_follows_the_model_that_it_has_matched_so_far() {
        let mut models = NoteModels::default();
        for slope in [2.0, -2.0] {
            models.learn(&played(&models, 30, 1.0, |age| slope * age));
        }
        let fading = |clean_share| played(&models, 15, clean_share, |age| 5.0 - 2.0 * age);
        assert!((fading(0.0).lent_rise_nepers(0.4, 0.1) + 0.2).abs() < 0.05);
        assert_eq!(fading(1.0).lent_rise_nepers(0.4, 0.1), 0.0);
    }
}

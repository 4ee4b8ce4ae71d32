//! Common modulation (Han and Pardo): all of a note's partials swell and bend together.
//!
//! Each note has one step in log gain and one in its fundamental's phase, beyond what the model
//! predicted. They multiply a partial's prediction by `exp(gain_step + i · ratio · phase_step)`, and
//! are found for all notes at once by Gauss-Newton on the filter's surprise in every region.

use untutti_fft::Complex32;

use super::sinusoid::Sinusoid;
use crate::MAX_NOTES;
use crate::dsp::simd::{Lanes, vectorised};
use crate::model::{NoteMeasurement, NotePrior};

/// Sinusoids whose factors are worked out at once.
const BATCH: usize = 8;
const STEPS: usize = 2 * MAX_NOTES;
/// More change nothing that can be measured.
const SWEEPS: usize = 3;

/// Beyond these the linearisation says nothing, and the next pass must go on from there.
const LARGEST_PHASE_MOVE_RADIANS: f32 = 0.35;
const LARGEST_GAIN_MOVE_NEPERS: f32 = 2.0;

/// The normal equations. A note's phase step comes first, then its gain step.
pub struct Modulation {
    curvature: Vec<f32>,
    slope: [f32; STEPS],
    size: usize,
}

impl Modulation {
    pub fn new() -> Self {
        Self {
            curvature: vec![0.0; STEPS * STEPS],
            slope: [0.0; STEPS],
            size: 0,
        }
    }

    /// Starts from the priors on the steps.
    pub fn begin(&mut self, priors: &[NotePrior], steps: &[NoteMeasurement]) {
        self.size = 2 * priors.len();
        self.curvature[..self.size * self.size].fill(0.0);
        let terms = priors.iter().zip(steps).flat_map(|(prior, step)| {
            [
                (prior.phase_spread_radians, step.phase_step_radians),
                (prior.gain_spread_nepers, step.gain_step_nepers),
            ]
        });
        for (index, (spread, step)) in terms.enumerate() {
            let precision = 0.5 / (spread * spread);
            self.curvature[index * self.size + index] = precision;
            self.slope[index] = -precision * step;
        }
    }

    /// `pull` is how the surprise leans on a relative change of the partial's prediction.
    #[inline(always)]
    pub fn add_slope(&mut self, partial: &Sinusoid, pull: Complex32) {
        self.slope[2 * partial.note] += partial.ratio * pull.im;
        self.slope[2 * partial.note + 1] += pull.re;
    }

    #[inline(always)]
    pub fn add_curvature(&mut self, row: &Sinusoid, column: &Sinusoid, coupling: Complex32) {
        let phase_row = 2 * row.note * self.size + 2 * column.note;
        let gain_row = phase_row + self.size;
        self.curvature[phase_row] += row.ratio * column.ratio * coupling.re;
        self.curvature[phase_row + 1] += row.ratio * coupling.im;
        self.curvature[gain_row] -= column.ratio * coupling.im;
        self.curvature[gain_row + 1] += coupling.re;
    }

    /// Gauss-Seidel: notes are coupled only where they overlap, so a few sweeps settle it.
    pub fn solve(&mut self, steps: &mut [NoteMeasurement]) {
        let mut moves = [0.0; STEPS];
        for _ in 0..SWEEPS {
            for (index, row) in self
                .curvature
                .chunks_exact(self.size)
                .take(self.size)
                .enumerate()
            {
                let change = self.slope[index] / row[index];
                if change.is_finite() {
                    moves[index] += change;
                    self.slope
                        .iter_mut()
                        .zip(row)
                        .for_each(|(slope, curvature)| *slope -= change * curvature);
                }
            }
        }
        for (index, (step, moves)) in steps.iter_mut().zip(moves.chunks_exact(2)).enumerate() {
            step.phase_variance = 0.5 / self.curvature[2 * index * (self.size + 1)];

            step.phase_step_radians +=
                moves[0].clamp(-LARGEST_PHASE_MOVE_RADIANS, LARGEST_PHASE_MOVE_RADIANS);
            step.gain_step_nepers +=
                moves[1].clamp(-LARGEST_GAIN_MOVE_NEPERS, LARGEST_GAIN_MOVE_NEPERS);
        }
    }
}

vectorised! {
    /// Gives every sinusoid the factor that its note's steps make.
    pub fn apply(steps: &[NoteMeasurement], sinusoids: &mut [Sinusoid]) {
        for batch in sinusoids.chunks_mut(BATCH) {
            let (mut turns, mut nepers) = (Lanes::<BATCH>::ZERO, Lanes::<BATCH>::ZERO);
            for (lane, sinusoid) in batch.iter().enumerate() {
                turns.0[lane] = sinusoid.ratio * steps[sinusoid.note].phase_step_radians
                    / std::f32::consts::TAU;
                nepers.0[lane] = steps[sinusoid.note].gain_step_nepers;
            }
            let factors = turns.phasors() * nepers.exponential();
            for (lane, sinusoid) in batch.iter_mut().enumerate() {
                sinusoid.step = factors.at(lane);
            }
        }
    }
}

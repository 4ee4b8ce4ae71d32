//! Least squares over a region's frames (Han and Pardo), done recursively: one Kalman step.
//!
//! The state is each partial's complex amplitude in each channel. The full covariance is kept, as it
//! records that a sum is known while its split is not. With `atomsᴴ · precision · atoms` factored as
//! `factor · factorᴴ`, a region's bins reduce to one white observation `factorᴴ · state` for each
//! partial and channel. Those are taken one at a time, which needs no matrix inverse.
//!
//! The loops are not unrolled for each size of region: that much code would not stay in the cache.
#![expect(
    clippy::needless_range_loop,
    reason = "the indices are the equations' subscripts"
)]

use std::hint::black_box;

use untutti_fft::Complex32;

use super::modulation::Modulation;
use super::regions::MAX_REGION_PARTIALS;
use super::sinusoid::{Amplitude, Sinusoid};
use crate::dsp::simd::{ComplexLanes, vectorised};
use crate::dsp::strip::Strip;
use crate::{MAX_CHANNELS, Spectrum};

const MAX_STATES: usize = MAX_REGION_PARTIALS * MAX_CHANNELS;
/// State `partial * channels + channel` lies in that lane.
pub type Row = ComplexLanes<MAX_STATES>;
/// A covariance, column by column.
pub type Matrix = [Row; MAX_STATES];
pub type Whitening = [Amplitude; MAX_CHANNELS];

/// Where [`Filter::responses`] keeps the correction, after a lane for each partial.
const CORRECTION_LANE: usize = MAX_REGION_PARTIALS;
/// Keeps the factor finite when two partials have the very same frequency.
const GRAM_RIDGE: f32 = 1e-4;

/// One region's share of a pass over the frame.
pub struct Region<'a> {
    pub sinusoids: &'a mut [Sinusoid],
    /// The covariance of the predictions, before the common steps.
    pub prior: &'a Matrix,
    pub precision: &'a [f32],
    /// Turns the channels into two whose noise is independent.
    pub whitening: &'a Whitening,
    /// The spectrum minus every sinusoid at its present amplitude. It is kept so.
    pub unexplained: &'a mut Spectrum,
    pub outcome: Outcome<'a>,
}

/// What a pass is for.
pub enum Outcome<'a> {
    /// To learn how the common steps should move.
    Steps(&'a mut Modulation),
    /// To leave the covariance for the next frame.
    Posterior(&'a mut Matrix),
}

vectorised! {
    pub fn update(region: Region<'_>) {
        if region.unexplained.channels == 1 {
            update_channels::<1>(region);
        } else {
            update_channels::<2>(region);
        }
    }
}

#[inline(always)]
fn update_channels<const CHANNELS: usize>(region: Region<'_>) {
    let Region {
        sinusoids,
        prior,
        precision,
        whitening,
        unexplained,
        outcome,
    } = region;
    let size = sinusoids.len().min(MAX_REGION_PARTIALS);
    let sinusoids = &mut sinusoids[..size];
    let observations = Observations::of::<CHANNELS>(sinusoids, precision, unexplained);
    let mut filter = Filter::<CHANNELS>::new(sinusoids, prior);
    let with_slopes = matches!(outcome, Outcome::Steps(_));
    for column in 0..size {
        if CHANNELS == 1 {
            filter.observe(&observations, column, [Complex32::ONE], with_slopes);
        } else {
            filter.observe(&observations, column, [whitening[0][0]], with_slopes);
            filter.observe(&observations, column, whitening[1], with_slopes);
        }
    }
    for (place, sinusoid) in sinusoids.iter_mut().enumerate() {
        let mut withdrawn = Amplitude::default();
        sinusoid.uncertainty = 0.0;
        for channel in 0..CHANNELS {
            let state = place * CHANNELS + channel;
            let amplitude = sinusoid.prediction[channel] * sinusoid.step
                + filter.responses[state].at(CORRECTION_LANE);
            withdrawn[channel] =
                std::mem::replace(&mut sinusoid.amplitude[channel], amplitude) - amplitude;
            sinusoid.uncertainty +=
                filter.covariance[state].at(state).re.max(0.0) / CHANNELS as f32;
        }
        sinusoid.add_to(unexplained, withdrawn);
    }
    match outcome {
        Outcome::Steps(modulation) => {
            for row in 0..size {
                modulation.add_slope(&sinusoids[row], -filter.coupling[row].at(CORRECTION_LANE));
                for column in 0..size {
                    modulation.add_curvature(
                        &sinusoids[row],
                        &sinusoids[column],
                        filter.coupling[row].at(column),
                    );
                }
            }
        }
        Outcome::Posterior(posterior) => {
            posterior[..size * CHANNELS].copy_from_slice(&filter.covariance[..size * CHANNELS]);
            for place in 0..size {
                sinusoids[place].sensitivity = observations.sensitivity(place);
            }
        }
    }
}

/// A region's bins, reduced to white observations.
struct Observations {
    size: usize,
    /// Lower triangular, with a real diagonal.
    factor: [[Complex32; MAX_REGION_PARTIALS]; MAX_REGION_PARTIALS],
    inverse_diagonal: [f32; MAX_REGION_PARTIALS],
    /// What each saw beyond the prediction.
    surprises: [Amplitude; MAX_REGION_PARTIALS],
}

impl Observations {
    #[inline(always)]
    fn of<const CHANNELS: usize>(
        sinusoids: &[Sinusoid],
        precision: &[f32],
        unexplained: &Spectrum,
    ) -> Self {
        let mut factor = [[Complex32::ZERO; MAX_REGION_PARTIALS]; MAX_REGION_PARTIALS];
        let mut inverse_diagonal = [0.0; MAX_REGION_PARTIALS];
        let mut whitened = [Amplitude::default(); MAX_REGION_PARTIALS];
        for (row, sinusoid) in sinusoids.iter().enumerate() {
            let weighted = sinusoid.atom() * Strip::load(precision, sinusoid.first_bin);
            let gram = weighted.dot(sinusoid.atom()).re + sinusoid.recalled_precision;
            let mut own = gram;
            for column in 0..row {
                let mut entry = weighted.dot(sinusoids[column].atom_from(sinusoid.first_bin));
                for earlier in 0..column {
                    entry -= factor[row][earlier] * factor[column][earlier].conj();
                }
                factor[row][column] = entry * inverse_diagonal[column];
                own -= factor[row][column].norm_sqr();
            }
            factor[row][row].re = (own.max(0.0) + GRAM_RIDGE * gram + f32::MIN_POSITIVE).sqrt();
            inverse_diagonal[row] = factor[row][row].re.recip();
            for channel in 0..CHANNELS {
                let mut evidence = weighted.dot(unexplained.load(channel, sinusoid.first_bin))
                    + (sinusoid.recalled[channel] - sinusoid.amplitude[channel])
                        * sinusoid.recalled_precision;
                for column in 0..row {
                    evidence -= factor[row][column] * whitened[column][channel];
                }
                whitened[row][channel] = evidence * inverse_diagonal[row];
            }
        }
        // So far they are relative to the present amplitudes.
        for (row, sinusoid) in sinusoids.iter().enumerate() {
            for channel in 0..CHANNELS {
                let departure =
                    sinusoid.amplitude[channel] - sinusoid.prediction[channel] * sinusoid.step;
                for column in 0..=row {
                    whitened[column][channel] += factor[row][column].conj() * departure;
                }
            }
        }
        Self {
            size: sinusoids.len(),
            factor,
            inverse_diagonal,
            surprises: whitened,
        }
    }

    /// Wen's measure: the root of the Gram matrix's diagonal entry times its inverse's.
    #[inline(always)]
    fn sensitivity(&self, place: usize) -> f32 {
        let mut inverse_column = [Complex32::ZERO; MAX_REGION_PARTIALS];
        inverse_column[place].re = self.inverse_diagonal[place];
        for row in place + 1..self.size {
            let sum: Complex32 = (place..row)
                .map(|column| self.factor[row][column] * inverse_column[column])
                .sum();
            inverse_column[row] = -sum * self.inverse_diagonal[row];
        }
        let energy = |entries: &[Complex32; MAX_REGION_PARTIALS]| {
            entries.iter().map(Complex32::norm_sqr).sum::<f32>()
        };
        (energy(&self.factor[place]) * energy(&inverse_column)).sqrt()
    }
}

struct Filter<const CHANNELS: usize> {
    size: usize,
    covariance: Matrix,
    /// For each state: how its estimate would move if each partial's prediction grew by itself, and
    /// in one more lane the estimate minus the prediction.
    responses: Matrix,
    /// The curvature of the squared surprise with respect to that growth, and in that lane its slope.
    coupling: [Row; MAX_REGION_PARTIALS],
}

impl<const CHANNELS: usize> Filter<CHANNELS> {
    #[inline(always)]
    fn new(sinusoids: &[Sinusoid], prior: &Matrix) -> Self {
        let mut filter = Self {
            size: sinusoids.len(),
            covariance: [Row::ZERO; _],
            responses: [Row::ZERO; _],
            coupling: [Row::ZERO; _],
        };
        let mut steps = Row::ZERO;
        for state in 0..filter.size * CHANNELS {
            let (place, sinusoid) = (state / CHANNELS, &sinusoids[state / CHANNELS]);
            steps.set(state, sinusoid.step);
            filter.responses[state]
                .set(place, sinusoid.prediction[state % CHANNELS] * sinusoid.step);
        }
        for state in 0..filter.size * CHANNELS {
            filter.covariance[state] = prior[state] * steps * steps.at(state).conj();
        }
        filter
    }

    /// Takes one measurement of `weightsᴴ · state` with a noise of 1: what a column of the factor
    /// sees of the whitened channel that has these `shares` of the first channels.
    #[inline(always)]
    fn observe<const SOURCES: usize>(
        &mut self,
        observations: &Observations,
        column: usize,
        shares: [Complex32; SOURCES],
        with_slopes: bool,
    ) {
        let size = self.size.min(MAX_REGION_PARTIALS);
        let (mut gain, mut seen, mut surprise) = (Row::ZERO, Row::ZERO, Complex32::ZERO);
        for source in 0..SOURCES {
            surprise += shares[source] * observations.surprises[column][source];
        }
        seen.set(CORRECTION_LANE, -surprise);
        let mut weights = [[Complex32::ZERO; SOURCES]; MAX_REGION_PARTIALS];
        for row in column..size {
            for source in 0..SOURCES {
                let weight = observations.factor[row][column] * shares[source].conj();
                gain += self.covariance[row * CHANNELS + source] * weight;
                seen += self.responses[row * CHANNELS + source] * weight.conj();
                weights[row][source] = weight;
            }
        }
        // Whole rows in memory are what makes the compiler use whole registers.
        let (gain, seen) = black_box((gain, seen));
        let mut variance = 0.0;
        for row in column..size {
            for source in 0..SOURCES {
                variance += (weights[row][source].conj() * gain.at(row * CHANNELS + source)).re;
            }
        }
        let precision = 1.0 / (1.0 + variance.max(0.0));
        let (scaled_gain, scaled_seen) = (gain * precision, seen * precision);
        for state in 0..size * CHANNELS {
            self.covariance[state] -= scaled_gain * gain.at(state).conj();
            self.responses[state] -= scaled_seen * gain.at(state);
        }
        if with_slopes {
            for row in 0..size {
                self.coupling[row] += scaled_seen * seen.at(row).conj();
            }
        }
    }
}

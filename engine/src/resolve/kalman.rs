//! Least squares over a region's frames (Han and Pardo), done recursively: one Kalman step.
//!
//! The state is each partial's complex amplitude in each channel. The full covariance is kept, as it
//! records that a sum is known while its split is not. With `atomsᴴ · precision · atoms` factored as
//! `factor · factorᴴ`, a region's bins reduce to one white observation `factorᴴ · state` for each
//! partial and channel. Those are taken one at a time, which needs no matrix inverse.
//!
//! Sizes are constants, so that every loop is unrolled.
#![expect(
    clippy::needless_range_loop,
    reason = "the indices are the equations' subscripts"
)]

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
type ByPartial = ComplexLanes<MAX_REGION_PARTIALS>;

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
        match (region.sinusoids.len(), region.unexplained.channels) {
            (1, 1) => update_sized::<1, 1>(region),
            (2, 1) => update_sized::<2, 1>(region),
            (3, 1) => update_sized::<3, 1>(region),
            (_, 1) => update_sized::<4, 1>(region),
            (1, _) => update_sized::<1, 2>(region),
            (2, _) => update_sized::<2, 2>(region),
            (3, _) => update_sized::<3, 2>(region),
            (_, _) => update_sized::<4, 2>(region),
        }
    }
}

#[inline(always)]
fn update_sized<const SIZE: usize, const CHANNELS: usize>(region: Region<'_>) {
    let Region {
        sinusoids,
        prior,
        precision,
        whitening,
        unexplained,
        outcome,
    } = region;
    let Some(sinusoids) = sinusoids.first_chunk_mut::<SIZE>() else {
        return;
    };
    let observations = Observations::<SIZE>::of::<CHANNELS>(sinusoids, precision, unexplained);
    let mut filter = Filter::<SIZE, CHANNELS>::new(sinusoids, prior);
    let with_slopes = matches!(outcome, Outcome::Steps(_));
    for column in 0..SIZE {
        for channel in 0..CHANNELS {
            let observation = observations.whitened::<CHANNELS>(column, channel, whitening);
            filter.observe(&observation, with_slopes);
        }
    }
    for (place, sinusoid) in sinusoids.iter_mut().enumerate() {
        let mut withdrawn = Amplitude::default();
        sinusoid.uncertainty = 0.0;
        for channel in 0..CHANNELS {
            let state = place * CHANNELS + channel;
            let amplitude =
                sinusoid.prediction[channel] * sinusoid.step + filter.correction.at(state);
            withdrawn[channel] =
                std::mem::replace(&mut sinusoid.amplitude[channel], amplitude) - amplitude;
            sinusoid.uncertainty +=
                filter.covariance[state].at(state).re.max(0.0) / CHANNELS as f32;
        }
        sinusoid.add_to(unexplained, withdrawn);
    }
    match outcome {
        Outcome::Steps(modulation) => {
            for row in 0..SIZE {
                modulation.add_slope(&sinusoids[row], filter.pull.at(row));
                for column in 0..SIZE {
                    modulation.add_curvature(
                        &sinusoids[row],
                        &sinusoids[column],
                        filter.coupling[row].at(column),
                    );
                }
            }
        }
        Outcome::Posterior(posterior) => {
            posterior[..SIZE * CHANNELS].copy_from_slice(&filter.covariance[..SIZE * CHANNELS]);
            for place in 0..SIZE {
                sinusoids[place].sensitivity = observations.sensitivity(place);
            }
        }
    }
}

/// A region's bins, reduced to white observations.
struct Observations<const SIZE: usize> {
    /// Lower triangular, with a real diagonal.
    factor: [[Complex32; SIZE]; SIZE],
    inverse_diagonal: [f32; SIZE],
    /// What each saw beyond the prediction.
    surprises: [Amplitude; SIZE],
}

impl<const SIZE: usize> Observations<SIZE> {
    #[inline(always)]
    fn of<const CHANNELS: usize>(
        sinusoids: &[Sinusoid; SIZE],
        precision: &[f32],
        unexplained: &Spectrum,
    ) -> Self {
        let mut factor = [[Complex32::ZERO; SIZE]; SIZE];
        let mut inverse_diagonal = [0.0; SIZE];
        let mut whitened = [Amplitude::default(); SIZE];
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
            factor,
            inverse_diagonal,
            surprises: whitened,
        }
    }

    /// What column `column` of the factor sees of one whitened channel.
    #[inline(always)]
    fn whitened<const CHANNELS: usize>(
        &self,
        column: usize,
        channel: usize,
        whitening: &Whitening,
    ) -> Observation {
        let mut observation = Observation {
            weights: [Complex32::ZERO; MAX_STATES],
            first_partial: column,
            last_channel: channel,
            surprise: Complex32::ZERO,
        };
        for source in 0..=channel {
            let share = if CHANNELS == 1 {
                Complex32::ONE
            } else {
                whitening[channel][source]
            };
            observation.surprise += share * self.surprises[column][source];
            for row in column..SIZE {
                observation.weights[row * CHANNELS + source] =
                    self.factor[row][column] * share.conj();
            }
        }
        observation
    }

    /// Wen's measure: the root of the Gram matrix's diagonal entry times its inverse's.
    #[inline(always)]
    fn sensitivity(&self, place: usize) -> f32 {
        let mut inverse_column = [Complex32::ZERO; SIZE];
        inverse_column[place].re = self.inverse_diagonal[place];
        for row in place + 1..SIZE {
            let sum: Complex32 = (place..row)
                .map(|column| self.factor[row][column] * inverse_column[column])
                .sum();
            inverse_column[row] = -sum * self.inverse_diagonal[row];
        }
        let energy =
            |entries: &[Complex32; SIZE]| entries.iter().map(Complex32::norm_sqr).sum::<f32>();
        (energy(&self.factor[place]) * energy(&inverse_column)).sqrt()
    }
}

/// One measurement of `weightsᴴ · state`, with a noise of 1.
struct Observation {
    weights: [Complex32; MAX_STATES],
    /// The weights are zero for earlier partials and later channels.
    first_partial: usize,
    last_channel: usize,
    surprise: Complex32,
}

struct Filter<const SIZE: usize, const CHANNELS: usize> {
    covariance: Matrix,
    /// The estimate minus the prediction.
    correction: Row,
    /// For each state, how its estimate would move if each partial's prediction grew by itself.
    response: [ByPartial; MAX_STATES],
    /// The slope and the curvature of the squared surprise with respect to that growth.
    pull: ByPartial,
    coupling: [ByPartial; SIZE],
}

impl<const SIZE: usize, const CHANNELS: usize> Filter<SIZE, CHANNELS> {
    #[inline(always)]
    fn new(sinusoids: &[Sinusoid; SIZE], prior: &Matrix) -> Self {
        let mut filter = Self {
            covariance: [Row::ZERO; MAX_STATES],
            correction: Row::ZERO,
            response: [ByPartial::ZERO; MAX_STATES],
            pull: ByPartial::ZERO,
            coupling: [ByPartial::ZERO; SIZE],
        };
        let mut steps = Row::ZERO;
        for state in 0..SIZE * CHANNELS {
            let (place, sinusoid) = (state / CHANNELS, &sinusoids[state / CHANNELS]);
            steps.set(state, sinusoid.step);
            filter.response[state]
                .set(place, sinusoid.prediction[state % CHANNELS] * sinusoid.step);
        }
        for state in 0..SIZE * CHANNELS {
            filter.covariance[state] =
                prior[state] * steps * sinusoids[state / CHANNELS].step.conj();
        }
        filter
    }

    #[inline(always)]
    fn observe(&mut self, observation: &Observation, with_slopes: bool) {
        let Observation {
            ref weights,
            first_partial,
            last_channel,
            mut surprise,
        } = *observation;
        let is_seen =
            |state: usize| state / CHANNELS >= first_partial && state % CHANNELS <= last_channel;
        let (mut gain, mut variance) = (Row::ZERO, 0.0);
        for state in 0..SIZE * CHANNELS {
            if is_seen(state) {
                gain += self.covariance[state] * weights[state];
            }
        }
        for state in 0..SIZE * CHANNELS {
            if is_seen(state) {
                variance += (weights[state].conj() * gain.at(state)).re;
                surprise -= weights[state].conj() * self.correction.at(state);
            }
        }
        let precision = 1.0 / (1.0 + variance.max(0.0));
        let scaled = gain * precision;
        self.correction += scaled * surprise;
        for state in 0..SIZE * CHANNELS {
            self.covariance[state] -= scaled * gain.at(state).conj();
        }
        if with_slopes {
            let mut seen = ByPartial::ZERO;
            for state in 0..SIZE * CHANNELS {
                if is_seen(state) {
                    seen += self.response[state] * weights[state].conj();
                }
            }
            for state in 0..SIZE * CHANNELS {
                self.response[state] -= seen * scaled.at(state);
            }
            self.pull += seen.conjugate() * (surprise * precision);
            for row in 0..SIZE {
                self.coupling[row] += seen * (seen.at(row).conj() * precision);
            }
        }
    }
}

//! Least squares over a region's frames (Han and Pardo), done recursively: one Kalman step.
//!
//! The state is each partial's complex amplitude in each channel. The full covariance is kept, as it
//! records that a sum is known while its split is not. With the region's atoms `A`, the noise `R`
//! and `AᴴR⁻¹A = L Lᴴ`, the bins reduce to one white observation `Lᴴ state` for each partial and
//! channel, and these are taken one at a time, which needs no matrix inverse.

use realfft::num_complex::Complex32;

use super::regions::MAX_REGION_PARTIALS;
use crate::MAX_CHANNELS;
use crate::simd::ComplexLanes;

pub const MAX_STATES: usize = MAX_REGION_PARTIALS * MAX_CHANNELS;
pub type Square = [[Complex32; MAX_REGION_PARTIALS]; MAX_REGION_PARTIALS];
pub type ByPartial = ComplexLanes<MAX_REGION_PARTIALS>;

/// Keeps the factor finite when two partials have the very same frequency.
const GRAM_RIDGE: f32 = 1e-4;

/// Replaces the lower triangle of `gram` with its Cholesky factor.
#[inline(always)]
pub fn factorise(gram: &mut Square, size: usize) {
    for column in 0..size {
        let ridge = GRAM_RIDGE * gram[column][column].re + f32::MIN_POSITIVE;
        let explained: f32 = gram[column][..column].iter().map(Complex32::norm_sqr).sum();
        let pivot = ((gram[column][column].re - explained).max(0.0) + ridge).sqrt();
        gram[column][column] = pivot.into();
        for row in column + 1..size {
            let mut entry = gram[row][column];
            for earlier in 0..column {
                entry -= gram[row][earlier] * gram[column][earlier].conj();
            }
            gram[row][column] = entry / pivot;
        }
    }
}

/// One region's filter. State `partial * channels + channel` lies in that lane.
pub struct Filter<const N: usize> {
    /// Columns of the covariance.
    pub covariance: [ComplexLanes<N>; N],
    /// The estimate minus the prediction.
    pub correction: ComplexLanes<N>,
    /// For each state, how its estimate would move if each partial's prediction grew by itself.
    pub response: [ByPartial; N],
    /// The slope and curvature of the squared surprise with respect to that growth.
    pub pull: ByPartial,
    pub coupling: [ByPartial; MAX_REGION_PARTIALS],
}

impl<const N: usize> Filter<N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            covariance: [ComplexLanes::ZERO; N],
            correction: ComplexLanes::ZERO,
            response: [ByPartial::ZERO; N],
            pull: ByPartial::ZERO,
            coupling: [ByPartial::ZERO; MAX_REGION_PARTIALS],
        }
    }

    /// Takes the observation that column `column` of `factor` makes of one channel. `surprise` is
    /// what it saw beyond the prediction.
    #[inline(always)]
    pub fn observe<const CHANNELS: usize>(
        &mut self,
        factor: &Square,
        size: usize,
        (column, channel): (usize, usize),
        mut surprise: Complex32,
        with_slopes: bool,
    ) {
        let mut gain = ComplexLanes::<N>::ZERO;
        for partial in column..size {
            gain += self.covariance[partial * CHANNELS + channel] * factor[partial][column];
        }
        let mut variance = 0.0;
        for partial in column..size {
            let (state, weight) = (partial * CHANNELS + channel, factor[partial][column].conj());
            variance += (weight * gain.at(state)).re;
            surprise -= weight * self.correction.at(state);
        }
        let precision = 1.0 / (1.0 + variance.max(0.0));
        let scaled = gain * precision;
        self.correction += scaled * surprise;
        for state in 0..size * CHANNELS {
            self.covariance[state] -= scaled * gain.at(state).conj();
        }
        if with_slopes {
            let mut seen = ByPartial::ZERO;
            for partial in column..size {
                seen +=
                    self.response[partial * CHANNELS + channel] * factor[partial][column].conj();
            }
            for state in 0..size * CHANNELS {
                self.response[state] -= seen * scaled.at(state);
            }
            self.pull += seen.conjugate() * (surprise * precision);
            for partial in 0..size {
                self.coupling[partial] += seen * (seen.at(partial).conj() * precision);
            }
        }
    }
}

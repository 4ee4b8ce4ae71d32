//! Where in the stereo image a peak comes from, and how well a [`Place`] explains that.
//!
//! A direction is the channels' covariance divided by its trace, as three real numbers. One source
//! gives a vector of length 1, a blend of sources a shorter one. The *misfit* of a place,
//! `(1 - direction · the place's direction) / 2`, is the share of the peak's power that cannot come from there.

use std::f32::consts::{FRAC_PI_2, TAU};

use untutti_fft::Complex32;

use crate::dsp::simd::{ComplexLanes, Lanes};
use crate::{Place, Spectrum};

/// Microphones a third of a metre apart.
pub const LONGEST_DELAY_SECONDS: f32 = 1e-3;

#[derive(Clone, Copy, Default)]
pub struct Direction {
    /// The right channel's power less the left's.
    balance: f32,
    /// Twice the left channel times the right's conjugate, whose angle is the right's lag.
    cross: Complex32,
}

impl Direction {
    /// The direction of the three bins around a peak.
    pub fn measure(spectrum: &Spectrum, bin: usize) -> Self {
        let (mut total, mut balance, mut cross) = (f32::MIN_POSITIVE, 0.0, Complex32::ZERO);
        for bin in bin - 1..=bin + 1 {
            let (left, right) = (spectrum.at(0, bin), spectrum.at(1, bin));
            total += right.norm_sqr() + left.norm_sqr();
            balance += right.norm_sqr() - left.norm_sqr();
            cross += left * right.conj();
        }
        Self {
            balance: balance / total,
            cross: cross * (2.0 / total),
        }
    }

    /// 1 for channels that are alike, and -1 for opposite ones.
    pub fn correlation(self) -> f32 {
        self.cross.re
    }

    pub fn invert_polarity(&mut self) {
        self.cross = -self.cross;
    }

    /// The least misfit of any place: 0 for one source, up to a half for diffuse sound.
    pub fn blend(self) -> f32 {
        (0.5 - 0.5 * (self.balance.powi(2) + self.cross.norm_sqr()).sqrt()).max(0.0)
    }

    /// The place that fits best at this frequency (Yilmaz and Rickard's DUET estimates). The delay
    /// fades out at the image's sides, where one channel is only noise.
    pub fn place(self, hz: f32) -> Place {
        let overlap = self.cross.norm_sqr().sqrt();
        let delay_seconds = self.cross.arg() / (TAU * hz) * (4.0 * overlap).min(1.0);
        Place {
            pan: self.balance.atan2(overlap) / FRAC_PI_2,
            delay_seconds: delay_seconds.clamp(-LONGEST_DELAY_SECONDS, LONGEST_DELAY_SECONDS),
        }
    }
}

/// The directions and frequencies of a row of peaks.
#[derive(Clone, Copy)]
pub struct Directions<const N: usize> {
    hz: Lanes<N>,
    balance: Lanes<N>,
    cross: ComplexLanes<N>,
}

impl<const N: usize> Directions<N> {
    pub const EMPTY: Self = Self {
        hz: Lanes::ZERO,
        balance: Lanes::ZERO,
        cross: ComplexLanes::ZERO,
    };

    #[inline(always)]
    pub fn set(&mut self, index: usize, direction: Direction, hz: f32) {
        (self.hz.0[index], self.balance.0[index]) = (hz, direction.balance);
        self.cross.set(index, direction.cross);
    }

    /// How these peaks lie relative to `place`.
    #[inline(always)]
    pub fn seen_from(&self, place: Place) -> Deviations<N> {
        let (balance, overlap) = (place.pan * FRAC_PI_2).sin_cos();
        let cross = self.cross * (self.hz * -place.delay_seconds).phasors();
        let agreement = self.balance * balance + cross.real * overlap;
        Deviations {
            misfit: (agreement * -0.5 + 0.5).max(Lanes::ZERO),
            pan: (self.balance * overlap - cross.real * balance) * FRAC_PI_2.recip(),
            lag_radians: cross.imaginary,
            radians_per_second: self.hz * TAU,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Deviations<const N: usize> {
    pub misfit: Lanes<N>,
    pan: Lanes<N>,
    lag_radians: Lanes<N>,
    radians_per_second: Lanes<N>,
}

impl<const N: usize> Deviations<N> {
    /// The least-squares pull of these peaks on the place.
    #[inline(always)]
    pub fn pull(&self, weight: Lanes<N>) -> Pull {
        let lever = weight * self.radians_per_second;
        Pull {
            pan: (weight * self.pan).sum(),
            pan_weight: weight.sum(),
            delay: (lever * self.lag_radians).sum(),
            delay_weight: (lever * self.radians_per_second).sum(),
        }
    }
}

/// The normal equations for a step in pan and in delay.
#[derive(Clone, Copy, Default)]
pub struct Pull {
    pan: f32,
    pan_weight: f32,
    delay: f32,
    delay_weight: f32,
}

impl Pull {
    pub fn add(&mut self, other: Self) {
        self.pan += other.pan;
        self.pan_weight += other.pan_weight;
        self.delay += other.delay;
        self.delay_weight += other.delay_weight;
    }

    /// Takes the step. What remains is `kept` of the weights, as inertia against the next pull.
    pub fn apply(&mut self, place: &mut Place, kept: f32) {
        const LEAST_WEIGHT: f32 = 1e-9;
        let (pan_weight, delay_weight) = (
            self.pan_weight + LEAST_WEIGHT,
            self.delay_weight + LEAST_WEIGHT,
        );
        place.pan = (place.pan + self.pan / pan_weight).clamp(-1.0, 1.0);
        place.delay_seconds = (place.delay_seconds + self.delay / delay_weight)
            .clamp(-LONGEST_DELAY_SECONDS, LONGEST_DELAY_SECONDS);
        *self = Self {
            pan_weight: pan_weight * kept,
            delay_weight: delay_weight * kept,
            ..Self::default()
        };
    }
}

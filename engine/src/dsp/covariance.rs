//! The covariance between the two channels: where in the stereo image a sound is, and how diffuse.

use std::ops::{Add, Mul};

use untutti_fft::Complex32;

use super::MAX_CHANNELS;

/// A Hermitian 2×2 matrix. In mono only `left` is used.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Covariance {
    pub left: f32,
    pub right: f32,
    /// The mean of right times the conjugate of left.
    pub cross: Complex32,
}

impl Covariance {
    /// A sound from everywhere, with a power of 1 in each channel.
    pub const DIFFUSE: Self = Self {
        left: 1.0,
        right: 1.0,
        cross: Complex32::ZERO,
    };

    pub fn of([left, right]: [Complex32; MAX_CHANNELS]) -> Self {
        Self {
            left: left.norm_sqr(),
            right: right.norm_sqr(),
            cross: right * left.conj(),
        }
    }

    /// The mean power of the two channels.
    pub fn power(self) -> f32 {
        0.5 * (self.left + self.right)
    }

    /// 0 for a sound from one point, and 1 when the channels have nothing in common.
    pub fn diffuseness(self) -> f32 {
        (self.left * self.right - self.cross.norm_sqr()) / self.power().powi(2)
    }

    /// The lower triangular matrix that turns noise of this covariance white.
    #[inline(always)]
    pub fn whitening(self) -> [[Complex32; MAX_CHANNELS]; MAX_CHANNELS] {
        let lean = self.cross / self.left;
        let right_scale = (self.right - (lean * self.cross.conj()).re).sqrt().recip();
        [
            [self.left.sqrt().recip().into(), Complex32::ZERO],
            [-lean * right_scale, right_scale.into()],
        ]
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> Complex32 {
        match (row, column) {
            (0, 0) => self.left.into(),
            (0, _) => self.cross.conj(),
            (_, 0) => self.cross,
            _ => self.right.into(),
        }
    }
}

impl Add for Covariance {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            left: self.left + other.left,
            right: self.right + other.right,
            cross: self.cross + other.cross,
        }
    }
}

impl Mul<f32> for Covariance {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self {
            left: self.left * factor,
            right: self.right * factor,
            cross: self.cross * factor,
        }
    }
}

//! A part's line in the stereo image. What lies across it is far less likely to be the part.

use crate::dsp::simd::{ComplexLanes, vectorised};
use crate::dsp::spectrum::Pair;
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};
use crate::{Framing, Spectrum};

/// It follows a pan control within a bar.
const MEMORY_SECONDS: f32 = 1.5;
/// Above this there is too little power to matter.
const HIGHEST_HZ: f32 = 4000.0;

pub type ComplexCell = ComplexLanes<CELL_BINS>;

#[derive(Clone, Copy)]
pub struct Axis {
    /// The direction at twice its angle, where opposite directions are the same and can be averaged.
    doubled: [f32; 2],
    cosine: f32,
    sine: f32,
}

impl Axis {
    /// In mono it stays on the one channel.
    pub const LEFT: Self = Self {
        doubled: [0.0; 2],
        cosine: 1.0,
        sine: 0.0,
    };

    /// Turns towards the filter's estimate of the part, in a mix whose strong partials have `level` power.
    pub fn follow(&mut self, estimate: &Spectrum, level: f32, framing: &Framing) {
        if framing.channels == 1 {
            return;
        }
        let [left, right, cross] =
            products(estimate, framing.cell_of(HIGHEST_HZ).min(framing.cells()));
        // Loud frames count for more, but not for all: they are where other parts get in.
        let weight = ((left + right).sqrt() * level.sqrt()).recip();
        if weight.is_finite() {
            let step = framing.smoothing(MEMORY_SECONDS);
            self.doubled[0] += ((left - right) * weight - self.doubled[0]) * step;
            self.doubled[1] += (2.0 * cross * weight - self.doubled[1]) * step;
            (self.sine, self.cosine) = (0.5 * self.doubled[1].atan2(self.doubled[0])).sin_cos();
        }
    }

    /// What gives one gain to the sound along it, and another to that across it.
    #[inline(always)]
    pub fn matrix(self, [along, across]: [f32; 2]) -> Matrix {
        let (cosine, sine) = (self.cosine, self.sine);
        Matrix {
            left: along * cosine * cosine + across * sine * sine,
            right: along * sine * sine + across * cosine * cosine,
            cross: (along - across) * cosine * sine,
        }
    }

    /// A cell of the padded rows, along the axis and across it.
    #[inline(always)]
    pub fn load(self, spectrum: &Spectrum, first_bin: usize) -> [ComplexCell; 2] {
        let (left, right) = (spectrum.load(0, first_bin), spectrum.load(1, first_bin));
        [
            left * self.cosine + right * self.sine,
            right * self.cosine - left * self.sine,
        ]
    }

    #[inline(always)]
    pub fn store(
        self,
        spectrum: &mut Spectrum,
        first_bin: usize,
        [along, across]: [ComplexCell; 2],
    ) {
        spectrum.store(0, first_bin, along * self.cosine - across * self.sine);
        spectrum.store(1, first_bin, along * self.sine + across * self.cosine);
    }
}

/// A symmetric matrix on the two channels.
#[derive(Clone, Copy)]
pub struct Matrix {
    left: f32,
    right: f32,
    cross: f32,
}

impl Matrix {
    #[inline(always)]
    pub fn times(self, [left, right]: Pair) -> Pair {
        [
            left * self.left + right * self.cross,
            right * self.right + left * self.cross,
        ]
    }
}

/// The real part of each bin's inner product.
#[inline(always)]
pub fn agreement(first: ComplexCell, second: ComplexCell) -> Cell {
    first.real * second.real + first.imaginary * second.imaginary
}

vectorised! {
    fn products(spectrum: &Spectrum, cells: usize) -> [f32; 3] {
        let (mut left, mut right, mut cross) = (Cell::ZERO, Cell::ZERO, Cell::ZERO);
        for cell in 0..cells {
            let first_bin = MARGIN_BINS + cell * CELL_BINS;
            let (in_left, in_right) = (spectrum.load(0, first_bin), spectrum.load(1, first_bin));
            left += in_left.power();
            right += in_right.power();
            cross += agreement(in_left, in_right);
        }
        [left.sum(), right.sum(), cross.sum()]
    }
}

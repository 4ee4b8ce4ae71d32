//! A part's line in the stereo image. What lies across it is far less likely to be the part.

use std::f32::consts::FRAC_PI_4;

use crate::Spectrum;
use crate::dsp::simd::ComplexLanes;
use crate::dsp::spectrum::Pair;
use crate::dsp::strip::CELL_BINS;

pub type ComplexCell = ComplexLanes<CELL_BINS>;

#[derive(Clone, Copy)]
pub struct Axis {
    cosine: f32,
    sine: f32,
}

impl Axis {
    /// From -1 (left) to 1 (right). In mono the one channel is the left.
    pub fn at(pan: f32) -> Self {
        let (sine, cosine) = ((pan + 1.0) * FRAC_PI_4).sin_cos();
        Self { cosine, sine }
    }

    /// Turns the powers of the two channels and their inner product into those along and across.
    #[inline(always)]
    pub fn turned(self, [left, right, cross]: [f32; 3]) -> [f32; 3] {
        let (cosine, sine) = (self.cosine, self.sine);
        let along = cosine * cosine * left + sine * sine * right + 2.0 * cosine * sine * cross;
        let between = cosine * sine * (right - left) + (cosine * cosine - sine * sine) * cross;
        [along.max(0.0), (left + right - along).max(0.0), between]
    }

    /// What gives one gain to the sound along it and another to that across it, and adds `over`
    /// times the sound across it to that along it.
    #[inline(always)]
    pub fn matrix(self, along: f32, across: f32, over: f32) -> Matrix {
        let (cosine, sine) = (self.cosine, self.sine);
        let both = cosine * sine;
        Matrix([
            [
                along * cosine * cosine + across * sine * sine - over * both,
                (along - across) * both + over * cosine * cosine,
            ],
            [
                (along - across) * both - over * sine * sine,
                along * sine * sine + across * cosine * cosine + over * both,
            ],
        ])
    }

    /// A cell of the padded rows, along the axis and across it, which is to its right.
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

/// From the two channels to the two channels.
#[derive(Clone, Copy)]
pub struct Matrix([[f32; 2]; 2]);

impl Matrix {
    #[inline(always)]
    pub fn times(self, [left, right]: Pair) -> Pair {
        let Self([to_left, to_right]) = self;
        [
            left * to_left[0] + right * to_left[1],
            left * to_right[0] + right * to_right[1],
        ]
    }
}

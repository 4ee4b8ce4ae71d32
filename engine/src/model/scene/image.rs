//! The stereo image of the whole mix, which stands in for whatever has none of its own.

use untutti_fft::Complex32;

use crate::Spectrum;
use crate::dsp::covariance::Covariance;
use crate::dsp::simd::{ComplexLanes, vectorised};
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};

/// This share of its power is diffuse at the least, as its faint sounds may be anywhere.
const MIX_DIFFUSE: f32 = 0.02;

vectorised! {
    /// It is diffuse only as far as the channels differ, so that two
    /// copies of one signal do not count twice.
    pub fn of_mix(spectrum: &Spectrum) -> Covariance {
        if spectrum.channels == 1 {
            return Covariance::DIFFUSE;
        }
        let (mut left, mut right, mut cross) = (Cell::ZERO, Cell::ZERO, ComplexLanes::ZERO);
        for first_bin in (MARGIN_BINS..MARGIN_BINS + spectrum.bins()).step_by(CELL_BINS) {
            let (in_left, in_right) = (spectrum.load(0, first_bin), spectrum.load(1, first_bin));
            left += in_left.power();
            right += in_right.power();
            cross += in_right * in_left.conjugate();
        }
        let cross = Complex32::new(cross.real.sum(), cross.imaginary.sum());
        let sum = Covariance {
            left: left.sum(),
            right: right.sum(),
            cross,
        };
        let sum = sum + Covariance::DIFFUSE * (MIX_DIFFUSE * sum.power() + f32::MIN_POSITIVE);
        sum * sum.power().recip()
    }
}

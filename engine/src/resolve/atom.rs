//! An atom: the spectrum of one partial of amplitude 1, with its note's swell and glide.
//!
//! A steady sinusoid's spectrum is the window's response. A note that starts or glides inside the
//! window has another, which a sixteen-point transform of its shape gives for the bins around it.

use crate::dsp::simd::ComplexLanes;
use crate::dsp::strip::{STRIP_BINS, Strip, window_times};
use crate::model::NotePrior;

pub type ComplexStrip = ComplexLanes<STRIP_BINS>;

/// The transform from the times of a window to the bins of a strip.
pub struct AtomMaker {
    /// For the first half of the times; the second half has the conjugates.
    basis: [ComplexStrip; STRIP_BINS / 2],
}

impl AtomMaker {
    pub fn new() -> Self {
        let times = window_times();
        Self {
            basis: std::array::from_fn(|index| (Strip::ramp() * -times.0[index]).phasors()),
        }
    }

    /// `first_offset_bins` is the distance from the partial's frequency to the strip's first bin.
    #[inline(always)]
    pub fn atom(&self, note: &NotePrior, ratio: f32, first_offset_bins: f32) -> ComplexStrip {
        let wave = (note.phase_turns * ratio - window_times() * first_offset_bins).phasors()
            * note.weights;
        let mut atom = ComplexStrip::ZERO;
        for (index, basis) in self.basis.iter().enumerate() {
            let (early, late) = (wave.at(index), wave.at(STRIP_BINS - 1 - index));
            let (even, odd) = (early + late, early - late);
            atom.real += basis.real * even.re - basis.imaginary * odd.im;
            atom.imaginary += basis.real * even.im + basis.imaginary * odd.re;
        }
        atom
    }
}

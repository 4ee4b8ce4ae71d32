//! A partial that is strong enough for the filter to track.

use untutti_fft::Complex32;

use super::atom::ComplexStrip;
use crate::dsp::simd::Lanes;
use crate::dsp::strip::STRIP_BINS;
use crate::{MAX_CHANNELS, Spectrum};

/// One value for each channel.
pub type Amplitude = [Complex32; MAX_CHANNELS];

#[derive(Clone, Copy)]
pub struct Sinusoid {
    /// Its place among the priors' partials, and its note's among their notes.
    pub partial: usize,
    pub note: usize,
    pub ratio: f32,
    pub first_bin: usize,
    /// Its atom's real and imaginary parts, followed by zeros for higher neighbours to read.
    atom: [[f32; 2 * STRIP_BINS]; 2],
    /// The prediction before the note's common steps, and the factor that those make.
    pub prediction: Amplitude,
    pub step: Complex32,
    pub amplitude: Amplitude,
    /// The variance of the amplitude's error, averaged over the channels.
    pub uncertainty: f32,
    pub sensitivity: f32,
    /// What the key's waveform says the amplitude is, and the precision of that.
    pub recalled: Amplitude,
    pub recalled_precision: f32,
}

impl Sinusoid {
    #[inline(always)]
    pub fn new(
        partial: usize,
        prior: &crate::model::PartialPrior,
        first_bin: usize,
        atom: ComplexStrip,
        prediction: Amplitude,
    ) -> Self {
        let mut padded = [[0.0; 2 * STRIP_BINS]; 2];
        atom.real.store(&mut padded[0], 0);
        atom.imaginary.store(&mut padded[1], 0);
        Self {
            partial,
            note: prior.note,
            ratio: prior.ratio,
            first_bin,
            atom: padded,
            prediction,
            step: Complex32::ONE,
            amplitude: prediction,
            uncertainty: prior.power,
            sensitivity: 1.0,
            recalled: prediction,
            recalled_precision: 0.0,
        }
    }

    #[inline(always)]
    pub fn atom(&self) -> ComplexStrip {
        self.atom_from(self.first_bin)
    }

    /// The atom over the strip of a neighbour that is no lower.
    #[inline(always)]
    pub fn atom_from(&self, first_bin: usize) -> ComplexStrip {
        let shift = first_bin.wrapping_sub(self.first_bin).min(STRIP_BINS);
        ComplexStrip {
            real: Lanes::load(&self.atom[0], shift),
            imaginary: Lanes::load(&self.atom[1], shift),
        }
    }

    /// Adds the atom at these amplitudes to a spectrum.
    #[inline(always)]
    pub fn add_to(&self, spectrum: &mut Spectrum, amplitude: Amplitude) {
        spectrum.add(0, self.first_bin, self.atom() * amplitude[0]);
        if spectrum.channels == 2 {
            spectrum.add(1, self.first_bin, self.atom() * amplitude[1]);
        }
    }
}

//! The line that each of a note's partials draws in the power spectrum.

use crate::Framing;
use crate::dsp::simd::Lanes;
use crate::dsp::strip::{lobe, skirt};
use crate::model::partials::Partials;

/// The skirt's peak beside the main lobe's in a Studio window. A shorter one sees less unsteadiness.
const SKIRT: f32 = 0.016;
/// The skirt's half width, and its growth with each harmonic, as jitter moves high ones furthest.
const SKIRT_BINS: f32 = 2.8;
const SKIRT_BINS_PER_HARMONIC: f32 = 0.08;
/// A partial that glides four bins in a window draws a line √2 times as wide.
const WIDENING_PER_SWEPT_BIN: f32 = 0.25;

pub struct LineShapes {
    narrowing: Partials,
    skirt_bins: Partials,
    skirt: f32,
}

impl LineShapes {
    #[inline(always)]
    pub fn new(ratios: Partials, sweep_bins: f32, framing: &Framing) -> Self {
        let widening = ratios * (WIDENING_PER_SWEPT_BIN * sweep_bins);
        Self {
            narrowing: (widening.squared() + 1.0).sqrt().recip(),
            skirt_bins: ratios * SKIRT_BINS_PER_HARMONIC + SKIRT_BINS,
            skirt: SKIRT * framing.pace(),
        }
    }

    /// The power spectrum of a partial of amplitude 1.
    #[inline(always)]
    pub fn line<const N: usize>(&self, partial: usize, offsets_bins: Lanes<N>) -> Lanes<N> {
        let narrowing = self.narrowing.0[partial];
        let offsets_bins = offsets_bins * narrowing;
        (lobe(offsets_bins) + skirt(offsets_bins, self.skirt_bins.0[partial]) * self.skirt)
            * narrowing
    }
}

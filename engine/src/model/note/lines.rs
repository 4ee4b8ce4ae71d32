//! A note's harmonic mask: the line that each of its partials draws in the power spectrum.

use super::note::{MAX_HARMONICS, Note, Partials};
use crate::Framing;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::strip::{Around, STRIP_BINS, Strip, lobe, skirt};

/// The skirt's peak beside the main lobe's in a Studio window. A shorter one sees less unsteadiness.
const SKIRT: f32 = 0.016;
/// The skirt's half width, and its growth with each harmonic, as jitter moves high ones furthest.
const SKIRT_BINS: f32 = 2.8;
const SKIRT_BINS_PER_HARMONIC: f32 = 0.08;
/// A partial that glides four bins in a window draws a line √2 times as wide.
const WIDENING_PER_SWEPT_BIN: f32 = 0.25;

/// The shapes of one note's lines, wherever they are put.
pub struct LineShapes {
    narrowing: Partials,
    skirt_bins: Partials,
    skirt: f32,
}

impl LineShapes {
    #[inline(always)]
    pub fn of(note: &Note, framing: &Framing) -> Self {
        let widening = note.ratios * (WIDENING_PER_SWEPT_BIN * note.course.sweep_bins);
        Self {
            narrowing: (widening.squared() + 1.0).sqrt().recip(),
            skirt_bins: note.ratios * SKIRT_BINS_PER_HARMONIC + SKIRT_BINS,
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

pub struct Lines {
    pub strips: [Strip; MAX_HARMONICS],
    pub first_bins: [usize; MAX_HARMONICS],
    pub areas: Partials,
}

impl Lines {
    pub const EMPTY: Self = Self {
        strips: [Strip::ZERO; MAX_HARMONICS],
        first_bins: [0; MAX_HARMONICS],
        areas: Lanes([1.0; MAX_HARMONICS]),
    };
}

vectorised! {
    /// Puts every line where the note's fundamental now is.
    pub fn place(note: &mut Note, framing: &Framing) {
        let shapes = LineShapes::of(note, framing);
        for partial in 0..note.count.min(MAX_HARMONICS) {
            let around = Around::<STRIP_BINS>::new(note.fundamental_bins * note.ratios.0[partial]);
            let line = shapes.line(partial, around.offsets_bins);
            note.lines.first_bins[partial] = around.first_bin;
            note.lines.strips[partial] = line;
            note.lines.areas.0[partial] = line.sum();
        }
    }
}

vectorised! {
    /// Adds `sign` times the note's modelled power spectrum to a padded row.
    pub fn add_power(note: &Note, sign: f32, row: &mut [f32]) {
        let powers = note.powers() * sign;
        for partial in 0..note.count.min(MAX_HARMONICS) {
            (note.lines.strips[partial] * powers.0[partial])
                .add_to(row, note.lines.first_bins[partial]);
        }
    }
}

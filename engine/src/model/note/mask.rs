//! A note's harmonic mask: its lines in the power spectrum, and its share of the power under them.

use super::lines::LineShapes;
use super::pitch::Pitch;
use crate::dsp::simd::Lanes;
use crate::dsp::strip::{Around, STRIP_BINS, Strip};
use crate::model::partials::{MAX_HARMONICS, Partials};

/// No partial is taken to be fainter than this beside a strong one, so that logarithms stay finite.
const FAINTEST_AMPLITUDE: f32 = 1e-5;

pub struct HarmonicMask {
    lines: [Strip; MAX_HARMONICS],
    first_bins: [usize; MAX_HARMONICS],
    count: usize,
    areas: Partials,
    amplitudes: Partials,
    purity: Partials,
}

impl HarmonicMask {
    pub const EMPTY: Self = Self {
        lines: [Strip::ZERO; MAX_HARMONICS],
        first_bins: [0; MAX_HARMONICS],
        count: 0,
        areas: Lanes([1.0; MAX_HARMONICS]),
        amplitudes: Partials::ZERO,
        purity: Partials::ZERO,
    };

    /// The partials' amplitudes in this frame, with overlaps shared out.
    #[inline(always)]
    pub fn amplitudes(&self) -> Partials {
        self.amplitudes
    }

    /// The sum of the bins' power that each partial was given.
    pub fn claimed_powers(&self) -> Partials {
        self.amplitudes.squared() * self.areas
    }

    /// Each partial's share of the modelled power around its frequency.
    #[inline(always)]
    pub fn purity(&self) -> &Partials {
        &self.purity
    }

    /// 1 for a partial that stands alone, and a half already when 4% of its power is a neighbour's.
    #[inline(always)]
    pub fn cleanness(&self) -> Partials {
        self.purity.squared().squared().squared().squared()
    }

    /// Puts every line where the pitch now is.
    #[inline(always)]
    pub fn place(&mut self, pitch: &Pitch, shapes: &LineShapes) {
        self.count = pitch.count();
        for partial in 0..self.count.min(MAX_HARMONICS) {
            let around =
                Around::<STRIP_BINS>::new(pitch.fundamental_bins() * pitch.ratios().0[partial]);
            self.first_bins[partial] = around.first_bin;
            self.lines[partial] = shapes.line(partial, around.offsets_bins);
        }
        // Summed afterwards, as sums in that loop would halve the width of its SIMD.
        for (area, line) in self.areas.0.iter_mut().zip(&self.lines).take(self.count) {
            *area = line.sum();
        }
    }

    /// Adds the lines at these powers to a padded row.
    #[inline(always)]
    pub fn add_to(&self, row: &mut [f32], powers: Partials) {
        for partial in 0..self.count.min(MAX_HARMONICS) {
            (self.lines[partial] * powers.0[partial]).add_to(row, self.first_bins[partial]);
        }
    }

    /// Shares `power` out to partials of these `powers`, each by its part of `modelled`.
    #[inline(always)]
    pub fn observe(&mut self, powers: Partials, power: &[f32], modelled: &[f32], level: f32) {
        let [mut claimed, mut covered] = [Partials::ZERO; 2];
        for partial in 0..self.count.min(MAX_HARMONICS) {
            let (line, first_bin) = (self.lines[partial], self.first_bins[partial]);
            let own = line * powers.0[partial];
            let share = own / Strip::load(modelled, first_bin).max(own + f32::MIN_POSITIVE);
            claimed.0[partial] = (share * Strip::load(power, first_bin)).sum();
            covered.0[partial] = (share * line).sum();
        }
        self.amplitudes = (claimed / self.areas).sqrt() + FAINTEST_AMPLITUDE * level.sqrt();
        self.purity = covered / self.areas;
    }
}

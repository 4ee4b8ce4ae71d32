//! A strip: the sixteen bins around a partial, which hold all of it that matters.

use super::simd::Lanes;

/// Empty bins before 0 Hz and after Nyquist, so that a strip needs no edge cases.
pub const MARGIN_BINS: usize = 16;

pub const STRIP_BINS: usize = 16;
/// One value for each bin of a strip.
pub type Strip = Lanes<STRIP_BINS>;

/// Broadband levels are kept for cells of this many bins.
pub const CELL_BINS: usize = 8;
pub type Cell = Lanes<CELL_BINS>;

/// The bins of a padded row that lie around a frequency.
#[derive(Clone, Copy, Debug)]
pub struct Around<const N: usize> {
    pub first_bin: usize,
    /// Each bin's distance from the frequency.
    pub offsets_bins: Lanes<N>,
}

impl<const N: usize> Around<N> {
    #[inline(always)]
    pub fn new(frequency_bins: f32) -> Self {
        let below = frequency_bins as i32;
        let first_offset = (below + 1 - N as i32 / 2) as f32 - frequency_bins;
        Self {
            first_bin: below as usize + 1 + MARGIN_BINS - N / 2,
            offsets_bins: Lanes::ramp() + first_offset,
        }
    }
}

/// The power of the Hann window's main lobe, to within 0.02 of its peak.
#[inline(always)]
pub fn lobe<const N: usize>(offsets_bins: Lanes<N>) -> Lanes<N> {
    /// With the seventh power, this makes the lobe fall to a quarter at one bin.
    const REACH_SQUARED_BINS: f32 = 5.7;
    let base = (offsets_bins.squared() * (-1.0 / REACH_SQUARED_BINS) + 1.0).max(Lanes::ZERO);
    let cube = base.squared() * base;
    cube.squared() * base
}

/// The power that a real partial spreads beyond the main lobe, because it is never quite steady.
#[inline(always)]
pub fn skirt<const N: usize>(offsets_bins: Lanes<N>, width_bins: f32) -> Lanes<N> {
    let width_squared = width_bins * width_bins;
    (Lanes::splat(width_squared) / (offsets_bins.squared() + width_squared)).squared()
}

/// Times within the window, from -0.5 to 0.5, at which a note's shape is sampled.
#[inline(always)]
pub fn window_times() -> Strip {
    (Strip::ramp() + 0.5) / STRIP_BINS as f32 - 0.5
}

/// The analysis window at [`window_times`], summing to 1.
#[inline(always)]
pub fn window_weights() -> Strip {
    (window_times().phasors().real + 1.0) / STRIP_BINS as f32
}

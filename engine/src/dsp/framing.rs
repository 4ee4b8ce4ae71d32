//! The sizes of a frame, and times and frequencies in its terms.

use super::strip::CELL_BINS;

/// Frames overlap by three quarters, so that a partial's phase can be followed between them.
pub const HOPS_PER_WINDOW: usize = 4;
/// Studio's window, for which the constants that count in hops were chosen.
pub const STUDIO_WINDOW_MS: u32 = 93;

/// How the audio is cut into frames.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Framing {
    pub sample_rate_hz: f32,
    pub channels: usize,
    pub window_samples: usize,
    pub hop_samples: usize,
}

impl Framing {
    /// The number of bins from 0 Hz to Nyquist, both included.
    pub fn bins(&self) -> usize {
        self.window_samples / 2 + 1
    }

    pub fn bin_hz(&self) -> f32 {
        self.sample_rate_hz / self.window_samples as f32
    }

    pub fn window_seconds(&self) -> f32 {
        self.window_samples as f32 / self.sample_rate_hz
    }

    pub fn hop_seconds(&self) -> f32 {
        self.hop_samples as f32 / self.sample_rate_hz
    }

    /// The hop beside Studio's. What drifts from frame to frame drifts less in a shorter one.
    pub(crate) fn pace(&self) -> f32 {
        self.window_seconds() * 1000.0 / STUDIO_WINDOW_MS as f32
    }

    pub(crate) fn hops_per_studio_hop(&self) -> usize {
        self.pace().recip().round() as usize
    }

    /// The number of cells that cover the bins.
    pub(crate) fn cells(&self) -> usize {
        self.bins().div_ceil(CELL_BINS)
    }

    /// The cell that holds a frequency. Above Nyquist it is beyond the last.
    pub(crate) fn cell_of(&self, hz: f32) -> usize {
        (hz / self.bin_hz()) as usize / CELL_BINS
    }

    pub(crate) fn seconds(&self, samples: i64) -> f32 {
        samples as f32 / self.sample_rate_hz
    }

    pub(crate) fn samples(&self, seconds: f32) -> i64 {
        (seconds * self.sample_rate_hz).round() as i64
    }

    /// The share of the way to its input that a one-pole smoother goes in one hop.
    pub(crate) fn smoothing(&self, time_constant_seconds: f32) -> f32 {
        1.0 - (-self.hop_seconds() / time_constant_seconds).exp()
    }
}

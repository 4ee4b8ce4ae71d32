//! The short-time Fourier transform: framing for all channels, and overlap-add for many outputs.
//!
//! The analysis window is Hann. Phase is measured from the frame's centre, which makes the window's
//! response real. The synthesis window leaves out the frame's edges, where steady sinusoids describe
//! the sound worst, and that leaves time to spread a frame's work before its output is due.

use std::f32::consts::PI;

use untutti_fft::SplitFft;

use super::framing::{Framing, HOPS_PER_WINDOW};
use super::simd::vectorised;
use super::spectrum::Spectrum;
use super::strip::MARGIN_BINS;

/// Input below -180 dBFS is silence. Powers of anything louder stay clear of the denormal range.
const SILENCE_AMPLITUDE: f32 = 1e-9;

/// The input's last window of samples, and its transform.
pub struct Analysis {
    fft: SplitFft,
    /// Scaled so that a sinusoid's peak is its amplitude.
    window: Vec<f32>,
    history: Vec<Vec<f32>>,
    /// The last complete window of each channel, weighted and with its centre first.
    captured: Vec<Vec<f32>>,
    /// How many of the latest hops were silent.
    silent_hops: usize,
    framing: Framing,
}

impl Analysis {
    pub fn new(framing: &Framing) -> Self {
        let size = framing.window_samples;
        Self {
            window: (0..size)
                .map(|index| hann(index, size) * 4.0 / size as f32)
                .collect(),
            history: vec![vec![0.0; size]; framing.channels],
            captured: vec![vec![0.0; size]; framing.channels],
            silent_hops: usize::MAX,
            fft: SplitFft::new(size),
            framing: *framing,
        }
    }

    pub fn reset(&mut self) {
        self.history
            .iter_mut()
            .for_each(|history| history.fill(0.0));
        self.silent_hops = usize::MAX;
    }

    /// The samples of one channel that complete the next window.
    pub fn newest_hop(&mut self, channel: usize) -> &mut [f32] {
        &mut self.history[channel][self.framing.window_samples - self.framing.hop_samples..]
    }

    /// All the samples of one channel's next window, for a caller that keeps its own history.
    pub fn whole_window(&mut self, channel: usize) -> &mut [f32] {
        &mut self.history[channel]
    }

    /// Keeps the window that the newest hop completed for [`Self::transform_channel`], and moves on
    /// by a hop. Gives false for a window that holds nothing audible.
    pub fn capture(&mut self) -> bool {
        let was_silent = self.silent_hops >= HOPS_PER_WINDOW;
        let hop_is_silent = (0..self.framing.channels).all(|channel| {
            let loud = self
                .newest_hop(channel)
                .iter()
                .map(|sample| sample.abs() > SILENCE_AMPLITUDE);
            !loud.fold(false, |any, loud| any | loud)
        });
        self.silent_hops = if hop_is_silent {
            self.silent_hops.saturating_add(1)
        } else {
            0
        };
        let is_audible = self.silent_hops < HOPS_PER_WINDOW;
        if is_audible {
            let half = self.framing.window_samples / 2;
            for (history, captured) in self.history.iter_mut().zip(&mut self.captured) {
                let (early, late) = history.split_at(half);
                multiply(&mut captured[..half], late, &self.window[half..]);
                multiply(&mut captured[half..], early, &self.window[..half]);
                history.copy_within(self.framing.hop_samples.., 0);
            }
        } else if !was_silent {
            self.reset();
        }
        is_audible
    }

    pub fn transform_channel(&mut self, channel: usize, spectrum: &mut Spectrum) {
        self.fft.samples().copy_from_slice(&self.captured[channel]);
        self.fft.forward(
            &mut spectrum.real[channel][MARGIN_BINS..],
            &mut spectrum.imaginary[channel][MARGIN_BINS..],
        );
    }
}

/// Turns spectra back into grains, which add up to the input when the spectra are the input's.
pub struct Synthesis {
    fft: SplitFft,
    window: Vec<f32>,
    grain: Vec<f32>,
}

impl Synthesis {
    pub fn new(framing: &Framing) -> Self {
        let (size, hop) = (framing.window_samples, framing.hop_samples);
        let edge = Self::edge_samples(framing);
        let length = size - 2 * edge;
        let overlap = |index: usize| -> f32 {
            let same_phase = (index % hop..length).step_by(hop);
            same_phase
                .map(|other| hann(other, length) * hann(other + edge, size))
                .sum()
        };
        Self {
            // A quarter undoes the analysis window's scale and the unnormalised inverse transform.
            window: (0..length)
                .map(|index| 0.25 * hann(index, length) / overlap(index))
                .collect(),
            grain: vec![0.0; length],
            fft: SplitFft::new(size),
        }
    }

    /// How much shorter than the window a grain is at each end.
    pub fn edge_samples(framing: &Framing) -> usize {
        framing.hop_samples / 2
    }

    /// One channel's grain, which is centred where the frame is.
    pub fn grain(&mut self, spectrum: &Spectrum, channel: usize) -> &mut [f32] {
        self.fft.inverse(
            &spectrum.real[channel][MARGIN_BINS..],
            &spectrum.imaginary[channel][MARGIN_BINS..],
        );
        let (half, time) = (self.grain.len() / 2, &*self.fft.samples());
        let early = &time[time.len() - half..];
        multiply(&mut self.grain[..half], early, &self.window[..half]);
        multiply(&mut self.grain[half..], time, &self.window[half..]);
        &mut self.grain
    }
}

pub fn hann(index: usize, length: usize) -> f32 {
    (PI * index as f32 / length as f32).sin().powi(2)
}

vectorised! {
    fn multiply(product: &mut [f32], samples: &[f32], window: &[f32]) {
        for ((product, sample), weight) in product.iter_mut().zip(samples).zip(window) {
            *product = sample * weight;
        }
    }
}

//! One frame's complex spectrum, laid out for SIMD.

use std::ops::Range;

use untutti_fft::Complex32;

use super::MAX_CHANNELS;
use super::framing::Framing;
use super::simd::{ComplexLanes, Lanes, add_row};
use super::strip::MARGIN_BINS;

/// The bins of every channel. A steady sinusoid of amplitude 1 peaks at 1, and its phase is that at
/// the frame's centre.
#[derive(Clone)]
pub struct Spectrum {
    /// Padded rows. In mono the second is empty, so it reads as zeros and cannot be written.
    pub(crate) real: [Vec<f32>; MAX_CHANNELS],
    pub(crate) imaginary: [Vec<f32>; MAX_CHANNELS],
    pub(crate) channels: usize,
    bins: usize,
}

impl Spectrum {
    pub(crate) fn new(framing: &Framing) -> Self {
        let rows = std::array::from_fn(|channel| {
            if channel < framing.channels {
                padded_row(framing)
            } else {
                Vec::new()
            }
        });
        Self {
            real: rows.clone(),
            imaginary: rows,
            channels: framing.channels,
            bins: framing.bins(),
        }
    }

    /// The number of bins from 0 Hz to Nyquist, both included.
    pub fn bins(&self) -> usize {
        self.bins
    }

    /// The squared magnitude of a bin, averaged over the channels; 0 beyond Nyquist.
    pub fn power(&self, bin: usize) -> f32 {
        if bin >= self.bins {
            return 0.0;
        }
        let sum: f32 = (0..self.channels)
            .map(|channel| self.at(channel, bin).norm_sqr())
            .sum();
        sum / self.channels as f32
    }

    pub(crate) fn at(&self, channel: usize, bin: usize) -> Complex32 {
        Complex32::new(
            self.real[channel][bin + MARGIN_BINS],
            self.imaginary[channel][bin + MARGIN_BINS],
        )
    }

    pub(crate) fn add_scaled(&mut self, other: &Self, factor: f32) {
        let rows = self.real.iter_mut().chain(&mut self.imaginary);
        for (row, others) in rows.zip(other.real.iter().chain(&other.imaginary)) {
            (row.iter_mut().zip(others)).for_each(|(sum, other)| *sum += factor * other);
        }
    }

    /// Fills a padded row with the power of every bin.
    pub(crate) fn write_power(&self, power: &mut [f32]) {
        let weight = 1.0 / self.channels as f32;
        power.fill(0.0);
        for (real, imaginary) in self.real.iter().zip(&self.imaginary) {
            for ((power, real), imaginary) in power.iter_mut().zip(real).zip(imaginary) {
                *power += weight * (real * real + imaginary * imaginary);
            }
        }
    }

    /// The bins from `first_bin` of the padded rows on.
    #[inline(always)]
    pub(crate) fn load<const N: usize>(&self, channel: usize, first_bin: usize) -> ComplexLanes<N> {
        ComplexLanes {
            real: Lanes::load(&self.real[channel], first_bin),
            imaginary: Lanes::load(&self.imaginary[channel], first_bin),
        }
    }

    #[inline(always)]
    pub(crate) fn store<const N: usize>(
        &mut self,
        channel: usize,
        first_bin: usize,
        bins: ComplexLanes<N>,
    ) {
        bins.real.store(&mut self.real[channel], first_bin);
        bins.imaginary
            .store(&mut self.imaginary[channel], first_bin);
    }

    #[inline(always)]
    pub(crate) fn add<const N: usize>(
        &mut self,
        channel: usize,
        first_bin: usize,
        bins: ComplexLanes<N>,
    ) {
        bins.real.add_to(&mut self.real[channel], first_bin);
        bins.imaginary
            .add_to(&mut self.imaginary[channel], first_bin);
    }

    /// Both channels' real and imaginary parts in a span of the padded rows. For stereo only.
    #[inline(always)]
    pub(crate) fn rows(&self, span: Range<usize>) -> [&[f32]; 4] {
        let ([left_real, right_real], [left_imaginary, right_imaginary]) =
            (&self.real, &self.imaginary);
        [
            &left_real[span.clone()],
            &left_imaginary[span.clone()],
            &right_real[span.clone()],
            &right_imaginary[span],
        ]
    }

    /// Overwrites a span of both channels' padded rows, bin by bin. For stereo only.
    ///
    /// A plain loop over whole rows becomes better SIMD than one over cells does.
    #[inline(always)]
    pub(crate) fn rewrite(&mut self, span: Range<usize>, bin: impl Fn(usize, Pair) -> Pair) {
        let ([left_real, right_real], [left_imaginary, right_imaginary]) =
            (&mut self.real, &mut self.imaginary);
        rewrite_rows(
            &mut left_real[span.clone()],
            &mut left_imaginary[span.clone()],
            &mut right_real[span.clone()],
            &mut right_imaginary[span],
            bin,
        );
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        for channel in 0..self.channels {
            self.real[channel].copy_from_slice(&other.real[channel]);
            self.imaginary[channel].copy_from_slice(&other.imaginary[channel]);
        }
    }

    pub(crate) fn add_spectrum(&mut self, other: &Self) {
        let rows = self.real.iter_mut().chain(&mut self.imaginary);
        for (sums, row) in rows.zip(other.real.iter().chain(&other.imaginary)) {
            add_row(sums, row);
        }
    }

    /// Strips that reach past the band leave their ends there.
    pub(crate) fn clear_margins(&mut self) {
        for row in self
            .real
            .iter_mut()
            .chain(&mut self.imaginary)
            .filter(|row| !row.is_empty())
        {
            row[..MARGIN_BINS].fill(0.0);
            row[MARGIN_BINS + self.bins..].fill(0.0);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.real
            .iter_mut()
            .chain(&mut self.imaginary)
            .for_each(|row| row.fill(0.0));
    }
}

/// One value for each bin, with [`MARGIN_BINS`] more at both ends.
pub(crate) fn padded_row(framing: &Framing) -> Vec<f32> {
    vec![0.0; framing.bins() + 2 * MARGIN_BINS]
}

/// One bin of both channels.
pub(crate) type Pair = [Complex32; MAX_CHANNELS];

/// One bin of [`Spectrum::rows`].
#[inline(always)]
pub(crate) fn pair_at(rows: [&[f32]; 4], index: usize) -> Pair {
    [
        Complex32::new(rows[0][index], rows[1][index]),
        Complex32::new(rows[2][index], rows[3][index]),
    ]
}

/// As arguments, the rows are known not to overlap anything.
#[inline(always)]
fn rewrite_rows(
    left_real: &mut [f32],
    left_imaginary: &mut [f32],
    right_real: &mut [f32],
    right_imaginary: &mut [f32],
    bin: impl Fn(usize, Pair) -> Pair,
) {
    for index in 0..left_real.len() {
        let [left, right] = bin(
            index,
            pair_at(
                [left_real, left_imaginary, right_real, right_imaginary],
                index,
            ),
        );
        (left_real[index], left_imaginary[index]) = (left.re, left.im);
        (right_real[index], right_imaginary[index]) = (right.re, right.im);
    }
}

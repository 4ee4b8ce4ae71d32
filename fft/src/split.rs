//! The same transforms between samples and separate rows of real and imaginary parts.
//!
//! Even and odd samples are taken as one complex signal of half the length, whose spectrum is then
//! untangled. `realfft` does that one bin at a time, which takes as long as the FFT itself.

use std::f64::consts::TAU;
use std::sync::Arc;

use multiversion::multiversion;
use num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlanner};

/// For one even size. Neither way is normalised, and rows have `size / 2 + 1` bins or more.
pub struct SplitFft {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    cosines: Vec<f32>,
    sines: Vec<f32>,
    pairs: Vec<Complex32>,
    /// With room for the first bin again at the end.
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl SplitFft {
    #[inline(never)]
    pub fn new(size: usize) -> Self {
        let (half, mut planner) = (size / 2, FftPlanner::new());
        let [forward, inverse] =
            [FftDirection::Forward, FftDirection::Inverse].map(|way| planner.plan_fft(half, way));
        let angles = (0..=half).map(|bin| TAU * bin as f64 / size as f64);
        let scratch = forward
            .get_outofplace_scratch_len()
            .max(inverse.get_outofplace_scratch_len());
        Self {
            cosines: angles.clone().map(|angle| angle.cos() as f32).collect(),
            sines: angles.map(|angle| angle.sin() as f32).collect(),
            pairs: vec![Complex32::ZERO; half],
            bins: vec![Complex32::ZERO; half + 1],
            scratch: vec![Complex32::ZERO; scratch],
            forward,
            inverse,
        }
    }

    /// What [`Self::forward`] reads and spoils, and [`Self::inverse`] writes.
    pub fn samples(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.pairs)
    }

    pub fn forward(&mut self, real: &mut [f32], imaginary: &mut [f32]) {
        let half = self.pairs.len();
        self.forward.process_outofplace_with_scratch(
            &mut self.pairs,
            &mut self.bins[..half],
            &mut self.scratch,
        );
        self.bins[half] = self.bins[0];
        untangle(&self.bins, &self.cosines, &self.sines, real, imaginary);
        (imaginary[0], imaginary[half]) = (0.0, 0.0);
    }

    /// The imaginary parts at 0 Hz and at Nyquist are ignored.
    pub fn inverse(&mut self, real: &[f32], imaginary: &[f32]) {
        let half = self.pairs.len();
        tangle(real, imaginary, &self.cosines, &self.sines, &mut self.bins);
        self.bins[0] = Complex32::new(real[0] + real[half], real[0] - real[half]);
        self.inverse.process_outofplace_with_scratch(
            &mut self.bins[..half],
            &mut self.pairs,
            &mut self.scratch,
        );
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn untangle(
    bins: &[Complex32],
    cosines: &[f32],
    sines: &[f32],
    real: &mut [f32],
    imaginary: &mut [f32],
) {
    let mirrored = bins.iter().zip(bins.iter().rev());
    let outputs = real.iter_mut().zip(imaginary);
    for (((bin, mirror), (cosine, sine)), (real, imaginary)) in
        mirrored.zip(cosines.iter().zip(sines)).zip(outputs)
    {
        let (even, odd) = (bin + mirror.conj(), bin - mirror.conj());
        *real = 0.5 * (even.re + cosine * odd.im - sine * odd.re);
        *imaginary = 0.5 * (even.im - cosine * odd.re - sine * odd.im);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn tangle(real: &[f32], imaginary: &[f32], cosines: &[f32], sines: &[f32], bins: &mut [Complex32]) {
    let (real, imaginary) = (&real[..bins.len()], &imaginary[..bins.len()]);
    let own = real.iter().zip(imaginary);
    let mirrored = own.zip(real.iter().rev().zip(imaginary.iter().rev()));
    // In plain numbers, as the compiler makes poor SIMD of complex ones here.
    for ((bin, (cosine, sine)), (own, mirror)) in
        bins.iter_mut().zip(cosines.iter().zip(sines)).zip(mirrored)
    {
        let (even, odd) = (
            (own.0 + mirror.0, own.1 - mirror.1),
            (own.0 - mirror.0, own.1 + mirror.1),
        );
        bin.re = even.0 - cosine * odd.1 - sine * odd.0;
        bin.im = even.1 + cosine * odd.0 - sine * odd.1;
    }
}

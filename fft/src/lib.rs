//! FFT plans for real signals.
//!
//! The planner is generic, so every crate that called it would compile all its algorithms again.
//! Here that happens once, and not in the way of a change to the engine.

use std::sync::Arc;

use realfft::RealFftPlanner;
pub use realfft::num_complex::Complex32;

pub type Forward = Arc<dyn realfft::RealToComplex<f32>>;
pub type Inverse = Arc<dyn realfft::ComplexToReal<f32>>;

#[inline(never)]
pub fn forward(size: usize) -> Forward {
    RealFftPlanner::new().plan_fft_forward(size)
}

#[inline(never)]
pub fn inverse(size: usize) -> Inverse {
    RealFftPlanner::new().plan_fft_inverse(size)
}

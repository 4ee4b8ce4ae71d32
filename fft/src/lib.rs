//! FFT plans for real signals.
//!
//! The planner is generic, so every crate that called it would compile all its algorithms again.
//! Here that happens once, and not in the way of a change to the engine.

mod split;

use std::sync::Arc;

pub use num_complex::Complex32;
use realfft::RealFftPlanner;
pub use split::SplitFft;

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

//! One number for each of a note's partials.

use crate::dsp::simd::Lanes;

/// Beyond these, harmonics are half a semitone apart and wander into each other: they are noise.
pub const MAX_HARMONICS: usize = 32;
/// From the fundamental up.
pub type Partials = Lanes<MAX_HARMONICS>;

/// 1, 2, 3 and so on.
#[inline(always)]
pub fn harmonic_numbers() -> Partials {
    Partials::ramp() + 1.0
}

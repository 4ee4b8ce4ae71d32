//! How loud each band has been with a part's partials on it, and without.
//!
//! What was there before the note-on, or is there in the rests, is not the part's.

use crate::Framing;
use crate::dsp::simd::Lanes;

/// The memory of each mean. The first is brief, so that it holds what sounded just before the note.
/// The others are of: no partial there, a partial there, no note at all, and the filter's estimate.
const MEMORIES_SECONDS: [f32; 8] = [0.04, 3.0, 3.0, 3.0, 3.0, 1.0, 1.0, 1.0];
/// A mean counts a half once it has seen this share of its memory.
const HALF_TRUST_SHARE: f32 = 0.02;

/// Weighted running means of one band's level.
#[derive(Clone, Copy)]
pub struct History {
    sums: Lanes<8>,
    weights: Lanes<8>,
}

impl History {
    pub const EMPTY: Self = Self {
        sums: Lanes::ZERO,
        weights: Lanes::ZERO,
    };

    pub fn steps(framing: &Framing) -> Lanes<8> {
        Lanes(MEMORIES_SECONDS.map(|seconds| framing.smoothing(seconds)))
    }

    /// How far `levels` are above the means, which then take them in by these steps.
    #[inline(always)]
    pub fn compare(&mut self, levels: Lanes<8>, steps: Lanes<8>) -> Lanes<8> {
        let excess = (levels * self.weights - self.sums) / (self.weights + HALF_TRUST_SHARE);
        self.sums += (levels - self.sums) * steps;
        self.weights += (Lanes::splat(1.0) - self.weights) * steps;
        excess
    }
}

//! How loud each band has been with a part's partials on it, and without.
//!
//! What was there before the note-on, or is there in the rests, is not the part's.

use crate::Framing;
use crate::dsp::network::named_features;
use crate::dsp::simd::Lanes;

named_features! {
    /// The means that a band's level is compared with.
    pub struct Past<f32> {
        /// These are of the mix while no partial lies in the band: just now, and for long.
        before_note,
        beside_notes,
        under_notes,
        /// While the part has no note at all.
        in_rests,
        estimate_under_notes,
        /// Whatever the part does. A sibilant rises over both, and more slowly than a cymbal.
        last_beats,
        last_moment,
        /// What `stereo` keeps of the mix.
        kept_beside_notes,
    }
}

impl Past {
    #[inline(always)]
    pub const fn all(value: f32) -> Self {
        Self {
            before_note: value,
            beside_notes: value,
            under_notes: value,
            in_rests: value,
            estimate_under_notes: value,
            last_beats: value,
            last_moment: value,
            kept_beside_notes: value,
        }
    }
}

/// Most span a few bars.
const MEMORIES_SECONDS: Past = Past {
    before_note: 0.04,
    last_beats: 1.0,
    last_moment: 0.12,
    ..Past::all(3.0)
};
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
        Lanes(
            MEMORIES_SECONDS
                .values()
                .map(|seconds| framing.smoothing(seconds)),
        )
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

//! Where a part is between the loudspeakers: the one answer, for the weighting and for display.
//!
//! The filter's estimate of a part lies wherever the mix does, so it cannot tell. But what the part
//! adds lies on its partials now, and not on the same bins a moment ago:
//!
//! ```text
//! contrast(pan) = Σ over partials (weight now at that pan − weight earlier at that pan)
//! ```

use super::numbers::numbers;
use crate::Framing;
use crate::dsp::bearing::{BEARINGS, Bearing};
use crate::dsp::simd::Lanes;

/// It follows a pan control within a few bars.
const MEMORY_SECONDS: f32 = 6.0;
/// A little of what was there before still counts, so that a part which nothing sets apart is
/// where the mix is.
const EARLIER_WEIGHT: f32 = 0.95;
/// A backing shares the part's bins, and pulls them this far towards the centre.
const BACKING_PULL: f32 = 0.33;

/// One value for each bearing.
pub type Bearings = Lanes<BEARINGS>;

#[derive(Clone, Copy)]
pub struct Placement {
    now: Bearings,
    earlier: Bearings,
}

numbers!(Placement: now, earlier);

impl Placement {
    pub const UNKNOWN: Self = Self {
        now: Bearings::ZERO,
        earlier: Bearings::ZERO,
    };

    /// Lets old evidence fade, once in each frame in which the part is heard.
    pub fn age(&mut self, framing: &Framing) {
        let keep = 1.0 - framing.smoothing(MEMORY_SECONDS);
        // The small addition keeps an empty bearing clear of the denormals.
        self.now = self.now * keep + f32::EPSILON * f32::EPSILON;
        self.earlier = self.earlier * keep + f32::EPSILON * f32::EPSILON;
    }

    /// Takes the bin of one partial.
    #[inline(always)]
    pub fn learn(&mut self, [now, earlier]: [Bearing; 2], weight: f32) {
        self.now += now.spread() * weight;
        self.earlier += earlier.spread() * weight;
    }

    pub fn approach(&mut self, other: &Self, share: f32) {
        self.now += (other.now - self.now) * share;
        self.earlier += (other.earlier - self.earlier) * share;
    }

    /// How much more comes from each bearing with the part's notes than without, beside the most
    /// that comes from any. From -1 to 1.
    pub fn contrast(&self) -> Bearings {
        let most = (self.now.max(self.earlier).0.into_iter()).fold(f32::EPSILON, f32::max);
        (self.now - self.earlier * EARLIER_WEIGHT) / most
    }

    /// From -1 (left) to 1 (right), unless nothing has been heard. `backing` runs from 0 to 1.
    pub fn pan(&self, backing: f32) -> Option<f32> {
        Bearing::pan_of_peak(self.contrast())
            .map(|pan| (pan * (1.0 + BACKING_PULL * backing)).clamp(-1.0, 1.0))
    }
}

//! How much of its power each partial's prediction has lately missed, as beating strings make it.

use crate::Framing;
use crate::model::partials::Partials;
use crate::model::priors::PartialMeasurement;

/// It follows within a beat.
const MEMORY_SECONDS: f32 = 0.03;
/// The share of what was missed that is expected again.
const RECURRING_SHARE: f32 = 0.1;

pub struct Beating(Partials);

impl Beating {
    pub const NONE: Self = Self(Partials::ZERO);

    /// The share of each partial's power that the next prediction will miss by it.
    #[inline(always)]
    pub fn innovation_shares(&self) -> Partials {
        self.0 * RECURRING_SHARE
    }

    pub fn learn<'a>(
        &mut self,
        partials: impl Iterator<Item = (usize, &'a PartialMeasurement)>,
        cleanness: Partials,
        framing: &Framing,
    ) {
        let step = framing.smoothing(MEMORY_SECONDS);
        for (partial, measured) in partials {
            let missed = (measured.surprise / (measured.power + measured.uncertainty)).min(1.0);
            self.0.0[partial] += (missed - self.0.0[partial]) * step * cleanness.0[partial];
        }
    }
}

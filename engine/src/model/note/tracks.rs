//! Where a note's partials were among the last frame's, so that the filter can carry them on.

use super::posterior::Posterior;
use crate::model::partials::MAX_HARMONICS;

#[derive(Default)]
pub struct Tracks {
    places: [Option<usize>; MAX_HARMONICS],
    overlapped_share: f32,
}

impl Tracks {
    /// `None` for a partial that was not tracked.
    #[inline(always)]
    pub fn place_of(&self, partial: usize) -> Option<usize> {
        self.places[partial]
    }

    /// The share of the tracked partials that collide with another note's.
    pub fn overlapped_share(&self) -> f32 {
        self.overlapped_share
    }

    pub fn truncate(&mut self, count: usize) {
        self.places[count..].fill(None);
    }

    pub fn link(&mut self, posterior: &Posterior<'_>) {
        let (mut tracked, mut colliding) = (0u8, 0u8);
        for (partial, measured) in posterior.partials.iter().enumerate() {
            self.places[partial] = measured
                .tracked
                .then_some(posterior.first_partial + partial);
            tracked += u8::from(measured.tracked);
            colliding += u8::from(measured.collides);
        }
        self.overlapped_share = f32::from(colliding) / f32::from(tracked.max(1));
    }
}

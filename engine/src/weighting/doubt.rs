//! How far the filter's estimates are in doubt, and so how far they are weighted.
//!
//! Where several parts are the whole mix, the filter has weighed each against the others. The
//! network then adds little, and would be most of the work. Drums and ungiven notes call for it.

use crate::frame::{CLEAN_NOISINESS, Frame};
use crate::model::Priors;

/// Notes that nobody gave count as a light drum kit does.
const UNGIVEN_NOISINESS: f32 = 0.05;
/// The mean spans a bar.
const MEMORY_SECONDS: f32 = 2.0;

/// Running means, in which each frame counts by its power.
#[derive(Default)]
pub struct Doubt {
    noisy_power: f32,
    power: f32,
}

impl Doubt {
    /// From 0 to 1, for a frame in which `count` parts sound.
    pub fn follow(&mut self, frame: &Frame, priors: &Priors, count: usize) -> f32 {
        let has_ungiven = priors.notes.iter().any(|note| note.part.is_none());
        let noisiness =
            priors.noisiness + UNGIVEN_NOISINESS * f32::from(has_ungiven) + f32::EPSILON;
        let (power, step) = (
            frame.total_power(0),
            frame.framing.smoothing(MEMORY_SECONDS),
        );
        if (noisiness * power).is_normal() {
            self.noisy_power += (noisiness * power - self.noisy_power) * step;
            self.power += (power - self.power) * step;
        }
        // Only the weighting gives a part by itself its reverb and its breath.
        if count == 1 {
            return 1.0;
        }
        // The doubt begins where the mix is no longer clean, and is whole at twice that.
        (self.noisy_power / (CLEAN_NOISINESS * self.power + f32::MIN_POSITIVE) - 1.0)
            .clamp(0.0, 1.0)
    }
}

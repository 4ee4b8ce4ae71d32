//! How busy the mix is: the one answer, for the guard, the singers and the weighting.
//!
//! A mix is busy as far as it has drums or other noise, or sound that no given note explains.

use crate::frame::Frame;

/// Bows and hammers make a Studio frame no noisier than this, where 1 is a drum hit.
const CLEAN_NOISINESS: f32 = 0.012;
/// Notes that nobody gave count as a light drum kit does.
const UNGIVEN_NOISINESS: f32 = 0.05;
/// Up to this share of the mix may go unexplained even when every part is given.
const TIMID_SHARE: f32 = 0.1;
/// The means span a bar or two.
const MEMORY_SECONDS: f32 = 2.5;

/// What one frame showed.
pub struct Glimpse {
    /// From 0 to 1: how much it is like a drum hit.
    pub noisiness: f32,
    pub has_ungiven_notes: bool,
    /// The share of its power that the given notes leave.
    pub unexplained_share: f32,
}

#[derive(Clone, Copy)]
pub struct Busyness {
    /// Running means, in which each frame counts by its power.
    power: f32,
    noisiness: f32,
    ungiven_share: f32,
    /// In this one every frame counts alike.
    unexplained_share: f32,
}

impl Busyness {
    pub const CALM: Self = Self {
        power: 0.0,
        noisiness: 0.0,
        ungiven_share: 0.0,
        unexplained_share: TIMID_SHARE,
    };

    /// Whether one frame has no more noise than bows and hammers make.
    pub fn is_clean(noisiness: f32, frame: &Frame) -> bool {
        as_in_studio(noisiness, frame) < CLEAN_NOISINESS
    }

    pub fn follow(&mut self, glimpse: Glimpse, power: f32, frame: &Frame) {
        let step = frame.framing.smoothing(MEMORY_SECONDS);
        if power.is_normal() && (glimpse.noisiness + glimpse.unexplained_share).is_finite() {
            self.power += (power - self.power) * step;
            // The small additions keep the means clear of the denormals.
            let approach = |mean: &mut f32, value: f32, step: f32| {
                *mean += (value + f32::EPSILON - *mean) * step;
            };
            let share = step * power / self.power;
            approach(
                &mut self.noisiness,
                as_in_studio(glimpse.noisiness, frame),
                share,
            );
            approach(
                &mut self.ungiven_share,
                glimpse.has_ungiven_notes.into(),
                share,
            );
            approach(&mut self.unexplained_share, glimpse.unexplained_share, step);
        }
    }

    /// From 0, for a mix that has been clean, to 1.
    pub fn noise(&self) -> f32 {
        beyond_clean(self.noisiness)
    }

    /// From 0, where the given parts are the whole mix, to 1.
    pub fn doubt(&self) -> f32 {
        beyond_clean(self.noisiness + UNGIVEN_NOISINESS * self.ungiven_share)
    }

    /// From 0 to 1: how much of the mix is a backing.
    pub fn backing(&self) -> f32 {
        ((self.unexplained_share - TIMID_SHARE) / (1.0 - TIMID_SHARE)).max(0.0)
    }
}

/// In a short window all sound looks noisier.
fn as_in_studio(noisiness: f32, frame: &Frame) -> f32 {
    noisiness * frame.framing.pace()
}

/// It begins where a mix is no longer clean, and is whole at twice that.
fn beyond_clean(noisiness: f32) -> f32 {
    (noisiness / CLEAN_NOISINESS - 1.0).clamp(0.0, 1.0)
}

//! Whether the guide leaves any instrument out.
//!
//! With every part given, all that is heard beside them is their own early attacks and late tails,
//! and modelling those as other notes would send them to the rest. So heard notes are cued only
//! while, lately, lasting notes have been heard that the guide knows nothing of.

use crate::Framing;

/// How long the share of frames with such a note is averaged over.
const MEMORY_SECONDS: f32 = 2.0;
/// One missing part is heard in most frames, and a complete guide leaves something in a few.
const NEEDED_SHARE: f32 = 0.25;
/// Most guides are incomplete, so the listener starts out needed.
const STARTING_SHARE: f32 = 0.45;

pub struct Need {
    share: f32,
    step: f32,
}

impl Need {
    pub fn new(framing: &Framing) -> Self {
        Self {
            share: STARTING_SHARE,
            step: framing.smoothing(MEMORY_SECONDS),
        }
    }

    pub fn reset(&mut self) {
        self.share = STARTING_SHARE;
    }

    /// Counts one frame in which given notes sound.
    pub fn count(&mut self, heard_a_stranger: bool) {
        // Stopping short of 0 keeps the share clear of the denormals.
        let target = if heard_a_stranger { 1.0 } else { f32::EPSILON };
        self.share += (target - self.share) * self.step;
    }

    pub fn is_felt(&self) -> bool {
        self.share > NEEDED_SHARE
    }
}

//! Whether a part is sung: the one answer, for the model, the listener and the weighting.
//!
//! A voice never holds its pitch. Its glides come from the guide's bends, from the sidechain, or
//! from `guide/singer`, which finds them where the guide has none.

use super::numbers::numbers;
use crate::Framing;

/// A part whose pitch glides this fast on average is half a singer, judged over this long.
const SINGER_SEMITONES_PER_SECOND: f32 = 1.0;
const GLIDE_SECONDS: f32 = 1.0;

#[derive(Clone, Copy, Default)]
pub struct Singing {
    glide_semitones_per_second: f32,
}

numbers!(Singing: glide_semitones_per_second);

impl Singing {
    /// Takes how far a held note glides in one window, and the share of it that the note fills.
    pub fn learn(&mut self, semitones: f32, activity: f32, framing: &Framing) {
        let step = activity * framing.smoothing(GLIDE_SECONDS);
        self.glide_semitones_per_second +=
            (semitones / framing.window_seconds() - self.glide_semitones_per_second) * step;
    }

    pub fn approach(&mut self, other: &Self, share: f32) {
        self.glide_semitones_per_second +=
            (other.glide_semitones_per_second - self.glide_semitones_per_second) * share;
    }

    /// From 0, for an instrument that holds its pitch, to 1 for a voice.
    pub fn share(&self) -> f32 {
        (self.glide_semitones_per_second / SINGER_SEMITONES_PER_SECOND - 0.5).clamp(0.0, 1.0)
    }

    pub fn is_sung(&self) -> bool {
        self.share() > 0.5
    }
}

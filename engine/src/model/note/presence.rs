//! Whether the audio bears a note out. A note that is not there leaves its lowest partials to
//! the guard and to the notes that are.

use super::pitch::Pitch;
use super::trajectory::Trajectory;
use crate::Framing;
use crate::model::partials::{Partials, harmonic_numbers};

/// A real note holds this share of the power around its partials in a Studio window, even under
/// other notes. One that holds a third of it is taken for absent, and one far under that
/// fades to silence.
const PRESENT_PURITY: f32 = 0.3;
const ABSENT_PURITY: f32 = 0.1;
const AUDIBLE_PURITY: f32 = 0.06;
const SILENT_PURITY: f32 = 0.02;
/// A note that stays this far from its guide is nearer to its neighbour, and has only found that
/// one's partials. Its distance is the mean over a cycle of vibrato.
const ASTRAY_CENTS: f32 = 63.0;
const STRAY_SECONDS: f32 = 0.08;
/// Presence outlasts a beat between two partials.
const PRESENCE_SECONDS: f32 = 0.06;
/// A note is judged only while it fills this much of the window.
const JUDGED_ACTIVITY: f32 = 0.7;

#[derive(Clone, Copy)]
pub struct Presence {
    purity: f32,
    strayed_cents: f32,
}

impl Presence {
    /// A note is believed until it has been judged.
    pub fn presumed() -> Self {
        Self {
            purity: PRESENT_PURITY,
            strayed_cents: 0.0,
        }
    }

    /// From 0 to 1.
    pub fn probability(self) -> f32 {
        self.between(ABSENT_PURITY, PRESENT_PURITY)
    }

    /// How much of the note is played, from 0 to 1.
    pub fn audibility(self) -> f32 {
        self.between(SILENT_PURITY, AUDIBLE_PURITY)
    }

    fn between(self, low: f32, high: f32) -> f32 {
        ((self.purity - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// Gives the new probability, unless too little of the note is in this frame to judge.
    pub fn judge(
        &mut self,
        purity: Partials,
        pitch: &Pitch,
        trajectory: &Trajectory,
        framing: &Framing,
    ) -> Option<f32> {
        (trajectory.activity > JUDGED_ACTIVITY && pitch.count() > 0).then(|| {
            let cents =
                1200.0 * pitch.error_octaves(trajectory) + 100.0 * trajectory.detune_semitones;
            self.strayed_cents +=
                (cents - self.strayed_cents) * framing.smoothing(STRAY_SECONDS) * framing.pace();
            let weights = pitch.modelled() / harmonic_numbers().squared();
            // In a short window more partials share each bin.
            let seen = (purity * weights).sum() / weights.sum() / framing.pace().sqrt();
            let seen = if self.strayed_cents.abs() < ASTRAY_CENTS {
                seen
            } else {
                0.0
            };
            self.purity += (seen - self.purity) * framing.smoothing(PRESENCE_SECONDS);
            self.probability()
        })
    }
}

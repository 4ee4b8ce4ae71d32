//! Whether the audio bears the notes out. A note that is not there leaves its lowest partials to
//! the guard and to the notes that are.

use super::note::{Note, harmonic_numbers};
use super::pitch;
use crate::Origin;
use crate::frame::Frame;

/// A real note holds at least this share of the power around its partials, even under others,
/// and one that holds less than this is not there.
const PRESENT_PURITY: f32 = 0.15;
const ABSENT_PURITY: f32 = 0.03;
/// Presence outlasts a beat between two partials.
const PRESENCE_SECONDS: f32 = 0.06;
/// A note is judged only while it fills this much of the window.
const JUDGED_ACTIVITY: f32 = 0.7;
/// The guide does not match when this share of its notes has been absent for about this long.
const MISMATCH_SHARE: f32 = 0.5;
const MISMATCH_SECONDS: f32 = 2.0;

#[derive(Default)]
pub struct Agreement {
    absent_share: f32,
}

impl Agreement {
    pub fn is_poor(&self) -> bool {
        self.absent_share > MISMATCH_SHARE
    }

    pub fn judge(&mut self, notes: &mut [Note], frame: &Frame) {
        let (mut given, mut absent) = (0.0, 0.0);
        for note in notes
            .iter_mut()
            .filter(|note| note.course.activity > JUDGED_ACTIVITY && note.count > 0)
        {
            let weights = note.modelled() / harmonic_numbers().squared();
            let purity = if pitch::is_pinned(note) {
                0.0
            } else {
                (note.purity * weights).sum() / weights.sum()
            };
            let presence =
                ((purity - ABSENT_PURITY) / (PRESENT_PURITY - ABSENT_PURITY)).clamp(0.0, 1.0);
            note.presence += (presence - note.presence) * frame.framing.smoothing(PRESENCE_SECONDS);
            if note.cue.id.origin != Origin::Heard {
                given += 1.0;
                absent += 1.0 - note.presence;
            }
        }
        if given > 0.0 && f32::is_finite(absent) {
            self.absent_share +=
                (absent / given - self.absent_share) * frame.framing.smoothing(MISMATCH_SECONDS);
        }
    }
}

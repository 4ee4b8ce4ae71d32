//! Whether the audio bears the notes out. A note that is not there leaves its lowest partials to
//! the guard and to the notes that are.

use super::note::{Note, harmonic_numbers};

use crate::frame::Frame;
use crate::{Framing, Origin};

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
/// The guide does not match when this share of its notes has been absent for about this long.
const MISMATCH_SHARE: f32 = 0.2;
const MISMATCH_SECONDS: f32 = 2.0;

/// The evidence for one note.
#[derive(Clone, Copy)]
pub struct Support {
    purity: f32,
    strayed_cents: f32,
}

impl Support {
    /// A note is believed until it has been judged.
    pub fn presumed() -> Self {
        Self {
            purity: PRESENT_PURITY,
            strayed_cents: 0.0,
        }
    }

    /// From 0 to 1.
    pub fn presence(self) -> f32 {
        self.between(ABSENT_PURITY, PRESENT_PURITY)
    }

    /// How much of the note is played, from 0 to 1.
    pub fn audibility(self) -> f32 {
        self.between(SILENT_PURITY, AUDIBLE_PURITY)
    }

    fn between(self, low: f32, high: f32) -> f32 {
        ((self.purity - low) / (high - low)).clamp(0.0, 1.0)
    }

    fn of(note: &Note, framing: &Framing) -> Self {
        let Self {
            mut purity,
            mut strayed_cents,
        } = note.support;
        let cents = 1200.0 * (note.fundamental_bins / note.course.nominal_bins).log2()
            + 100.0 * note.course.detune_semitones;
        strayed_cents +=
            (cents - strayed_cents) * framing.smoothing(STRAY_SECONDS) * framing.pace();
        let weights = note.modelled() / harmonic_numbers().squared();
        // In a short window more partials share each bin.
        let seen = (note.purity * weights).sum() / weights.sum() / framing.pace().sqrt();
        let seen = if strayed_cents.abs() < ASTRAY_CENTS {
            seen
        } else {
            0.0
        };
        purity += (seen - purity) * framing.smoothing(PRESENCE_SECONDS);
        Self {
            purity,
            strayed_cents,
        }
    }
}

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
            note.support = Support::of(note, &frame.framing);
            if note.cue.id.origin != Origin::Heard {
                given += 1.0;
                absent += 1.0 - note.support.presence();
            }
        }
        if given > 0.0 && f32::is_finite(absent) {
            self.absent_share +=
                (absent / given - self.absent_share) * frame.framing.smoothing(MISMATCH_SECONDS);
        }
    }
}

//! The given notes that the mixture must hold: those that are cued, and those that still ring.

use arrayvec::ArrayVec;

use super::mixture::MOST_COMBS;
use super::search::MOST_HEARD;
use crate::frame::Frame;
use crate::guide::Cue;
use crate::{NoteId, NoteReport, Origin};

/// A note that fills less of the window than this has rung out.
const LEAST_ACTIVITY: f32 = 0.02;
const LINGER_SECONDS: f32 = 0.03;

#[derive(Clone, Copy)]
pub struct Given {
    pub id: NoteId,
    pub semitones: f32,
    /// The centre of the last frame that it sounded in.
    sounded_sample: i64,
}

#[derive(Default)]
pub struct GivenNotes {
    pub notes: ArrayVec<Given, { MOST_COMBS - MOST_HEARD }>,
}

impl GivenNotes {
    /// Notes what sounds in one of the mode's frames.
    pub fn update(&mut self, frame: &Frame, cues: &[Cue], modelled: &[NoteReport]) {
        let cued = cues.iter().map(|cue| (cue.id, cue.semitones()));
        let ringing = modelled.iter().filter(|note| {
            note.id.origin != Origin::Heard
                && note.offset_sample.is_some()
                && note.activity > LEAST_ACTIVITY
        });
        for (id, semitones) in ringing
            .map(|note| (note.id, note.given_semitones))
            .chain(cued)
        {
            let given = Given {
                id,
                semitones,
                sounded_sample: frame.centre_sample,
            };
            match self.notes.iter_mut().find(|known| known.id == id) {
                Some(known) => *known = given,
                None => drop(self.notes.try_push(given)),
            }
        }
    }

    /// Drops the notes that no longer sound in one of the listener's frames.
    pub fn expire(&mut self, frame: &Frame) {
        let oldest_sample = frame.centre_sample - frame.framing.samples(LINGER_SECONDS);
        self.notes
            .retain(|given| given.sounded_sample >= oldest_sample);
    }
}

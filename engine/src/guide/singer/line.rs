//! What the guide says of a part that plays one plain note at a time.

use crate::frame::Frame;
use crate::guide::Cue;
use crate::{NoteId, Origin};

/// The line's usual key is a mean over a phrase.
const REGISTER_SECONDS: f32 = 1.0;
/// A guide that has bent within this time gives the pitch itself.
const BENT_SECONDS: f32 = 2.0;
/// Legato notes overlap for less than this. Any longer, and they are a chord.
const OVERLAP_SECONDS: f32 = 0.08;
const CHORD_SECONDS: f32 = 0.5;
/// A voice may go on for this long without a note, as when the guide has missed one.
const LONGEST_GAP_SECONDS: f32 = 0.6;

#[derive(Clone, Copy)]
pub struct Line {
    /// The note at the instant that is being tracked.
    pub note: Cue,
    pub earlier_semitones: f32,
    /// That of a note which starts after that instant, or else the same as now.
    pub later_semitones: f32,
    pub usual_semitones: f32,
    /// Until then the part is chords, or has its own bends.
    plain_from_sample: i64,
    latest: NoteId,
}

impl Line {
    pub fn new(note: &Cue) -> Self {
        Self {
            note: *note,
            earlier_semitones: note.semitones(),
            later_semitones: note.semitones(),
            usual_semitones: note.semitones(),
            plain_from_sample: i64::MIN,
            latest: note.id,
        }
    }

    /// Takes the part's cues in every frame. The tracked instant is `at_sample`.
    pub fn follow<'a>(
        &mut self,
        cues: impl Iterator<Item = &'a Cue>,
        at_sample: i64,
        frame: &Frame,
    ) {
        let (framing, mut held) = (&frame.framing, 0);
        let mut wait = |seconds: f32| {
            self.plain_from_sample = self
                .plain_from_sample
                .max(at_sample + framing.samples(seconds));
        };
        let (mut current, mut is_cued) = (self.note, false);
        for cue in cues.filter(|cue| cue.id.origin == Origin::Midi) {
            if cue
                .contour_semitones
                .iter()
                .any(|&point| point != cue.semitones())
            {
                wait(BENT_SECONDS);
            }
            let is_held = cue.offset_sample.is_none();
            held += u8::from(
                is_held && cue.onset_sample + framing.samples(OVERLAP_SECONDS) < at_sample,
            );
            if cue.id >= self.latest {
                (self.latest, self.later_semitones) = (cue.id, cue.semitones());
            }
            let is_over = current
                .offset_sample
                .is_some_and(|offset| offset < at_sample);
            if cue.id == current.id
                || cue.id > current.id && (cue.onset_sample <= at_sample || is_over)
            {
                (current, is_cued) = (*cue, true);
            }
        }
        if held > 1 {
            wait(CHORD_SECONDS);
        }
        if !is_cued {
            current.offset_sample.get_or_insert(at_sample);
        }
        if current.id != self.note.id {
            self.earlier_semitones = self.note.semitones();
        }
        self.note = current;
        if is_cued {
            self.usual_semitones +=
                (current.semitones() - self.usual_semitones) * framing.smoothing(REGISTER_SECONDS);
        }
    }

    /// Whether a voice could be singing it.
    pub fn is_trackable(&self, at_sample: i64, frame: &Frame) -> bool {
        let gap_samples = frame.framing.samples(LONGEST_GAP_SECONDS);
        at_sample >= self.plain_from_sample
            && self
                .note
                .offset_sample
                .is_none_or(|offset| at_sample < offset + gap_samples)
    }
}

//! The given notes that the mixture must hold: those that are cued, and those that still ring.

use arrayvec::ArrayVec;

use super::mixture::MOST_COMBS;
use super::search::MOST_HEARD;
use crate::dsp::units::KEYS;
use crate::frame::Frame;
use crate::guide::Cues;
use crate::{Framing, Kind, NoteId, NoteReport, Origin, Part, Stage};

/// A note that fills less of the window than this has rung out.
const LEAST_ACTIVITY: f32 = 0.02;
/// How far a given note may be from its cue. One that the model does not find in the audio may be
/// a wrong note, and must not stray onto the right one and hide it.
const REACH_SEMITONES: f32 = 0.5;
const ABSENT_REACH_SEMITONES: f32 = 0.2;
const LEAST_PRESENCE: f32 = 0.5;
/// In a rest shorter than this, what is heard is still the given notes' tails.
const BREATH_SECONDS: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct Given {
    pub id: NoteId,
    pub semitones: f32,
    /// How far from that it may be found.
    pub reach_semitones: f32,
    pub is_sung: bool,
    /// The centre of the last frame that it sounded in.
    sounded_sample: i64,
}

pub struct GivenNotes {
    pub notes: ArrayVec<Given, { MOST_COMBS - MOST_HEARD }>,
    /// When each key last sounded, also for the notes that did not fit into `notes`.
    key_samples: [i64; KEYS],
    /// The earliest time at which a note still counts as sounding.
    now_sample: i64,
    breath_samples: i64,
    /// Those that have had or announced a note. By [`Part::index`].
    parts: [bool; Part::COUNT],
}

impl GivenNotes {
    pub fn new(framing: &Framing) -> Self {
        Self {
            notes: ArrayVec::new(),
            key_samples: [i64::MIN; KEYS],
            now_sample: 0,
            parts: [false; Part::COUNT],
            breath_samples: framing.samples(BREATH_SECONDS),
        }
    }

    /// Notes what sounds in one of the mode's frames.
    pub fn update(&mut self, frame: &Frame, cues: &Cues, modelled: &[NoteReport]) {
        for (is_known, ahead) in self.parts.iter_mut().zip(cues.ahead_seconds) {
            *is_known |= ahead.is_some();
        }
        for part in cues.notes.iter().filter_map(|cue| cue.part) {
            self.parts[part.index()] = true;
        }
        let cued = cues.notes.iter().map(|cue| (cue.id, cue.semitones()));
        let ringing = modelled.iter().filter(|note| {
            note.id.origin != Origin::Heard
                && note.offset_sample.is_some()
                && note.activity > LEAST_ACTIVITY
        });
        let ringing = ringing.map(|note| (note.id, note.given_semitones));
        for (id, semitones) in ringing.chain(cued) {
            let report = modelled.iter().find(|note| note.id == id);
            let is_absent = report.is_some_and(|note| note.presence < LEAST_PRESENCE);
            self.key_samples[key_of(semitones)] = frame.centre_sample;
            self.hold(Given {
                id,
                semitones,
                reach_semitones: if is_absent {
                    ABSENT_REACH_SEMITONES
                } else {
                    REACH_SEMITONES
                },
                is_sung: report.is_some_and(|note| note.kind == Kind::Sung)
                    && frame.stages.runs(Stage::Masking),
                sounded_sample: frame.centre_sample,
            });
        }
    }

    /// Drops the notes that no longer sound in one of the listener's frames.
    pub fn expire(&mut self, frame: &Frame) {
        let now_sample = frame.centre_sample - frame.framing.hop_samples as i64;
        self.notes
            .retain(|given| given.sounded_sample >= now_sample);
        self.now_sample = now_sample;
    }

    /// Whether a given note for which the mixture may have had no room sounds at this pitch.
    pub fn crowded_out(&self, semitones: f32) -> bool {
        self.notes.is_full() && self.key_samples[key_of(semitones)] >= self.now_sample
    }

    /// Whether the guide has been silent for longer than a breath between phrases.
    pub fn have_stopped(&self) -> bool {
        let since_sample = self.now_sample - self.breath_samples;
        self.key_samples.iter().all(|&sample| sample < since_sample)
    }

    pub fn part_count(&self) -> usize {
        self.parts.iter().filter(|&&is_known| is_known).count()
    }

    fn hold(&mut self, given: Given) {
        if let Some(known) = self.notes.iter_mut().find(|known| known.id == given.id) {
            *known = given;
        } else {
            let _ = self.notes.try_push(given);
        }
    }
}

fn key_of(semitones: f32) -> usize {
    ((semitones + 0.5) as usize).min(KEYS - 1)
}

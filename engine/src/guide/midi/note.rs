//! One MIDI note, from its note-on until the model has taken its ending over.

use super::channels::REST_CHANNEL;
use super::curve::{Curve, Timing};
use crate::frame::Frame;
use crate::guide::Cue;
use crate::guide::given::{HIGHEST_KEY, contour_samples, on_keyboard, tuning_semitones};
use crate::*;

/// Room for a full model, and for as many new notes to replace it within one hop.
pub const CAPACITY: usize = 2 * MAX_NOTES;
/// A lifted note with less presence than this, for this long, has died or has lost its note-off.
const ABSENT_PRESENCE: f32 = 0.1;
const LONGEST_ABSENCE_SECONDS: f32 = 1.0;
/// The same for a note that a stop left in doubt: long enough for a gap between two bow strokes.
const LONGEST_DOUBT_SECONDS: f32 = 0.25;

/// Who holds a key. Few hosts say, so this goes by what the transport did meanwhile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    /// A sequencer, as far as is known.
    Unknown,
    /// It was down well before the transport started.
    Player,
    /// It was still down after a stop: a player's, or its note-off was never sent.
    InDoubt,
}

/// What the model has been told of a note.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// There was no room for it, and it stays out.
    LeftOut,
    Waiting,
    Cued,
}

/// How far a note has come with its voice.
#[derive(Clone, Copy, PartialEq)]
pub enum Assignment {
    New,
    Loose { seconds: f32 },
    Settled,
    Left,
}

pub struct Note {
    pub serial: u64,
    pub channel: u8,
    pub key: u8,
    pub voice_id: Option<i32>,
    pub velocity: f32,
    pub onset_sample: i64,
    pub offset_sample: Option<i64>,
    /// How many note-offs it takes to lift the key. More than one if it was struck while down.
    pub presses: u8,
    /// The sostenuto pedal went down while it sounded.
    pub latched: bool,
    /// A score's pedal holds it, until a note-off that names it.
    pub is_pedalled: bool,
    /// Its key has had a note-off, so it sounds only by a pedal or by a count that may be wrong.
    pub was_lifted: bool,
    /// For how long since then the audio has not borne it out.
    pub absent_seconds: f32,
    pub coarse_tuning_semitones: i32,
    pub base_tuning_semitones: f32,
    pub own_tuning_semitones: f32,
    pub gain: f32,
    pub holder: Holder,
    pub curve: Curve,
    /// Its part in [`PartsBy::Voice`].
    pub voice: Part,
    pub assignment: Assignment,
    pub standing: Standing,
}

impl Note {
    pub fn id(&self) -> NoteId {
        NoteId {
            origin: Origin::Midi,
            serial: self.serial,
        }
    }

    pub fn sounds(&self) -> bool {
        self.offset_sample.is_none()
    }

    pub fn is_down(&self) -> bool {
        self.presses > 0
    }

    pub fn is_of_rest(&self) -> bool {
        self.channel == REST_CHANNEL
    }

    pub fn matches(&self, wanted: NoteMatch) -> bool {
        let same_voice = match (wanted.voice_id, self.voice_id) {
            (None, _) => true,
            // Some hosts number a note's later events but not its note-on.
            (Some(_), None) => wanted.key.is_some(),
            (Some(wanted), Some(own)) => wanted == own,
        };
        self.sounds()
            && same_voice
            && wanted.channel.is_none_or(|channel| channel == self.channel)
            && wanted.key.is_none_or(|key| key == self.key)
    }

    pub fn pedal(&mut self) {
        (self.presses, self.is_pedalled, self.was_lifted) = (0, true, true);
    }

    pub fn end(&mut self, sample: i64) {
        let offset_sample = sample.max(self.onset_sample);
        self.presses = 0;
        self.offset_sample = Some(offset_sample);
        self.curve.end(offset_sample);
    }

    /// Frees the model of notes that died under the pedal, and of those that would be stuck.
    pub fn end_if_absent(&mut self, frame: &Frame, modelled: &[NoteReport]) {
        let longest_seconds = match self.holder {
            _ if !self.sounds() => return,
            Holder::InDoubt => LONGEST_DOUBT_SECONDS,
            _ if self.was_lifted && self.standing == Standing::Cued && !frame.silent => {
                LONGEST_ABSENCE_SECONDS
            }
            _ => return,
        };
        let presence = self.report(modelled).map_or(0.0, |report| report.presence);
        if presence >= ABSENT_PRESENCE && !frame.silent {
            self.absent_seconds = 0.0;
        } else {
            self.absent_seconds += frame.framing.hop_seconds();
        }
        if self.absent_seconds >= longest_seconds {
            self.end(frame.centre_sample);
        }
    }

    pub fn report<'a>(&self, modelled: &'a [NoteReport]) -> Option<&'a NoteReport> {
        modelled.iter().find(|report| report.id == self.id())
    }

    /// Whether the note has anything to say about this frame.
    pub fn guides(&self, frame: &Frame) -> bool {
        let wanted = match frame.settings.guide {
            GuideSource::Midi => true,
            GuideSource::Sidechain => self.part(&frame.settings) != Some(Part::FIRST),
            GuideSource::Auto => false,
        };
        let has_length = self.offset_sample != Some(self.onset_sample);
        wanted
            && (has_length || self.standing == Standing::Cued)
            && self.onset_sample < frame.end_sample()
            && (0..=i32::from(HIGHEST_KEY)).contains(&self.sounding_key(&frame.settings))
    }

    pub fn cue(&self, frame: &Frame, timing: Timing) -> Cue {
        let key = self.sounding_key(&frame.settings);
        let unbent_semitones = key as f32 + tuning_semitones(&frame.settings);
        Cue {
            id: self.id(),
            part: self.part(&frame.settings),
            key: key as u8,
            contour_semitones: contour_samples(frame).map(|sample| {
                on_keyboard(unbent_semitones + self.curve.semitones_at(sample, timing))
            }),
            onset_sample: self.onset_sample,
            offset_sample: self.offset_sample,
            velocity: self.velocity,
        }
    }

    fn sounding_key(&self, settings: &Settings) -> i32 {
        i32::from(self.key) + self.coarse_tuning_semitones + settings.transpose_semitones
    }

    fn part(&self, settings: &Settings) -> Option<Part> {
        (part_of(self.channel, self.key, settings).or(Some(self.voice)))
            .filter(|_| !self.is_of_rest())
    }
}

/// `None` where that depends on the other notes.
pub fn part_of(channel: u8, key: u8, settings: &Settings) -> Option<Part> {
    Part::from_index(match settings.parts_by {
        PartsBy::Channel => usize::from(channel),
        PartsBy::Mpe => 0,
        PartsBy::Voice => return None,
        PartsBy::KeySplit => usize::from(key < settings.split_key),
    })
}

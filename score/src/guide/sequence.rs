//! The one form in which a score is played: for a player that may start anywhere, beside live MIDI.
//!
//! Each note carries its own tuning, and has the pedals worked into its length. So no channel holds
//! anything that would have to be chased, or that would outlast the score.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::Result;
use untutti_engine::{Event, MAX_NOTES, NoteMatch, Part};

use super::edits::Homes;
use super::parts::Parts;
use super::{Performance, file_warnings};
use crate::identity::{Identity, to_microsecond};
use crate::score::{HIGHEST_KEY, check_event_count};
use crate::{Dealing, Score, Warning};

/// What sounds is listed before every so many notes, which bounds the work of a jump.
const LANDMARK_NOTES: usize = 64;
/// Closer changes of a note's tuning are one. The engine thins them much further.
const CLOSEST_TUNINGS_SECONDS: f64 = 0.001;
/// More than a sample at the lowest rate, so that a note's events keep their order at any rate.
const SHORTEST_STEP_SECONDS: f64 = 0.0002;

/// A note from its start until it is damped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SequencedNote {
    pub start_seconds: f64,
    pub end_seconds: f64,
    /// The engine's channel, from 0, or `None` for the rest.
    pub channel: Option<u8>,
    pub key: u8,
    /// From 0 to 1.
    pub velocity: f32,
    pub identity: Identity,
    /// How much louder than in the recording it comes out.
    pub gain_db: f32,
    pub is_muted: bool,
    pub is_edited: bool,
    /// From then on only a pedal holds it.
    pub(super) lifted_seconds: Option<f64>,
    pub(super) tunings: Range<u32>,
    /// The index of its sound in the performance, unless an edit added it.
    pub(super) sound: Option<u32>,
}

/// Once it is made, reading it never allocates.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sequence {
    /// The parts that are known to have notes, and their names, which may be empty.
    pub parts: BTreeMap<Part, String>,
    /// The tracks that could be parts, by their numbers from 1, and their names.
    pub pitched_tracks: BTreeMap<usize, String>,
    pub warnings: Vec<Warning>,
    pub(super) homes: Homes,
    pub(super) notes: Vec<SequencedNote>,
    pub(super) tunings: Vec<(f64, f32)>,
    /// For every [`LANDMARK_NOTES`] notes, the earlier ones that outlast the last start before.
    landmarks: Vec<Vec<u32>>,
}

impl Sequence {
    /// Of more notes at once, a jump finds only the latest. It is all that the engine can hold.
    pub const MOST_AT_ONCE: usize = 2 * MAX_NOTES;

    /// Fails if a track that `dealing` names is not there.
    pub fn new(score: &Score, dealing: &Dealing) -> Result<Self> {
        let performance = Performance::new(score, dealing)?;
        let parts = Parts::deal(score, &performance, dealing)?;
        Self::of(score, &performance, &parts)
    }

    pub(super) fn of(score: &Score, performance: &Performance, parts: &Parts) -> Result<Self> {
        let warnings = file_warnings(score, performance, parts).into_iter();
        let mut sequence = Self {
            parts: parts.names.clone(),
            pitched_tracks: pitched_tracks(score, performance),
            warnings: warnings.map(|it| it.1).collect(),
            homes: Homes::new(performance, parts),
            notes: Vec::with_capacity(performance.sounds.len()),
            ..Self::default()
        };
        let mut changes = 0;
        let played = performance.sounds.iter().zip(&performance.strokes);
        for (index, (sound, stroke)) in played.enumerate() {
            // A project keeps no finer times, and must play what its file would.
            let [start_seconds, lifted_seconds, end_seconds] = [
                sound.span.note.start_seconds,
                stroke.lifted_seconds,
                stroke.end_seconds,
            ]
            .map(to_microsecond);
            // A note of no length still rings.
            let end_seconds = end_seconds.max(start_seconds + 2.0 * SHORTEST_STEP_SECONDS);
            let last_seconds = end_seconds - SHORTEST_STEP_SECONDS;
            let key = u8::try_from(stroke.key).ok();
            let Some(key) = key.filter(|&key| key <= HIGHEST_KEY) else {
                continue;
            };
            let tunings = Vec::from_iter(performance.tunings(index));
            changes += tunings.len();
            check_event_count(changes)?;
            let tunings = sequence.add_tunings(thinned(tunings, last_seconds));
            let tag = score.entries[sound.span.entry].tag;
            sequence.notes.push(SequencedNote {
                start_seconds,
                end_seconds,
                channel: parts.channels[sound.strand],
                key,
                velocity: sound.span.note.velocity,
                identity: Identity::of(&sound.span, tag),
                gain_db: tag.gain_db,
                is_muted: tag.is_muted,
                is_edited: false,
                lifted_seconds: Some(lifted_seconds).filter(|&seconds| seconds < last_seconds),
                tunings,
                sound: Some(index as u32),
            });
        }
        sequence.set_landmarks();
        Ok(sequence)
    }

    /// In the order in which they start.
    pub fn notes(&self) -> &[SequencedNote] {
        &self.notes
    }

    /// The note-on for the note with this index, and what matches that note and no live one.
    pub fn strike(&self, index: usize) -> (Event, NoteMatch) {
        self.notes[index].strike(index as u32)
    }

    /// How far a note is from its key, in semitones, from each of these times on.
    pub fn tunings(&self, note: &SequencedNote) -> &[(f64, f32)] {
        let range = note.tunings.start as usize..note.tunings.end as usize;
        self.tunings.get(range).unwrap_or_default()
    }

    /// The few among the first `started` notes that may still sound once all those have begun.
    pub fn lingering(&self, started: usize) -> impl Iterator<Item = usize> {
        let started = started.min(self.notes.len());
        let landmark = started / LANDMARK_NOTES;
        let earlier = self.landmarks.get(landmark).into_iter().flatten();
        (earlier.map(|&index| index as usize)).chain(landmark * LANDMARK_NOTES..started)
    }

    /// The indices of the notes that sound at some time within `seconds`, in order.
    pub fn during(&self, seconds: Range<f64>) -> impl Iterator<Item = usize> {
        let [first, end] = [seconds.start, seconds.end]
            .map(|seconds| (self.notes).partition_point(|note| note.start_seconds <= seconds));
        let lasts = move |&index: &usize| self.notes[index].end_seconds > seconds.start;
        self.lingering(first).filter(lasts).chain(first..end)
    }

    pub(super) fn add_tunings(&mut self, tunings: Vec<(f64, f32)>) -> Range<u32> {
        let first = self.tunings.len() as u32;
        self.tunings.extend(tunings);
        first..self.tunings.len() as u32
    }

    pub(super) fn set_landmarks(&mut self) {
        let (notes, mut sounding) = (&self.notes, Vec::new());
        self.landmarks = vec![Vec::new()];
        for end in (LANDMARK_NOTES..=notes.len()).step_by(LANDMARK_NOTES) {
            let last_start_seconds = notes[end - 1].start_seconds;
            sounding.extend((end - LANDMARK_NOTES) as u32..end as u32);
            sounding.retain(|&index| notes[index as usize].end_seconds > last_start_seconds);
            sounding.drain(..sounding.len().saturating_sub(Self::MOST_AT_ONCE));
            self.landmarks.push(sounding.clone());
        }
    }
}

impl SequencedNote {
    /// Its note-on under this number, and what its later events match it by.
    pub(super) fn strike(&self, number: u32) -> (Event, NoteMatch) {
        // Hosts count their notes upwards from 0, and keep -1 for none.
        let voice_id = i32::MIN + (number % i32::MAX as u32) as i32;
        let (key, velocity) = (self.key, self.velocity);
        let note_on = match self.channel {
            Some(channel) => Event::NoteOn {
                channel,
                key,
                velocity,
                voice_id: Some(voice_id),
            },
            None => Event::RestNoteOn {
                key,
                velocity,
                voice_id,
            },
        };
        let notes = NoteMatch {
            voice_id: Some(voice_id),
            ..NoteMatch::ANY
        };
        (note_on, notes)
    }
}

/// In order, and with none from `last_seconds` on.
fn thinned(mut tunings: Vec<(f64, f32)>, last_seconds: f64) -> Vec<(f64, f32)> {
    tunings.retain_mut(|(seconds, _)| {
        *seconds = to_microsecond(*seconds);
        *seconds < last_seconds
    });
    tunings.sort_by(|a, b| a.0.total_cmp(&b.0));
    tunings.dedup_by(|later, earlier| {
        let is_close = later.0 - earlier.0 < CLOSEST_TUNINGS_SECONDS;
        earlier.1 = if is_close { later.1 } else { earlier.1 };
        is_close
    });
    tunings
}

fn pitched_tracks(score: &Score, performance: &Performance) -> BTreeMap<usize, String> {
    let lanes = performance.strands.lanes().iter();
    let pitched: BTreeSet<_> = lanes.map(|lane| lane.track).collect();
    (1..)
        .zip(score.tracks_with_notes())
        .filter(|(_, track)| pitched.contains(track))
        .map(|(number, track)| (number, score.tracks[track].name.clone()))
        .collect()
}

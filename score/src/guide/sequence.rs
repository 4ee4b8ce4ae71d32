//! A score for a player that may start anywhere, beside live MIDI.
//!
//! Each note carries its own tuning, and has the pedal worked into its length. So no channel holds
//! anything that would have to be chased, or that would outlast the score.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::Result;
use untutti_engine::{Event, MAX_NOTES, NoteMatch, Part};

use super::events::numbered;
use super::parts::Parts;
use super::{Performance, file_warnings};
use crate::score::check_event_count;
use crate::{Dealing, Score, Warning};

/// What sounds is listed before every so many notes, which bounds the work of a jump.
const LANDMARK_NOTES: usize = 64;
/// Closer changes of a note's tuning are one. The engine thins them much further.
const CLOSEST_TUNINGS_SECONDS: f64 = 0.001;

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
    tunings: Range<u32>,
}

/// Once it is made, none of its methods allocates.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sequence {
    /// The parts that are known to have notes, and their names, which may be empty.
    pub parts: BTreeMap<Part, String>,
    /// The tracks that could be parts, by their numbers from 1, and their names.
    pub pitched_tracks: BTreeMap<usize, String>,
    pub warnings: Vec<Warning>,
    notes: Vec<SequencedNote>,
    tunings: Vec<(f64, f32)>,
    /// For every [`LANDMARK_NOTES`] notes, the earlier ones that outlast the last start before.
    landmarks: Vec<Vec<u32>>,
}

impl Sequence {
    /// Of more notes at once, a jump finds only the latest. It is all that the engine can hold.
    pub const MOST_AT_ONCE: usize = 2 * MAX_NOTES;

    /// Fails if a chosen track is not there.
    pub fn new(score: &Score, dealing: &Dealing) -> Result<Self> {
        let performance = Performance::new(score, dealing)?;
        let parts = Parts::deal(score, &performance.strands, dealing)?;
        let warnings = file_warnings(score, &performance).into_iter();
        let mut sequence = Self {
            parts: parts.names,
            pitched_tracks: pitched_tracks(score, &performance),
            warnings: warnings.chain(parts.warnings).map(|it| it.1).collect(),
            notes: Vec::with_capacity(performance.sounds.len()),
            ..Self::default()
        };
        let mut changes = 0;
        for (index, sound) in performance.sounds.iter().enumerate() {
            let note = sound.span.note;
            if sound.damped_seconds > note.start_seconds {
                let first = sequence.tunings.len();
                let mut tunings = Vec::from_iter(performance.tunings(index));
                changes += tunings.len();
                check_event_count(changes)?;
                tunings.sort_by(|a, b| a.0.total_cmp(&b.0));
                tunings.dedup_by(|later, earlier| {
                    let is_close = later.0 - earlier.0 < CLOSEST_TUNINGS_SECONDS;
                    earlier.1 = if is_close { later.1 } else { earlier.1 };
                    is_close
                });
                sequence.tunings.extend(tunings);
                sequence.notes.push(SequencedNote {
                    start_seconds: note.start_seconds,
                    end_seconds: sound.damped_seconds,
                    channel: parts.channels[sound.strand],
                    key: note.key,
                    velocity: note.velocity,
                    tunings: first as u32..sequence.tunings.len() as u32,
                });
            }
        }
        sequence.landmarks = landmarks(&sequence.notes);
        Ok(sequence)
    }

    /// In the order in which they start.
    pub fn notes(&self) -> &[SequencedNote] {
        &self.notes
    }

    /// The note-on for the note with this index, and what matches that note and no live one.
    pub fn strike(&self, index: usize) -> (Event, NoteMatch) {
        let note = &self.notes[index];
        numbered(index, note.channel, note.key, note.velocity)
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
}

fn landmarks(notes: &[SequencedNote]) -> Vec<Vec<u32>> {
    let (mut landmarks, mut sounding) = (vec![Vec::new()], Vec::new());
    for end in (LANDMARK_NOTES..=notes.len()).step_by(LANDMARK_NOTES) {
        sounding.extend((end - LANDMARK_NOTES) as u32..end as u32);
        sounding.retain(|&index| notes[index as usize].end_seconds > notes[end - 1].start_seconds);
        sounding.drain(..sounding.len().saturating_sub(Sequence::MOST_AT_ONCE));
        landmarks.push(sounding.clone());
    }
    landmarks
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

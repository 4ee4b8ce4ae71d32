//! Plain lists of notes, to and from MIDI files.

use std::path::Path;

use anyhow::Result;
use untutti_score::Score;

/// A key that is held for a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    /// From 0.
    pub channel: u8,
    pub key: u8,
    /// From 0 to 1.
    pub velocity: f32,
    pub start_seconds: f64,
    pub end_seconds: f64,
}

impl Note {
    pub(crate) fn of(note: untutti_score::Note) -> Self {
        Self {
            channel: note.channel,
            key: note.key,
            velocity: note.velocity,
            start_seconds: note.start_seconds,
            end_seconds: note.end_seconds,
        }
    }
}

/// The notes of every channel of a score, in the order in which they start.
pub fn read_notes(path: &Path) -> Result<Vec<Note>> {
    Ok(super::read_score(path)?
        .notes()
        .into_iter()
        .map(Note::of)
        .collect())
}

/// A type 1 file at 120 beats a minute: a tempo track, and then a track for each channel.
pub fn encode_notes(notes: &[Note]) -> Result<Vec<u8>> {
    let note = |note: &Note| {
        let seconds = note.start_seconds..note.end_seconds;
        untutti_score::Note::new(note.channel, note.key, note.velocity, seconds)
    };
    Score::from_notes(&Vec::from_iter(notes.iter().map(note))).to_midi()
}

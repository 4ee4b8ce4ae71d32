//! Collects the notes that the listener heard. A note's last report has its best key and times.

use std::collections::BTreeMap;

use untutti_engine::{FrameReport, NoteId, Observer, Origin, Part};

use crate::midi::Note;
use crate::player::Sink;

/// Velocity goes with the square root of amplitude, as in General MIDI, so with this power of power.
const VELOCITY_EXPONENT: f32 = 0.25;

#[derive(Default)]
pub struct Transcription {
    /// Each with the greatest power that it reached.
    heard: BTreeMap<NoteId, (Note, f32)>,
}

impl Observer for Transcription {
    fn frame(&mut self, frame: &FrameReport<'_>) {
        let seconds = |sample: i64| sample.max(0) as f64 / f64::from(frame.framing.sample_rate_hz);
        for report in frame
            .notes
            .iter()
            .filter(|report| report.id.origin == Origin::Heard)
        {
            let note = Note {
                channel: report.part.map_or(0, Part::index) as u8,
                key: report.key,
                velocity: 1.0,
                start_seconds: seconds(report.onset_sample),
                end_seconds: seconds(report.offset_sample.unwrap_or(frame.centre_sample)),
            };
            let power = self.heard.get(&report.id).map_or(0.0, |known| known.1);
            self.heard
                .insert(report.id, (note, power.max(report.power)));
        }
    }
}

impl Sink for Transcription {}

impl Transcription {
    /// The notes in order, within a recording of this length.
    pub fn notes(self, length_seconds: f64) -> Vec<Note> {
        let loudest = self
            .heard
            .values()
            .fold(f32::MIN_POSITIVE, |loudest, known| known.1.max(loudest));
        let notes = self.heard.into_values().map(|(note, power)| Note {
            velocity: (power / loudest).powf(VELOCITY_EXPONENT),
            end_seconds: note.end_seconds.min(length_seconds),
            ..note
        });
        without_overlaps(notes.collect())
    }
}

/// A key cannot be down twice in a MIDI file, so a note that starts again takes over from itself.
fn without_overlaps(mut notes: Vec<Note>) -> Vec<Note> {
    notes.retain(|note| note.end_seconds > note.start_seconds);
    notes.sort_by(|a, b| a.start_seconds.total_cmp(&b.start_seconds));
    let mut latest = BTreeMap::new();
    for index in 0..notes.len() {
        let note = notes[index];
        if let Some(before) = latest.insert((note.channel, note.key), index) {
            let end_seconds = notes[before].end_seconds;
            notes[before].end_seconds = end_seconds.min(note.start_seconds);
            notes[index].end_seconds = end_seconds.max(note.end_seconds);
        }
    }
    notes.retain(|note| note.end_seconds > note.start_seconds);
    notes
}

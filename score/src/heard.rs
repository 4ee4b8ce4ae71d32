//! Transcription: writes down the notes that the listener hears, and makes them fit for a MIDI file.

use std::collections::BTreeMap;

use arrayvec::ArrayVec;
use untutti_engine::{FrameReport, MAX_NOTES, NoteReport, Origin, Part, Settings};

use crate::Note;

/// Velocity goes with the square root of amplitude, as in General MIDI, so with this power of power.
const VELOCITY_EXPONENT: f32 = 0.25;
/// Beside the parts of Auto, notes of no part get the channel after its last.
const REST_CHANNEL: u8 = *Settings::AUTO_PARTS.end();

/// A note that the engine has done with.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeardNote {
    pub part: Option<Part>,
    pub key: u8,
    pub start_seconds: f64,
    pub end_seconds: f64,
    /// The greatest that it reached.
    pub power: f32,
}

/// Follows the heard notes in the engine's reports. A note's last report has its best key and
/// times, so it is given out only then. It never allocates.
#[derive(Default)]
pub struct Transcriber {
    /// The latest report of each, with its end so far and its greatest power.
    open: ArrayVec<(NoteReport, i64, f32), MAX_NOTES>,
}

impl Transcriber {
    /// `seconds` gives the time of a sample on the engine's clock.
    pub fn frame(
        &mut self,
        frame: &FrameReport<'_>,
        seconds: &dyn Fn(i64) -> f64,
        take: &mut dyn FnMut(HeardNote),
    ) {
        let heard = || (frame.notes.iter()).filter(|note| note.id.origin == Origin::Heard);
        self.close(|open| heard().all(|note| note.id != open.id), seconds, take);
        for &report in heard() {
            let end_sample = report.offset_sample.unwrap_or(frame.centre_sample);
            match self.open.iter_mut().find(|open| open.0.id == report.id) {
                Some(open) => *open = (report, end_sample, open.2.max(report.power)),
                None => drop(self.open.try_push((report, end_sample, report.power))),
            }
        }
    }

    /// Gives out the notes that still sound.
    pub fn finish(&mut self, seconds: &dyn Fn(i64) -> f64, take: &mut dyn FnMut(HeardNote)) {
        self.close(|_| true, seconds, take);
    }

    fn close(
        &mut self,
        is_over: impl Fn(&NoteReport) -> bool,
        seconds: &dyn Fn(i64) -> f64,
        take: &mut dyn FnMut(HeardNote),
    ) {
        self.open.retain(|&mut (report, end_sample, power)| {
            if !is_over(&report) {
                return true;
            }
            let [start_seconds, end_seconds] = [report.onset_sample, end_sample].map(seconds);
            if end_seconds > start_seconds {
                take(HeardNote {
                    part: report.part,
                    key: report.key,
                    start_seconds,
                    end_seconds,
                    power,
                });
            }
            false
        });
    }
}

/// What a MIDI file can hold of them within `seconds`, with a channel for each part.
pub fn transcribed_notes(heard: &[HeardNote], seconds: std::ops::Range<f64>) -> Vec<Note> {
    let has_parts = heard.iter().any(|note| note.part.is_some());
    let rest_channel = if has_parts { REST_CHANNEL } else { 0 };
    let note = |note: &HeardNote| {
        let channel = note.part.map_or(rest_channel, |part| part.index() as u8);
        let within = note.start_seconds.max(seconds.start)..note.end_seconds.min(seconds.end);
        (Note::new(channel, note.key, 1.0, within), note.power)
    };
    playable_notes(&Vec::from_iter(heard.iter().map(note)))
}

/// Takes each note with the greatest power that it reached, which decides its velocity. Gives them
/// in the order in which they start.
pub fn playable_notes(heard: &[(Note, f32)]) -> Vec<Note> {
    let powers = heard.iter().map(|known| known.1);
    let loudest = powers.fold(f32::MIN_POSITIVE, f32::max);
    let notes = heard.iter().map(|&(note, power)| Note {
        velocity: (power / loudest).powf(VELOCITY_EXPONENT),
        ..note
    });
    without_overlaps(notes.collect())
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

//! Pairs each note-on with its note-off.

use std::collections::{BTreeMap, BTreeSet};

use midly::MidiMessage;

use crate::Score;
use crate::score::{Entry, File, Lane, Message, Track, lifted_key, silences};

const HIGHEST_VELOCITY: f32 = 127.0;

/// A key that is held for a time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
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
    pub fn new(channel: u8, key: u8, velocity: f32, seconds: std::ops::Range<f64>) -> Self {
        Self {
            channel,
            key,
            velocity,
            start_seconds: seconds.start,
            end_seconds: seconds.end,
        }
    }

    pub(crate) fn midi_velocity(&self) -> u8 {
        (self.velocity * HIGHEST_VELOCITY)
            .round()
            .clamp(1.0, HIGHEST_VELOCITY) as u8
    }
}

/// A note, and where it stands in its score.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub note: Note,
    pub lane: Lane,
    /// The index of its note-on among the entries.
    pub entry: usize,
    /// The index of the entry that ends it, if any does.
    pub end_entry: Option<usize>,
    /// The file had no note-off for it.
    pub was_open: bool,
}

impl Score {
    /// A score with an empty track for the tempo, and then a track for each channel of `notes`.
    pub fn from_notes(notes: &[Note]) -> Self {
        let mut channels = Vec::from_iter(notes.iter().map(|note| note.channel));
        channels.sort_unstable();
        channels.dedup();
        let mut entries = Vec::new();
        for note in notes
            .iter()
            .filter(|note| note.end_seconds > note.start_seconds)
        {
            let track = 1 + channels.partition_point(|&channel| channel < note.channel);
            entries.extend(note_entries(note, track, 0));
        }
        sort_lifts_first(&mut entries);
        let file = File {
            end_seconds: entries.last().map_or(0.0, |entry| entry.seconds),
            ..File::default()
        };
        Self::of_one_file(file, vec![Track::default(); 1 + channels.len()], entries)
    }

    /// Every note as it is written, drums included, in the order in which they start.
    pub fn notes(&self) -> Vec<Note> {
        self.spans().iter().map(|span| span.note).collect()
    }

    /// A note-off ends the oldest note on its key, in its own track if there is one.
    pub(crate) fn spans(&self) -> Vec<Span> {
        let mut spans = Vec::<Span>::with_capacity(self.entries.len() / 2);
        // For each key of each channel, the tracks that hold it and their notes, oldest first.
        let mut channels = BTreeMap::<_, BTreeMap<u8, BTreeSet<(usize, usize)>>>::new();
        for (index, lane, message) in self.channel_messages() {
            let entry = &self.entries[index];
            let keys = channels.entry((lane.device, lane.channel)).or_default();
            let mut end = |(_, span): (usize, usize)| {
                spans[span].note.end_seconds = entry.seconds;
                spans[span].end_entry = Some(index);
                spans[span].was_open = entry.is_added;
            };
            if let Some(key) = lifted_key(message) {
                let held = keys.entry(key).or_default();
                let own = held.range((lane.track, 0)..).next();
                let own = own.filter(|own| own.0 == lane.track);
                if let Some(&oldest) = own.or(held.first()) {
                    held.remove(&oldest);
                    end(oldest);
                }
            } else if silences(message) {
                std::mem::take(keys).into_values().flatten().for_each(end);
            } else if let MidiMessage::NoteOn { key, vel } = message {
                let (key, velocity) = (key.as_int(), f32::from(vel.as_int()) / HIGHEST_VELOCITY);
                let held = keys.entry(key).or_default();
                held.insert((lane.track, spans.len()));
                let seconds = entry.seconds..self.files[lane.device.file].end_seconds;
                spans.push(Span {
                    note: Note::new(lane.channel, key, velocity, seconds),
                    lane,
                    entry: index,
                    end_entry: None,
                    was_open: false,
                });
            }
        }
        spans
    }
}

/// The note-on and the note-off.
pub(crate) fn note_entries(note: &Note, track: usize, port: u8) -> [Entry; 2] {
    [
        (note.start_seconds, note.midi_velocity()),
        (note.end_seconds, 0),
    ]
    .map(|(seconds, velocity)| {
        Entry::new(
            seconds,
            track,
            port,
            Message::key(note.channel, note.key, velocity),
        )
    })
}

/// In order of time. At one instant the note-offs go first, or a repeated key would end as it
/// starts, and the note-ons last, after whatever sets them up.
pub(crate) fn sort_lifts_first(entries: &mut [Entry]) {
    let rank = |entry: &Entry| match entry.message {
        Message::Channel {
            message: MidiMessage::NoteOff { .. },
            ..
        } => 0,
        Message::Channel {
            message: MidiMessage::NoteOn { .. },
            ..
        } => 2,
        _ => 1,
    };
    entries.sort_by(|a, b| a.seconds.total_cmp(&b.seconds).then(rank(a).cmp(&rank(b))));
}

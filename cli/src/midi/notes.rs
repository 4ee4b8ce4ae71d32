//! Plain lists of notes, to and from MIDI files.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use anyhow::Result;
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};
use untutti_engine::{Event, NoteMatch, PartsBy, Settings};

use super::Score;
use super::smf::DEFAULT_BEAT_MICROSECONDS;

/// What most sequencers use. A tick is then about half a millisecond.
const BEAT_TICKS: u16 = 960;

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

/// The notes of every channel of a MIDI file, in the order in which they start.
pub fn read_notes(path: &Path) -> Result<Vec<Note>> {
    // MPE leaves every note on its own channel.
    let settings = Settings {
        parts_by: PartsBy::Mpe,
        ..Settings::default()
    };
    Ok(Score::read(path, &settings, true)?.notes())
}

impl Score {
    /// A note-off ends the oldest note on its key.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        let mut held = BTreeMap::<_, VecDeque<usize>>::new();
        for &(seconds, event) in &self.events {
            match event {
                Event::NoteOn {
                    channel,
                    key,
                    velocity,
                    ..
                } => {
                    held.entry((channel, key))
                        .or_default()
                        .push_back(notes.len());
                    notes.push(Note {
                        channel,
                        key,
                        velocity,
                        start_seconds: seconds,
                        end_seconds: seconds,
                    });
                }
                Event::NoteOff(NoteMatch {
                    channel: Some(channel),
                    key: Some(key),
                    ..
                }) => {
                    if let Some(index) = held.get_mut(&(channel, key)).and_then(VecDeque::pop_front)
                    {
                        notes[index].end_seconds = seconds;
                    }
                }
                _ => {}
            }
        }
        notes
    }
}

/// A type 1 file at 120 beats a minute: a tempo track, and then a track for each channel.
pub fn encode_notes(notes: &[Note]) -> Result<Vec<u8>> {
    let mut file = Smf::new(Header::new(
        Format::Parallel,
        Timing::Metrical(BEAT_TICKS.into()),
    ));
    let tempo = TrackEventKind::Meta(MetaMessage::Tempo(DEFAULT_BEAT_MICROSECONDS.into()));
    file.tracks.push(track(vec![(0, tempo)]));
    let mut channels = BTreeMap::<u8, Vec<_>>::new();
    for note in notes {
        let (channel, key) = (note.channel.into(), note.key.into());
        let vel = ((note.velocity * 127.0).round() as u8).clamp(1, 127).into();
        let (start, end) = (tick(note.start_seconds), tick(note.end_seconds));
        if end > start {
            channels.entry(note.channel).or_default().extend([
                (
                    start,
                    TrackEventKind::Midi {
                        channel,
                        message: MidiMessage::NoteOn { key, vel },
                    },
                ),
                (
                    end,
                    TrackEventKind::Midi {
                        channel,
                        message: MidiMessage::NoteOff { key, vel },
                    },
                ),
            ]);
        }
    }
    file.tracks.extend(channels.into_values().map(track));
    let mut bytes = Vec::new();
    file.write_std(&mut bytes)?;
    Ok(bytes)
}

fn tick(seconds: f64) -> u32 {
    (seconds * 1e6 / f64::from(DEFAULT_BEAT_MICROSECONDS) * f64::from(BEAT_TICKS)).round() as u32
}

fn track(mut events: Vec<(u32, TrackEventKind)>) -> Vec<TrackEvent> {
    // At one tick the note-offs go first, or a repeated key would end as it starts.
    let starts = |kind: &TrackEventKind| {
        matches!(
            kind,
            TrackEventKind::Midi {
                message: MidiMessage::NoteOn { .. },
                ..
            }
        )
    };
    events.sort_by_key(|(tick, kind)| (*tick, starts(kind)));
    let end = events.last().map_or(0, |event| event.0);
    events.push((end, TrackEventKind::Meta(MetaMessage::EndOfTrack)));
    let mut now = 0u32;
    let relative = |(tick, kind): (u32, _)| TrackEvent {
        delta: (tick - std::mem::replace(&mut now, tick)).into(),
        kind,
    };
    events.into_iter().map(relative).collect()
}

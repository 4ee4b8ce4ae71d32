//! MIDI files: read as a guide for the engine, and written from notes.

mod notes;
mod smf;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use midly::MidiMessage;
use untutti_engine::{Event, NoteMatch, Settings};

use crate::audio::open_file;
use crate::player::TimedEvent;
pub use notes::{Note, encode_notes, read_notes};
use smf::Message;

/// A symphony takes about one megabyte.
const LARGEST_FILE_MEGABYTES: u64 = 32;

/// What a MIDI file tells the engine.
#[derive(Default)]
pub struct Score {
    /// In order, each with its time in seconds.
    pub events: Vec<(f64, Event)>,
}

impl Score {
    pub fn read(path: &Path, settings: &Settings, all_channels: bool) -> Result<Self> {
        let score = read_file(path).and_then(|bytes| Self::parse(&bytes, settings, all_channels));
        score.with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn parse(bytes: &[u8], _settings: &Settings, _all_channels: bool) -> Result<Self> {
        let events = smf::parse(bytes)?
            .into_iter()
            .filter_map(|entry| match entry.message {
                Message::Channel { channel, message } => {
                    Some((entry.seconds, event(channel, message)?))
                }
                _ => None,
            });
        Ok(Self {
            events: events.collect(),
        })
    }

    pub fn timed_events(&self, sample_rate_hz: u32) -> Vec<TimedEvent> {
        let timed = |&(seconds, event): &(f64, Event)| TimedEvent {
            sample: (seconds * f64::from(sample_rate_hz)).round() as u64,
            event,
        };
        self.events.iter().map(timed).collect()
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut file = open_file(path)?;
    ensure!(
        file.metadata()?.len() <= LARGEST_FILE_MEGABYTES << 20,
        "it is larger than {LARGEST_FILE_MEGABYTES} MB, the limit for a MIDI file"
    );
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn event(channel: u8, message: MidiMessage) -> Option<Event> {
    Some(match message {
        MidiMessage::NoteOn { key, vel } if vel > 0 => Event::NoteOn {
            channel,
            key: key.as_int(),
            velocity: f32::from(vel.as_int()) / 127.0,
            voice_id: None,
        },
        MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
            Event::NoteOff(NoteMatch::key(channel, key.as_int()))
        }
        MidiMessage::PitchBend { bend } => Event::PitchBend {
            channel,
            amount: bend.as_f32(),
        },
        MidiMessage::Controller { controller, value } => Event::Controller {
            channel,
            number: controller.as_int(),
            value: value.as_int(),
        },
        _ => return None,
    })
}

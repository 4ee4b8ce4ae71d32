//! MIDI files: read as a guide for the engine, and written from notes.

mod notes;
mod open_notes;
mod parts;
mod smf;
mod synthesiser;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use midly::MidiMessage;
use untutti_engine::{Event, NoteMatch, Part, PartsBy, Settings};

use crate::input::{cannot_read, open_file};
use crate::player::TimedEvent;
pub use notes::{Note, encode_notes, read_notes};
use smf::{Entry, Message};
use synthesiser::Synthesiser;

/// A symphony takes about one megabyte.
const LARGEST_FILE_MEGABYTES: u64 = 32;

/// What a MIDI file tells the engine.
#[derive(Default)]
pub struct Score {
    /// In order, each with its time in seconds.
    events: Vec<(f64, Event)>,
    /// The parts that are known to have notes, and their names, which may be empty.
    pub parts: BTreeMap<Part, String>,
    /// Where the last track ends.
    pub end_seconds: f64,
    /// What was odd about the file, without its name.
    pub warnings: Vec<String>,
}

/// A message to a pitched channel.
#[derive(Clone, Copy)]
struct Played {
    seconds: f64,
    track: u16,
    channel: u8,
    message: MidiMessage,
    /// For a note-on, how far the file has tuned its key.
    detune_semitones: f32,
}

impl Score {
    /// With `all_channels`, none is taken for drums.
    pub fn read(path: &Path, settings: &Settings, all_channels: bool) -> Result<Self> {
        let score = read_file(path).and_then(|bytes| Self::parse(&bytes, settings, all_channels));
        score.with_context(|| cannot_read(path))
    }

    pub fn parse(bytes: &[u8], settings: &Settings, all_channels: bool) -> Result<Self> {
        let entries = smf::parse(bytes)?;
        let end_seconds = entries.last().map_or(0.0, |entry| entry.seconds);
        let (played, drum_notes) =
            pitched_messages(&entries, all_channels || settings.parts_by == PartsBy::Mpe);
        let played = parts::deal_tracks(played, settings)?;
        let parts = parts::name_parts(&played, &track_names(&entries), settings.parts_by);
        let mut events = played.iter().flat_map(Played::events).collect();
        let open_notes = open_notes::close(&mut events, end_seconds);
        let mut warnings = Vec::new();
        if drum_notes > 0 {
            warnings.push(format!("its drum notes ({drum_notes}) guide nothing; if they are pitched, add --all-channels"));
        }
        if open_notes > 0 {
            warnings.push(format!("its notes without a note-off ({open_notes}) end when their key is next played, or with the file"));
        }
        if !played.iter().any(Played::starts_note) {
            warnings.push("it has no pitched notes, so it isolates nothing".into());
        }
        Ok(Self {
            events,
            parts,
            end_seconds,
            warnings,
        })
    }

    pub fn timed_events(&self, sample_rate_hz: u32) -> Vec<TimedEvent> {
        let timed = |&(seconds, event): &(f64, Event)| TimedEvent {
            sample: (seconds * f64::from(sample_rate_hz)).round() as u64,
            event,
        };
        self.events.iter().map(timed).collect()
    }

    pub fn last_onset_seconds(&self) -> Option<f64> {
        let last = self
            .events
            .iter()
            .rfind(|(_, event)| matches!(event, Event::NoteOn { .. }));
        last.map(|&(seconds, _)| seconds)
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

/// Also returns how many drum notes were left out.
fn pitched_messages(entries: &[Entry], all_channels: bool) -> (Vec<Played>, usize) {
    let (mut synthesiser, mut pitched, mut drum_notes) = (Synthesiser::new(), Vec::new(), 0);
    for &Entry {
        seconds,
        track,
        message,
        ..
    } in entries
    {
        match message {
            Message::SystemExclusive(bytes) => synthesiser.hear_exclusive(bytes),
            Message::Channel { channel, message } => {
                synthesiser.hear(channel, message);
                let detune_semitones = match message {
                    MidiMessage::NoteOn { key, .. } => {
                        synthesiser.detune_semitones(channel, key.as_int())
                    }
                    _ => 0.0,
                };
                let played = Played {
                    seconds,
                    track,
                    channel,
                    message,
                    detune_semitones,
                };
                if played.starts_note() && synthesiser.plays_drums(channel) && !all_channels {
                    drum_notes += 1;
                } else {
                    pitched.push(played);
                }
            }
            _ => {}
        }
    }
    (pitched, drum_notes)
}

/// The first name of each track.
fn track_names<'a>(entries: &[Entry<'a>]) -> BTreeMap<u16, &'a [u8]> {
    let name = |entry: &Entry<'a>| match entry.message {
        Message::TrackName(name) => Some((entry.track, name)),
        _ => None,
    };
    entries.iter().rev().filter_map(name).collect()
}

impl Played {
    fn starts_note(&self) -> bool {
        matches!(self.message, MidiMessage::NoteOn { vel, .. } if vel > 0)
    }

    fn events(&self) -> impl Iterator<Item = (f64, Event)> {
        let Self {
            seconds,
            channel,
            detune_semitones: semitones,
            ..
        } = *self;
        let mut tuning = None;
        let event = match self.message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                let (key, velocity) = (key.as_int(), f32::from(vel.as_int()) / 127.0);
                tuning = (semitones != 0.0).then_some(Event::NoteTuning {
                    notes: NoteMatch::key(channel, key),
                    semitones,
                });
                Some(Event::NoteOn {
                    channel,
                    key,
                    velocity,
                    voice_id: None,
                })
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                Some(Event::NoteOff(NoteMatch::key(channel, key.as_int())))
            }
            MidiMessage::PitchBend { bend } => Some(Event::PitchBend {
                channel,
                amount: bend.as_f32(),
            }),
            MidiMessage::Controller { controller, value } => Some(Event::Controller {
                channel,
                number: controller.as_int(),
                value: value.as_int(),
            }),
            _ => None,
        };
        event
            .into_iter()
            .chain(tuning)
            .map(move |event| (seconds, event))
    }
}

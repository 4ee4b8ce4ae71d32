//! A score as a MIDI file would hold it: named tracks of timed messages.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};
use midly::MidiMessage;

use crate::beats::Beat;
use crate::foreign::Foreign;
use crate::identity::NoteTag;
use crate::{Warning, gain, midi, musicxml, open_notes, ultrastar};

/// No file past this can be a score. A symphony in MusicXML takes a third of it.
pub const LARGEST_FILE_MEGABYTES: usize = 128;
/// How the names of files that can be read usually end: MIDI, then MusicXML, then UltraStar.
pub const SCORE_EXTENSIONS: &[&str] = &[
    "mid", "midi", "smf", "kar", "rmi", "musicxml", "mxl", "xml", "txt",
];
/// Hours of dense playing with continuous bends take a tenth of this.
pub(crate) const MOST_EVENTS: usize = 4_000_000;
pub(crate) const CHANNELS: usize = 16;
/// Channel 10, counted from 0.
pub(crate) const DRUM_CHANNEL: u8 = 9;
pub(crate) const HIGHEST_KEY: u8 = 127;
pub(crate) const KEYS_PER_OCTAVE: usize = 12;
/// Kinds of [`Message::Text`].
pub(crate) const PLAIN_TEXT: u8 = 0x01;
pub(crate) const LYRIC: u8 = 0x05;

/// The music of one file, or of several that play together.
#[derive(Clone, Debug, Default)]
pub struct Score {
    pub(crate) files: Vec<File>,
    pub(crate) tracks: Vec<Track>,
    /// In order of time.
    pub(crate) entries: Vec<Entry>,
    /// Only a fitted score has one.
    pub(crate) cast: Option<Cast>,
}

/// Who had notes before the fit. The parts keep their numbers, also if some are never played.
#[derive(Clone, Debug)]
pub(crate) struct Cast {
    pub pitched_lanes: Vec<Lane>,
    pub tracks_with_notes: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct File {
    /// Its tracks are the parts of a printed score.
    pub is_notation: bool,
    /// Some channel has notes on two ports. Otherwise its ports make no difference.
    pub has_ports: bool,
    pub end_seconds: f64,
    /// The A4 of the recording with which its notes are known to line up.
    pub lined_up_tuning_hz: Option<f32>,
    /// In the order in which they start. A file without bars has none.
    pub beats: Vec<Beat>,
    pub faults: Vec<Warning>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Track {
    pub file: usize,
    pub name: String,
    /// The name in the file's own encoding.
    pub name_bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub seconds: f64,
    pub track: usize,
    pub port: u8,
    /// A note-off that the file lacked.
    pub is_added: bool,
    /// A game's marker or, in a fitted score, what was taken for a drum or a key switch before.
    pub is_unpitched: bool,
    pub tag: NoteTag,
    pub message: Message,
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Channel {
        channel: u8,
        message: MidiMessage,
    },
    SystemExclusive(Box<[u8]>),
    /// Lyrics, markers and the like, with the number of their meta event.
    Text {
        kind: u8,
        bytes: Box<[u8]>,
    },
}

/// One synthesiser, with sixteen channels of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Device {
    pub file: usize,
    pub port: u8,
}

/// What one track sends to one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lane {
    pub device: Device,
    pub channel: u8,
    pub track: usize,
}

impl Score {
    /// Reads MIDI, MusicXML or an UltraStar chart, told apart by content. An error's text gives the
    /// cause, and calls the file "it".
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_unless(bytes, &|| false)
    }

    /// The same, but a reading that can take seconds fails as soon as `should_stop` says so.
    pub fn parse_unless(bytes: &[u8], should_stop: &dyn Fn() -> bool) -> Result<Self> {
        ensure!(
            bytes.len() <= LARGEST_FILE_MEGABYTES << 20,
            "it is larger than {LARGEST_FILE_MEGABYTES} MB, the limit for a score"
        );
        if midi::is_midi(bytes) {
            midi::read(bytes)
        } else if musicxml::is_xml_or_zip(bytes) {
            musicxml::read(bytes, should_stop)
        } else if ultrastar::is_chart(bytes) {
            ultrastar::read(bytes)
        } else if let Some(foreign) = Foreign::of_bytes(bytes) {
            bail!(foreign)
        } else {
            bail!("it is not a MIDI file, and not MusicXML or an UltraStar chart")
        }
    }

    /// Whether [`Self::parse`] would take it for MusicXML.
    pub fn is_notation(bytes: &[u8]) -> bool {
        !midi::is_midi(bytes) && musicxml::is_xml_or_zip(bytes)
    }

    /// `entries` must be in order of time.
    pub(crate) fn of_one_file(mut file: File, tracks: Vec<Track>, mut entries: Vec<Entry>) -> Self {
        gain::from_texts(&mut entries);
        let played = entries.iter().filter_map(|entry| match entry.message {
            Message::Channel { channel, message } if struck_key(message).is_some() => {
                Some((channel, entry.port))
            }
            _ => None,
        });
        let played = distinct(played);
        file.has_ports = played.windows(2).any(|pair| pair[0].0 == pair[1].0);
        let mut score = Self {
            files: vec![file],
            tracks,
            entries,
            cast: None,
        };
        open_notes::close(&mut score);
        score
    }

    /// Adds the tracks of `other`, to play at the same time on channels of their own.
    pub fn join(&mut self, mut other: Self) {
        for track in &mut other.tracks {
            track.file += self.files.len();
        }
        for entry in &mut other.entries {
            entry.track += self.tracks.len();
        }
        self.cast = other.cast.filter(|_| self.files.is_empty());
        self.files.append(&mut other.files);
        self.tracks.append(&mut other.tracks);
        self.entries.append(&mut other.entries);
        self.entries.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    }

    /// Where the last track ends.
    pub fn end_seconds(&self) -> f64 {
        let ends = self.files.iter().map(|file| file.end_seconds);
        ends.fold(0.0, f64::max)
    }

    /// The names of the tracks that have notes, which may be empty. The first is track 1.
    pub fn track_names(&self) -> Vec<&str> {
        let name = |track: usize| self.tracks[track].name.as_str();
        self.tracks_with_notes().into_iter().map(name).collect()
    }

    /// Notes that were fitted to a recording, or found or heard in it, are known to line up with
    /// it. This says so, with the recording's A4, also in a MIDI file or an archive of the score.
    pub fn mark_lined_up(&mut self, tuning_hz: f32) {
        for file in &mut self.files {
            file.lined_up_tuning_hz = Some(tuning_hz);
        }
    }

    /// The recording's A4, if all of the score's files have the mark of [`Self::mark_lined_up`].
    pub fn lined_up_tuning_hz(&self) -> Option<f32> {
        let tunings_hz = self.files.iter().map(|file| file.lined_up_tuning_hz);
        tunings_hz.reduce(|first, next| next.and(first))?
    }

    /// A type 1 MIDI file with the same tracks. If the score has bars, it has their metre and key,
    /// and a tempo map that follows their beats. Otherwise it is at 120 beats a minute.
    pub fn to_midi(&self) -> Result<Vec<u8>> {
        midi::write(&gain::as_texts(self))
    }

    pub(crate) fn tracks_with_notes(&self) -> Vec<usize> {
        if let Some(cast) = &self.cast {
            return cast.tracks_with_notes.clone();
        }
        let tracks = self
            .channel_messages()
            .filter_map(|(_, lane, message)| struck_key(message).map(|_| lane.track));
        distinct(tracks)
    }

    pub(crate) fn device(&self, entry: &Entry) -> Device {
        let file = self.tracks[entry.track].file;
        let port = if self.files[file].has_ports {
            entry.port
        } else {
            0
        };
        Device { file, port }
    }

    pub(crate) fn channel_message(&self, entry: &Entry) -> Option<(Lane, MidiMessage)> {
        let Message::Channel { channel, message } = entry.message else {
            return None;
        };
        let (device, track) = (self.device(entry), entry.track);
        Some((
            Lane {
                device,
                channel,
                track,
            },
            message,
        ))
    }

    /// Each with the index of its entry.
    pub(crate) fn channel_messages(&self) -> impl Iterator<Item = (usize, Lane, MidiMessage)> {
        self.entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| {
                let (lane, message) = self.channel_message(entry)?;
                Some((index, lane, message))
            })
    }
}

impl Track {
    /// One of the first file.
    pub fn named(name: &str) -> Self {
        Self {
            file: 0,
            name: name.into(),
            name_bytes: name.into(),
        }
    }
}

impl Entry {
    pub fn new(seconds: f64, track: usize, port: u8, message: Message) -> Self {
        Self {
            seconds,
            track,
            port,
            is_added: false,
            is_unpitched: false,
            tag: NoteTag::default(),
            message,
        }
    }
}

impl Message {
    /// A velocity of 0 lifts the key.
    pub fn key(channel: u8, key: u8, velocity: u8) -> Self {
        let (key, vel) = (key.into(), velocity.into());
        let message = match velocity {
            0 => MidiMessage::NoteOff { key, vel },
            _ => MidiMessage::NoteOn { key, vel },
        };
        Self::Channel { channel, message }
    }
}

/// In order. Collecting a set would first gather and sort them all, and most are repeats.
pub(crate) fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut set = BTreeSet::new();
    set.extend(items);
    Vec::from_iter(set)
}

pub(crate) fn struck_key(message: MidiMessage) -> Option<u8> {
    match message {
        MidiMessage::NoteOn { key, vel } if vel > 0 => Some(key.as_int()),
        _ => None,
    }
}

pub(crate) fn lifted_key(message: MidiMessage) -> Option<u8> {
    match message {
        MidiMessage::NoteOn { key, vel } if vel == 0 => Some(key.as_int()),
        MidiMessage::NoteOff { key, .. } => Some(key.as_int()),
        _ => None,
    }
}

/// The number and the value of a control change.
pub(crate) fn control(message: MidiMessage) -> Option<(u8, u8)> {
    match message {
        MidiMessage::Controller { controller, value } => {
            Some((controller.as_int(), value.as_int()))
        }
        _ => None,
    }
}

pub(crate) fn controller(number: u8, value: u8) -> MidiMessage {
    MidiMessage::Controller {
        controller: number.into(),
        value: value.into(),
    }
}

/// They select the registered parameter for the bend range, set it, and select none again.
pub(crate) fn bend_range_messages(semitones: u8) -> [MidiMessage; 5] {
    [(101, 0), (100, 0), (6, semitones), (101, 127), (100, 127)]
        .map(|(number, value)| controller(number, value))
}

/// All Sound Off, and All Notes Off with the mode changes that imply it.
pub(crate) fn silences(message: MidiMessage) -> bool {
    matches!(control(message), Some((120 | 123..=127, _)))
}

pub(crate) fn check_event_count(count: usize) -> Result<()> {
    ensure!(
        count <= MOST_EVENTS,
        "it has more than {MOST_EVENTS} events, which is the limit"
    );
    Ok(())
}

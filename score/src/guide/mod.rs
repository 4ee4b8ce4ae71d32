//! What a score tells the engine: its parts, and the events that play them.

mod controls;
mod copies;
mod edits;
mod events;
mod key_switches;
mod key_tuning;
mod maker_messages;
mod parts;
mod performance;
mod pitched;
mod player;
mod sequence;
mod strands;
mod synthesiser;

use std::collections::BTreeMap;

use anyhow::Result;
use untutti_engine::{Event, Part, PartsBy, Settings};

use crate::score::Lane;
use crate::{Score, Warning};
pub(crate) use controls::{SUSTAIN, is_part_of_sequence};
pub use edits::{Change, Destination, Edits, PartIdentity};
use parts::Parts;
use performance::Stroke;
pub(crate) use performance::{Performance, Sound};
pub use player::{POSITION_TOLERANCE_SECONDS, Player};
pub use sequence::{Sequence, SequencedNote};
pub(crate) use synthesiser::Synthesiser;

/// How a score's notes are dealt into parts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Dealing {
    /// Those of the engine that will play the guide.
    pub settings: Settings,
    /// No MIDI channel is taken for drums.
    pub all_channels: bool,
    /// Each track is a part, where the settings would make each channel one.
    pub by_track: bool,
    /// If there are any, these tracks are parts 1, 2 and so on, and the others belong to the rest.
    /// Each is a name, in any case, or a number from 1 among [`Score::track_names`].
    pub tracks: Vec<String>,
    /// Tracks that nobody plays, named in the same way. They guide nothing and are not fitted, and
    /// the other parts keep their numbers.
    pub without_tracks: Vec<String>,
    /// Those are all numbers, also where a track has a number for its name.
    pub tracks_are_numbers: bool,
}

/// A [`Sequence`] written out, for whoever plays it straight through.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Guide {
    /// In order, each with its time in seconds. Every note of a part has an [`Event::NoteAhead`],
    /// unless the score starts with it.
    pub events: Vec<(f64, Event)>,
    /// The parts that are known to have notes, and their names, which may be empty.
    pub parts: BTreeMap<Part, String>,
    /// In the order in which they start.
    pub notes: Vec<GuideNote>,
    /// Each with the index of its file, in the order in which they were joined.
    pub warnings: Vec<(usize, Warning)>,
}

/// A pitched note, for showing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GuideNote {
    /// The index of its file.
    pub file: usize,
    /// `None` for the rest. Voices are dealt only as the engine plays, so they are all part 1 here.
    pub part: Option<Part>,
    /// The pitch in its middle, before the settings' transposition and tuning.
    pub semitones: f32,
    pub start_seconds: f64,
    /// When the key and the pedal have both let go of it.
    pub end_seconds: f64,
}

impl Guide {
    /// Fails if a track that `dealing` names is not there.
    pub fn new(score: &Score, dealing: &Dealing) -> Result<Self> {
        let performance = Performance::new(score, dealing)?;
        let parts = Parts::deal(score, &performance, dealing)?;
        let Settings {
            parts_by,
            split_key,
            ..
        } = dealing.settings;
        let note = |(sound, stroke): (&Sound, &Stroke)| GuideNote {
            file: sound.span.lane.device.file,
            part: parts.channels[sound.strand].and_then(|channel| {
                Part::from_index(match parts_by {
                    PartsBy::Channel => channel.into(),
                    PartsBy::KeySplit => (stroke.key < split_key.into()).into(),
                    PartsBy::Mpe | PartsBy::Voice => 0,
                })
            }),
            semitones: sound.semitones,
            start_seconds: sound.span.note.start_seconds,
            end_seconds: sound.damped_seconds,
        };
        let mut users = [0; Part::COUNT];
        (parts.channels.iter().flatten()).for_each(|&channel| users[usize::from(channel)] += 1);
        let is_plain = |channel| parts_by != PartsBy::Voice && users[usize::from(channel)] == 1;
        let played = performance.sounds.iter().zip(&performance.strokes);
        Ok(Self {
            events: events::events(&Sequence::of(score, &performance, &parts)?, is_plain)?,
            notes: played.map(note).collect(),
            warnings: file_warnings(score, &performance, &parts),
            parts: parts.names,
        })
    }
}

/// What a user knows each strand by: its part's name or number, or else its track's name.
pub(crate) fn strand_names(
    score: &Score,
    performance: &Performance,
    dealing: &Dealing,
) -> Vec<String> {
    let parts = Parts::deal(score, performance, dealing).unwrap_or_default();
    let name = |(strand, first): (usize, &Lane)| {
        let channel = parts.channels.get(strand).copied().flatten();
        let part = channel.and_then(|channel| Part::from_index(channel.into()));
        let track_name = &score.tracks[first.track].name;
        match part.and_then(|part| parts.names.get_key_value(&part)) {
            Some((_, name)) if !name.is_empty() => name.clone(),
            Some((part, _)) if dealing.settings.parts_by == PartsBy::Channel => {
                format!("Part {}", part.index() + 1)
            }
            _ if !track_name.is_empty() => track_name.clone(),
            _ => format!("Channel {}", first.channel + 1),
        }
    };
    performance
        .strands
        .firsts()
        .iter()
        .enumerate()
        .map(name)
        .collect()
}

/// Each with the index of its file.
fn file_warnings(score: &Score, performance: &Performance, parts: &Parts) -> Vec<(usize, Warning)> {
    let mut warnings = copies::warnings(score, performance, parts);
    for (index, file) in score.files.iter().enumerate() {
        let own = || {
            performance
                .sounds
                .iter()
                .filter(|sound| sound.span.lane.device.file == index)
        };
        let (drums, open) = (
            performance.drum_notes[index],
            own().filter(|sound| sound.span.was_open).count(),
        );
        let found = [
            // Notation says what is unpitched, where a MIDI channel only suggests it.
            (drums > 0 && !file.is_notation).then_some(Warning::DrumNotes { count: drums }),
            (open > 0).then_some(Warning::OpenNotes { count: open }),
            own().next().is_none().then_some(Warning::NoPitchedNotes),
        ];
        let all = file
            .faults
            .iter()
            .cloned()
            .chain(found.into_iter().flatten());
        warnings.extend(all.map(|warning| (index, warning)));
    }
    warnings.extend(parts.warnings.iter().cloned());
    warnings
}

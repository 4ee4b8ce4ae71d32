//! What a score tells the engine: its parts, and the events that play them.

mod controls;
mod events;
mod key_switches;
mod key_tuning;
mod parameter;
mod parts;
mod performance;
mod pitched;
mod sequence;
mod strands;
mod synthesiser;

use std::collections::BTreeMap;

use anyhow::Result;
use untutti_engine::{Event, Part, PartsBy, Settings};

use crate::{Score, Warning};
pub(crate) use controls::SUSTAIN;
pub(crate) use parameter::is_part_of_sequence;
use parts::Parts;
pub(crate) use performance::{Performance, Sound};
pub use sequence::{Sequence, SequencedNote};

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
    /// Those are all numbers, also where a track has a number for its name.
    pub tracks_are_numbers: bool,
}

/// A score as the engine is to hear it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Guide {
    /// In order, each with its time in seconds.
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
    /// Fails if a chosen track is not there.
    pub fn new(score: &Score, dealing: &Dealing) -> Result<Self> {
        let performance = Performance::new(score, dealing)?;
        let parts = Parts::deal(score, &performance.strands, dealing)?;
        let Settings {
            parts_by,
            split_key,
            ..
        } = dealing.settings;
        let note = |&Sound {
                        span,
                        strand,
                        semitones,
                        damped_seconds,
                    }: &Sound| GuideNote {
            file: span.lane.device.file,
            part: parts.channels[strand].and_then(|channel| {
                Part::from_index(match parts_by {
                    PartsBy::Channel => channel.into(),
                    PartsBy::KeySplit => (span.note.key < split_key).into(),
                    PartsBy::Mpe | PartsBy::Voice => 0,
                })
            }),
            semitones,
            start_seconds: span.note.start_seconds,
            end_seconds: damped_seconds,
        };
        let mut warnings = file_warnings(score, &performance);
        warnings.extend(parts.warnings.iter().cloned());
        Ok(Self {
            events: events::events(score, &performance, &parts.channels, parts_by)?,
            notes: performance.sounds.iter().map(note).collect(),
            parts: parts.names,
            warnings,
        })
    }
}

fn file_warnings(score: &Score, performance: &Performance) -> Vec<(usize, Warning)> {
    let mut warnings = Vec::new();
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
    warnings
}

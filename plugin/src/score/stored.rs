//! A score as a project keeps it, in layers: what was written, its fit, the lines that were found
//! beside it, and the edits. Times count from the score's start.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use untutti_engine::{Instrument, PartsBy, Settings};
use untutti_score::{Dealing, Edits, Score};

use super::Sought;
use super::fitted::Fitted;
use super::found::FoundLine;
use super::packed::Packed;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredScore {
    /// Of the file that it came from.
    pub name: String,
    /// Empty if all notes were found.
    pub written: Packed,
    /// Tracks are the parts, and not channels.
    pub by_track: bool,
    /// The numbers of the tracks that the user has picked, if any.
    pub tracks: Vec<usize>,
    /// The numbers of those that are switched off.
    #[serde(skip_serializing_if = "is_default")]
    pub without_tracks: Vec<usize>,
    pub rules: Rules,
    pub fit: Option<Fitted>,
    /// In the order in which they were first found, which the identities of their notes rest on.
    #[serde(skip_serializing_if = "is_default")]
    pub found: Vec<FoundLine>,
    #[serde(skip_serializing_if = "is_default")]
    pub edits: Edits,
}

/// The settings that change how a score is read. The engine applies all others as it plays.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    mpe: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    voice: bool,
    piano: bool,
    bend_range_semitones: f32,
}

impl StoredScore {
    pub fn dealing(&self) -> Dealing {
        let mut dealing = Dealing::default();
        if self.rules.mpe {
            dealing.settings.parts_by = PartsBy::Mpe;
        } else if self.rules.voice {
            dealing.settings.parts_by = PartsBy::Voice;
        }
        if self.rules.piano {
            dealing.settings.instrument = Instrument::Piano;
        }
        dealing.settings.bend_range_semitones = self.rules.bend_range_semitones;
        dealing.by_track = self.by_track;
        dealing.tracks = self.tracks.iter().map(usize::to_string).collect();
        dealing.without_tracks = self.without_tracks.iter().map(usize::to_string).collect();
        dealing.tracks_are_numbers = true;
        dealing
    }

    /// Not all of its notes were found.
    pub fn has_file(&self) -> bool {
        self.written.bytes() > 0 || self.found.is_empty()
    }

    /// The file's notes, as they are fitted, without the found lines.
    pub fn fitted_or_written(&self) -> Result<Score> {
        match &self.fit {
            Some(fit) => fit.notes.unpack(),
            None if self.has_file() => self.written.unpack(),
            None => Ok(Score::default()),
        }
    }

    pub fn add_found_lines(&self, score: &mut Score) -> Result<()> {
        for found in &self.found {
            score.add_line(found.line.line(), &found.notes.unpack()?.notes());
        }
        Ok(())
    }

    pub fn found_line(&self, line: Sought) -> Option<&FoundLine> {
        self.found.iter().find(|found| found.line == line)
    }

    /// The A4 that listening has found.
    pub fn heard_tuning_hz(&self) -> Option<f32> {
        let found_hz = self.found.first().map(|found| found.tuning_hz);
        self.fit.as_ref().map(|fit| fit.tuning_hz).or(found_hz)
    }

    pub fn packed_bytes(&self) -> usize {
        let fitted = self.fit.iter().map(|fit| &fit.notes);
        let found = self.found.iter().map(|found| &found.notes);
        let all = fitted.chain(found).chain([&self.written]);
        all.map(Packed::bytes).sum()
    }
}

impl Rules {
    pub fn of(settings: &Settings) -> Self {
        Self {
            mpe: settings.parts_by == PartsBy::Mpe,
            voice: settings.parts_by == PartsBy::Voice,
            piano: settings.instrument == Instrument::Piano,
            bend_range_semitones: settings.bend_range_semitones,
        }
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self::of(&Settings::default())
    }
}

/// Such a field is left out of the state.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

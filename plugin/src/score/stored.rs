//! A score and its fit, as a project keeps them. Times count from the score's start.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use untutti_engine::{Instrument, PartsBy, Settings};
use untutti_score::{Dealing, Fit, Score};

/// Some 800,000 events. Hosts copy the state for every step of undo.
const LARGEST_MEGABYTES: usize = 6;
/// Fitted stretches with less between them than this are shown as one.
const LEAST_GAP_SECONDS: f64 = 0.25;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredScore {
    /// Of the file that it came from.
    pub name: String,
    pub written: Packed,
    /// Tracks are the parts, and not channels.
    pub by_track: bool,
    /// The numbers of the tracks that the user has picked, if any.
    pub tracks: Vec<usize>,
    pub rules: Rules,
    pub fit: Option<Fitted>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Fitted {
    pub notes: Packed,
    /// The recording's A4.
    pub tuning_hz: f32,
    /// What was heard. Elsewhere there are no notes.
    pub stretches: Vec<Range<f64>>,
    pub doubtful: Vec<Range<f64>>,
}

/// The settings that change how a score is read. The engine applies all others as it plays.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    mpe: bool,
    piano: bool,
    bend_range_semitones: f32,
}

/// A score in Base64. It is unpacked only when it is needed, and saved as it is.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Packed(String);

impl StoredScore {
    pub fn dealing(&self) -> Dealing {
        let mut dealing = Dealing::default();
        if self.rules.mpe {
            dealing.settings.parts_by = PartsBy::Mpe;
        }
        if self.rules.piano {
            dealing.settings.instrument = Instrument::Piano;
        }
        dealing.settings.bend_range_semitones = self.rules.bend_range_semitones;
        dealing.by_track = self.by_track;
        dealing.tracks = self.tracks.iter().map(usize::to_string).collect();
        dealing.tracks_are_numbers = true;
        dealing
    }

    /// The fit, if there is one.
    pub fn playing(&self) -> Result<Score> {
        let fitted = self.fit.as_ref().map(|fit| &fit.notes);
        fitted.unwrap_or(&self.written).unpack()
    }

    /// Takes in the fit of what was heard over `seconds`, and keeps earlier ones elsewhere.
    pub fn add_fit(&mut self, mut fit: Fit, seconds: Range<f64>) -> Result<()> {
        fit.score.shift(seconds.start);
        let placed = |own: &Range<f64>| own.start + seconds.start..own.end + seconds.start;
        let mut doubtful = Vec::from_iter(fit.doubtful_seconds.iter().map(placed));
        let mut stretches = vec![seconds.clone()];
        if let Some(earlier) = &self.fit {
            let mut score = earlier.notes.unpack()?;
            score.splice(&fit.score, seconds.clone())?;
            fit.score = score;
            stretches.extend(outside(&earlier.stretches, &seconds));
            doubtful.extend(outside(&earlier.doubtful, &seconds));
            let own_share = ((seconds.end - seconds.start) / length_seconds(&stretches)) as f32;
            fit.tuning_hz = earlier.tuning_hz + own_share * (fit.tuning_hz - earlier.tuning_hz);
        }
        self.fit = Some(Fitted {
            notes: Packed::new(&fit.score)?,
            tuning_hz: fit.tuning_hz,
            stretches: joined(stretches),
            doubtful: joined(doubtful),
        });
        Ok(())
    }
}

impl Rules {
    pub fn of(settings: &Settings) -> Self {
        Self {
            mpe: settings.parts_by == PartsBy::Mpe,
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

impl Packed {
    pub fn new(score: &Score) -> Result<Self> {
        let bytes = score.to_archive();
        ensure!(
            bytes.len() <= LARGEST_MEGABYTES << 20,
            "it would take more than {LARGEST_MEGABYTES} MB of the project, which is the limit"
        );
        Ok(Self(BASE64_STANDARD.encode(bytes)))
    }

    /// A script that writes a state may give a MIDI or MusicXML file as it is.
    pub fn unpack(&self) -> Result<Score> {
        let bytes = BASE64_STANDARD.decode(&self.0).ok();
        match bytes.context("it is not in Base64")? {
            bytes if Score::is_archive(&bytes) => Score::from_archive(&bytes),
            bytes => Score::parse(&bytes),
        }
    }
}

pub fn length_seconds(stretches: &[Range<f64>]) -> f64 {
    stretches.iter().map(|it| it.end - it.start).sum()
}

fn outside(stretches: &[Range<f64>], cut: &Range<f64>) -> impl Iterator<Item = Range<f64>> {
    let sides = |it: &Range<f64>| {
        [
            it.start..it.end.min(cut.start),
            it.start.max(cut.end)..it.end,
        ]
    };
    stretches.iter().flat_map(sides).filter(|it| !it.is_empty())
}

fn joined(mut stretches: Vec<Range<f64>>) -> Vec<Range<f64>> {
    stretches.sort_by(|a, b| a.start.total_cmp(&b.start));
    stretches.dedup_by(|later, earlier| {
        let adjoins = later.start - earlier.end < LEAST_GAP_SECONDS;
        if adjoins {
            earlier.end = earlier.end.max(later.end);
        }
        adjoins
    });
    stretches
}

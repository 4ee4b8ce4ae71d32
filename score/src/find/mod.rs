//! Finds the singer or the bass in a recording, with no score: `salience` says how strongly each
//! key sounds, `track` takes the best path through that, and `presence` keeps what is of the kind
//! that was asked for.

mod line;
mod presence;
mod salience;
mod track;

use std::fmt::{self, Display, Formatter};
use std::ops::ControlFlow;

use untutti_engine::Settings;

use crate::features::FRAME_SECONDS;
use crate::progress::{Cancelled, Progress};
use crate::score::HIGHEST_KEY;
use crate::tuning::{Tuning, a4_hz, a4_semitones};
use crate::{Features, Note};
pub use line::Line;
use salience::Salience;

/// A frame stands for the time around it, and a note takes some more to stand out.
const LEAD_FRAMES: f64 = 1.0;
/// Mezzo forte. The engine measures a note's level itself.
const VELOCITY: f32 = 0.63;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// In order, on the first channel, and never two at once.
    pub notes: Vec<Note>,
    /// The frequency of A4 that the engine should be set to.
    pub tuning_hz: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindError {
    Cancelled,
    SilentRecording,
    Absent(Line),
}

/// The notes are for an engine with these `settings`: its transposition is taken out of them, and
/// the tuning is sought within half a semitone of its own.
///
/// `listener` is told the share of the work that is done, from 0 to 1, and may cancel it.
pub fn find(
    line: Line,
    features: &Features,
    settings: &Settings,
    listener: &mut dyn FnMut(f32) -> ControlFlow<()>,
) -> Result<Found, FindError> {
    if !features
        .frames()
        .iter()
        .any(|frame| frame.peak_amplitude().is_normal())
    {
        return Err(FindError::SilentRecording);
    }
    let tuning_semitones =
        Tuning::steady(features, a4_semitones(settings.tuning_hz)).semitones_at(0.0);
    let progress = &mut Progress::new(listener);
    let salience = Salience::new(
        features,
        line.traits(),
        tuning_semitones,
        progress.until(0.7),
    )?;
    let tracked = track::notes(&salience, line.traits(), progress.until(1.0))?;
    let note = |tracked: &track::Tracked| {
        let key = (tracked.key - settings.transpose_semitones).clamp(0, HIGHEST_KEY.into());
        let [start, end] = [tracked.frames.start, tracked.frames.end]
            .map(|frame| (frame as f64 - LEAD_FRAMES).max(0.0) * FRAME_SECONDS);
        Note::new(0, key as u8, VELOCITY, start..end)
    };
    match &presence::kept(line, tracked, features, tuning_semitones)[..] {
        [] => Err(FindError::Absent(line)),
        kept => Ok(Found {
            notes: kept.iter().map(note).collect(),
            tuning_hz: a4_hz(tuning_semitones),
        }),
    }
}

impl From<Cancelled> for FindError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl Display for FindError {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Cancelled => "the search was cancelled",
            Self::SilentRecording => "the recording is silent",
            Self::Absent(Line::Voice) => "no singer was found",
            Self::Absent(Line::Bass) => "no bass was found",
        })
    }
}

impl std::error::Error for FindError {}

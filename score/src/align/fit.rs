//! What a fit gives, and why it may fail.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use crate::Score;
use crate::progress::Cancelled;
use crate::score::MOST_EVENTS;

/// No opera is longer.
const LONGEST_HOURS: f64 = 6.0;

/// A score that lines up with a recording, and what was found on the way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// It has the same tracks, is transposed as found, and lacks the notes that were not played.
    pub score: Score,
    /// What was added to the keys. The settings' own transposition still applies on top.
    pub transpose_semitones: i32,
    /// The parts that are not written as they sound, and were moved on top of that.
    pub moved_parts: Vec<MovedPart>,
    /// The frequency of A4 that the engine should be set to.
    pub tuning_hz: f32,
    /// The furthest that the recording goes from that. The score's master tuning follows it.
    pub drift_semitones: f32,
    /// In the order in which they are heard. There is more than one after a jump or a long pause.
    pub passages: Vec<Passage>,
    /// Where the recording bears the notes out poorly, in order.
    pub doubtful_seconds: Vec<Range<f64>>,
    /// How many of the score's pitched notes are in no passage.
    pub unplayed_notes: usize,
}

/// A stretch of the score that is played straight through.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Passage {
    pub score_seconds: Range<f64>,
    pub recording_seconds: Range<f64>,
    /// How far its key lies above that of [`Fit::transpose_semitones`].
    pub key_change_semitones: i32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MovedPart {
    /// Its own, or else such as "Part 2".
    pub name: String,
    pub semitones: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FitError {
    Cancelled,
    NoPitchedNotes,
    SilentRecording,
    TooLong,
    TooManyEvents,
    OtherPiece,
}

impl Fit {
    /// The longest score, and the longest recording, that can be fitted.
    pub const LONGEST_SECONDS: f64 = LONGEST_HOURS * 3600.0;
}

impl Display for MovedPart {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let way = if self.semitones > 0 { "up" } else { "down" };
        write!(out, "{} is moved {way} ", self.name)?;
        match self.semitones.abs() {
            1 => write!(out, "a semitone"),
            12 => write!(out, "an octave"),
            24 => write!(out, "two octaves"),
            semitones => write!(out, "{semitones} semitones"),
        }
    }
}

impl From<Cancelled> for FitError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl Display for FitError {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cancelled => write!(out, "the fit was cancelled"),
            Self::NoPitchedNotes => write!(out, "the score has no pitched notes"),
            Self::SilentRecording => write!(out, "the recording is silent"),
            Self::TooLong => write!(
                out,
                "the score and the recording must each last under {LONGEST_HOURS} hours"
            ),
            Self::TooManyEvents => {
                write!(out, "the score would have more than {MOST_EVENTS} events")
            }
            Self::OtherPiece => write!(
                out,
                "the score's notes are not in the recording, in any key; it seems to be of another piece"
            ),
        }
    }
}

impl std::error::Error for FitError {}

//! Fits a score to a recording, from the whole down to the note: `search` finds the key and the
//! tempo, `outline` the passages that are heard, `chords` each onset of the score, and `notes` each
//! player's own. `doubt` judges the result, and `retime` writes it into a score.

mod chords;
mod doubt;
mod evidence;
mod keys;
mod notes;
mod outline;
mod path;
mod pitch;
mod progress;
mod retime;
mod roll;
mod search;
mod splice;
mod warp;

use std::fmt::{self, Display, Formatter};
use std::ops::{ControlFlow, Range};

use crate::features::frame_at;
use crate::guide::Performance;
use crate::score::MOST_EVENTS;
use crate::{Dealing, Features, Score};
use chords::{Chords, Timing};
use doubt::Verdict;
use evidence::Evidence;
use outline::Outline;
use pitch::Pitch;
use progress::{Cancelled, Progress};
use retime::Retimer;
use roll::{Roll, Tone};

/// No opera is longer.
const LONGEST_HOURS: f64 = 6.0;
/// A chord is sought this far from the outline, and by so many of its steps more.
const FIRST_REACH_SECONDS: f64 = 1.5;
const REACH_STEPS: f64 = 1.0;
/// It is then sought again, this far from where it was found, by the tempo that was found.
const SECOND_REACH_SECONDS: f64 = 1.0;

/// A score that lines up with a recording, and what was found on the way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// It has the same tracks, is transposed as found, and lacks the notes that were not played.
    pub score: Score,
    /// What was added to the keys. The settings' own transposition still applies on top.
    pub transpose_semitones: i32,
    /// The frequency of A4 that the engine should be set to.
    pub tuning_hz: f32,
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

/// Fits all pitched notes of `score`, whichever parts `dealing` gives them to. The key and the
/// tuning are sought around those of its settings.
///
/// `listener` is told the share of the work that is done, from 0 to 1, and may cancel it.
pub fn align(
    score: &Score,
    dealing: &Dealing,
    features: &Features,
    listener: &mut dyn FnMut(f32) -> ControlFlow<()>,
) -> Result<Fit, FitError> {
    let sounds = Performance::new(score, dealing)
        .map_err(|_| FitError::TooManyEvents)?
        .sounds;
    let pitch = Pitch::new(&sounds, features, &dealing.settings);
    let mut tones = Vec::from_iter(sounds.iter().map(|sound| pitch.tone(sound)));
    let roll = Roll::new(tones.iter().copied());
    if tones.is_empty() {
        return Err(FitError::NoPitchedNotes);
    } else if roll.seconds().end.max(features.seconds()) > Fit::LONGEST_SECONDS {
        return Err(FitError::TooLong);
    }
    let progress = &mut Progress::new(listener);
    let evidence = Evidence::new(features, pitch.recording_semitones(), progress.until(0.15))?;
    let evidence = evidence.ok_or(FitError::SilentRecording)?;
    let finding = search::search(&evidence, &roll, progress.until(0.55))?;
    let transpose_semitones = finding.best.transpose_semitones;
    tones
        .iter_mut()
        .for_each(|tone| tone.key += transpose_semitones);
    let roll = roll.transposed(transpose_semitones);
    let outline = Outline::new(&evidence, &roll, finding.best.reading, progress.until(0.7))?;
    let timings = time_passages(&evidence, &tones, &roll, &outline, progress.until(0.9))?;

    let shift_semitones = pitch.shift_semitones() + transpose_semitones as f32;
    let (mut retimer, mut played) = (Retimer::new(score, &sounds), Vec::new());
    progress.until(1.0);
    for Timing { warp, .. } in &timings {
        let placed = notes::place(&sounds, shift_semitones, warp, features, progress)?;
        // Drums may play before the first pitched note, and after the last.
        let (first, last) = (warp.first().score_seconds, warp.last().score_seconds);
        let from = if first <= roll.seconds().start {
            0.0
        } else {
            first
        };
        let to = if last >= roll.seconds().end {
            f64::INFINITY
        } else {
            last
        };
        retimer.add(warp, from..to, &placed, transpose_semitones);
        if to.is_finite() {
            retimer.lift_pedals();
        }
        played.extend(placed.iter().map(|placed| placed.sound.span.entry));
        if retimer.events() > MOST_EVENTS {
            return Err(FitError::TooManyEvents);
        }
    }
    played.sort_unstable();
    played.dedup();
    let verdict = doubt::judge(
        &finding,
        &timings,
        &tones,
        played.len() as f32 / sounds.len() as f32,
    );
    if verdict == Verdict::OtherPiece {
        return Err(FitError::OtherPiece);
    }
    let passage = |Timing { warp, .. }: &Timing| Passage {
        score_seconds: warp.first().score_seconds..warp.last().score_seconds,
        recording_seconds: warp.first().seconds..warp.last().seconds,
    };
    Ok(Fit {
        score: retimer.finish(features.seconds()),
        transpose_semitones,
        tuning_hz: pitch.tuning_hz(),
        passages: timings.iter().map(passage).collect(),
        doubtful_seconds: doubt::doubtful_seconds(&timings, &tones, verdict),
        unplayed_notes: sounds.len() - played.len(),
    })
}

fn time_passages(
    evidence: &Evidence,
    tones: &[Tone],
    roll: &Roll,
    outline: &Outline,
    progress: &mut Progress<'_>,
) -> Result<Vec<Timing>, Cancelled> {
    let mut timings = Vec::<Timing>::new();
    for (index, passage) in outline.passages.iter().enumerate() {
        let first_frame = timings
            .last()
            .map_or(0, |before| frame_at(before.warp.last().seconds));
        let next_frame = outline
            .passages
            .get(index + 1)
            .map(|next| frame_at(next.first().seconds));
        let frames = first_frame..next_frame.unwrap_or(usize::MAX).min(evidence.frames());
        if frames.is_empty() {
            continue;
        }
        let chords = Chords::new(tones, roll, passage);
        let mut time = |guess, reach_seconds| {
            chords.time(
                evidence,
                outline.usual_match,
                guess,
                reach_seconds,
                frames.clone(),
                progress,
            )
        };
        if let Some(first) = time(
            passage,
            FIRST_REACH_SECONDS + REACH_STEPS * outline.step_seconds,
        )? {
            timings.extend(time(&first.warp, SECOND_REACH_SECONDS)?);
        }
    }
    Ok(timings)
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

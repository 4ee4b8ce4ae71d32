//! Finds the recording's likeliest keys and overall tempos, by trying each on a sample.

use super::columns::Columns;
use super::evidence::Evidence;
use super::keys::Keys;
use super::manner::Manner;
use super::path::{Grid, LANES};
use super::roll::Roll;
use crate::features::{FRAME_SECONDS, frame_at};
use crate::progress::{Cancelled, Progress};

const STEP_SECONDS: f64 = 0.2;
/// A trial's grid has about this many cells, or more if it would leave too small a sample.
const TRIAL_CELLS: f64 = 8e5;
const SHORTEST_SAMPLE_SECONDS: f64 = 90.0;
/// A score up to this many times as long as the recording is taken to be played in it.
const LONGEST_PLAYED_SHARE: f64 = 1.5;
/// The match is only guessed here, so the toll is low enough for a faint part. Jumps are dear, or
/// chance would piece a path together.
const TOLL: f32 = 0.45;
const JUMP_SECONDS: f32 = 3.0;
const OCTAVE_SEMITONES: i32 = 12;
/// So many transpositions are tried. They put the score's middle key anywhere from a bass's lowest
/// string upwards, and always include the written key and the octave above it.
const TRANSPOSITIONS: i32 = 8 * LANES as i32;
const LOWEST_MIDDLE_KEY: i32 = 28;
const FINALISTS: usize = 3;
const FOUND_STRETCHES: std::ops::RangeInclusive<f64> = 0.25..=4.0;
/// Twice or half the tempo must earn this share more. A few notes, played slowly, fit anything.
const TEMPO_DISCOUNT: f32 = 0.2;
/// Another key must earn this many times more than the written one. An octave shares half of its
/// partials, and a part is often doubled there, so it must earn more still.
const KEY_MARGIN: f32 = 1.1;
const OCTAVE_MARGIN: f32 = 1.6;
/// The third, fifth and sixth harmonics. They play the written notes' rhythm, and where chance
/// is lower.
const OVERTONES_SEMITONES: [i32; 3] = [19, 28, 31];
/// This share of what a key earns backwards is taken off. Chance is high where the bass plays. Not
/// all of it is, as a riff is much the same backwards.
const CHANCE_SHARE: f32 = 0.85;

/// How the recording differs from the score on the whole.
#[derive(Clone, Copy)]
pub struct Reading {
    pub transpose_semitones: i32,
    /// The recording's seconds for one of the score's.
    pub stretch: f64,
    pub usual_match: f32,
}

/// What one key and tempo came to.
#[derive(Clone, Copy)]
struct Trial {
    transpose_semitones: i32,
    stretch: f64,
    earnings: f32,
}

struct Search {
    rows: Vec<Keys>,
    manner: Manner,
}

/// The likeliest first, each in a key of its own, octaves apart.
pub fn search(
    evidence: &Evidence,
    roll: &Roll,
    manner: &Manner,
    progress: &mut Progress<'_>,
) -> Result<Vec<Reading>, Cancelled> {
    let (rows, roll) = sample(evidence, roll);
    let roll = &roll;
    let search = Search {
        rows,
        manner: Manner {
            toll: TOLL,
            jump_seconds: JUMP_SECONDS,
            break_seconds: 0.0,
            ..*manner
        },
    };
    let lowest =
        (LOWEST_MIDDLE_KEY - roll.median_key()).clamp(OCTAVE_SEMITONES + 1 - TRANSPOSITIONS, 0);
    let (mut forwards, mut backwards) = (Vec::new(), Vec::new());
    let (reversed, all) = (roll.backwards(), manner.stretches().count());
    for (done, stretch) in manner.stretches().enumerate() {
        for (roll, trials) in [(roll, &mut forwards), (&reversed, &mut backwards)] {
            let columns = Columns::new(roll, STEP_SECONDS / stretch);
            for first in (lowest..lowest + TRANSPOSITIONS).step_by(LANES) {
                progress.report(done, all)?;
                let earnings = search
                    .grid(&columns)
                    .survey(first)
                    .pop()
                    .unwrap_or_default();
                trials.extend(
                    (first..)
                        .zip(earnings)
                        .map(|(transpose_semitones, earnings)| Trial {
                            transpose_semitones,
                            stretch,
                            earnings,
                        }),
                );
            }
        }
    }
    let written = forwards.iter().filter(|it| it.transpose_semitones == 0);
    let written_earnings = written.map(|it| it.earnings).fold(0.0, f32::max);
    forwards.retain(|trial| {
        !OVERTONES_SEMITONES.contains(&trial.transpose_semitones)
            || trial.earnings > written_earnings
    });
    let mut ranked = Vec::from_iter(forwards.iter().map(|trial| {
        let is_like = |other: &&Trial| {
            let tempo_steps = (other.stretch / trial.stretch)
                .log(manner.tempo_factor)
                .abs();
            other.transpose_semitones == trial.transpose_semitones && tempo_steps.round() <= 1.0
        };
        let chance = backwards.iter().filter(is_like).map(|other| other.earnings);
        (trial.merit(chance.fold(0.0, f32::max)), trial)
    }));
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut readings = Vec::<Reading>::new();
    for (_, trial) in ranked {
        let is_other = |known: &Reading| {
            (known.transpose_semitones - trial.transpose_semitones) % OCTAVE_SEMITONES != 0
        };
        if readings.len() < FINALISTS && readings.iter().all(is_other) {
            readings.push(search.reading(roll, trial, progress)?);
        }
    }
    Ok(readings)
}

/// The shorter of the two is likely to lie within the longer, so its middle is tried against all of
/// that. It is one stretch, since a faint line cannot pay for jumps between several.
fn sample(evidence: &Evidence, roll: &Roll) -> (Vec<Keys>, Roll) {
    let (frames, score_seconds) = (evidence.frames(), Columns::busy_seconds(roll));
    let recording_seconds = frames as f64 * FRAME_SECONDS;
    let affordable_seconds = |other_seconds: f64| {
        (TRIAL_CELLS * STEP_SECONDS * STEP_SECONDS / other_seconds).max(SHORTEST_SAMPLE_SECONDS)
    };
    let (kept_frames, kept_seconds) =
        match score_seconds <= LONGEST_PLAYED_SHARE * recording_seconds {
            true => (frames, affordable_seconds(recording_seconds)),
            false => (
                frame_at(affordable_seconds(score_seconds)).min(frames),
                f64::INFINITY,
            ),
        };
    let first = (frames - kept_frames) / 2;
    let rows = evidence.rows(first..first + kept_frames, frame_at(STEP_SECONDS));
    (
        rows,
        roll.middle(if kept_seconds < score_seconds {
            kept_seconds
        } else {
            f64::INFINITY
        }),
    )
}

impl Search {
    /// Measures a trial's tempo and match along its path.
    fn reading(
        &self,
        roll: &Roll,
        trial: &Trial,
        progress: &mut Progress<'_>,
    ) -> Result<Reading, Cancelled> {
        let columns = Columns::new(roll, STEP_SECONDS / trial.stretch);
        let grid = self.grid(&columns);
        let cells = grid.best_path(&[trial.transpose_semitones], |_| progress.report(1, 1))?;
        let stretch = columns
            .stretch(grid.passages(&cells), STEP_SECONDS)
            .unwrap_or(trial.stretch);
        Ok(Reading {
            transpose_semitones: trial.transpose_semitones,
            stretch: stretch.clamp(*FOUND_STRETCHES.start(), *FOUND_STRETCHES.end()),
            usual_match: grid.mean_match(&cells),
        })
    }

    fn grid<'a>(&'a self, columns: &'a Columns) -> Grid<'a> {
        Grid {
            rows: &self.rows,
            columns: &columns.templates,
            row_seconds: STEP_SECONDS as f32,
            usual_match: self.manner.guessed_match,
            manner: &self.manner,
        }
    }
}

impl Trial {
    /// Its earnings beyond chance, less for being far from what is written.
    fn merit(&self, backwards_earnings: f32) -> f32 {
        let key_margin = match self.transpose_semitones {
            0 => 1.0,
            semitones if semitones % OCTAVE_SEMITONES == 0 => OCTAVE_MARGIN,
            _ => KEY_MARGIN,
        };
        let tempo_margin = 1.0 + TEMPO_DISCOUNT * self.stretch.log2().powi(2) as f32;
        (self.earnings - CHANCE_SHARE * backwards_earnings) / (key_margin * tempo_margin)
    }
}

//! Finds the recording's key and overall tempo, by trying each on a sample of it.

use super::evidence::Evidence;
use super::keys::Keys;
use super::outline::{Columns, Reading, rows};
use super::path::Grid;
use super::progress::{Cancelled, Progress};
use super::roll::Roll;
use crate::features::{FRAME_SECONDS, frame_at};

const STEP_SECONDS: f64 = 0.2;
/// A trial's grid has about this many cells, or more if it would leave too small a sample.
const TRIAL_CELLS: f64 = 5e5;
/// The sample is so many excerpts, spread over the recording, of at least so many seconds each.
const EXCERPTS: usize = 6;
const SHORTEST_EXCERPT_SECONDS: f64 = 15.0;
const OCTAVE_SEMITONES: i32 = 12;
/// Every key is tried at the score's own tempo, and the best so many at these other tempos too.
const STRETCHES: [f64; 7] = [0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8];
/// The backwards score is tried at these multiples of the stretch that was found.
const NEAR_STRETCHES: [f64; 3] = [0.7, 1.0, 1.4];
const FOUND_STRETCHES: std::ops::RangeInclusive<f64> = 0.25..=4.0;
/// Twice or half the tempo must earn this share more. A few notes, played slowly, fit anything.
const TEMPO_DISCOUNT: f32 = 0.2;
const FINALISTS: usize = 3;
/// Between what one part in a mix and a whole score come to. The search finds the true value.
const GUESSED_MATCH: f32 = 0.3;
/// Another key must earn this many times more than the written one. An octave shares half of its
/// partials, and a part is often doubled there, so it must earn more still.
const KEY_MARGIN: f32 = 1.1;
const OCTAVE_MARGIN: f32 = 1.3;
/// Another key is believed only if it earns this many times more than it does backwards.
const CHANCE_MARGIN: f32 = 1.1;
const TRIALS: usize = 2 * (2 * OCTAVE_SEMITONES as usize + 1)
    + FINALISTS * (4 + STRETCHES.len())
    + NEAR_STRETCHES.len();

/// What one key and tempo came to.
#[derive(Clone, Copy)]
pub struct Trial {
    pub transpose_semitones: i32,
    pub reading: Reading,
    pub earnings: f32,
    /// How many rows its path plays.
    pub rows: usize,
}

#[derive(Clone, Copy)]
pub struct Finding {
    pub best: Trial,
    /// What the score earns when it is played backwards: what its chords earn by chance.
    pub backwards_earnings: f32,
    /// The most that it earns in another key, octaves apart.
    pub other_key_earnings: f32,
    /// How many rows the sample has.
    pub rows: usize,
}

struct Search<'a, 'b> {
    rows: Vec<Keys>,
    progress: &'a mut Progress<'b>,
    trials: usize,
}

pub fn search(
    evidence: &Evidence,
    roll: &Roll,
    progress: &mut Progress<'_>,
) -> Result<Finding, Cancelled> {
    let score_seconds = roll.seconds().end - roll.seconds().start;
    let mut search = Search {
        rows: sample(evidence, score_seconds),
        progress,
        trials: 0,
    };
    // That is the tempo if the recording is of the whole score, and of nothing else.
    let whole = evidence.frames() as f64 * FRAME_SECONDS / score_seconds;
    let is_likely = (STRETCHES[0]..STRETCHES[STRETCHES.len() - 1]).contains(&whole);
    let likely = Vec::from_iter([1.0].into_iter().chain(is_likely.then_some(whole)));
    let mut trials = Vec::new();
    for semitones in -OCTAVE_SEMITONES..=OCTAVE_SEMITONES {
        trials.push(search.best_tempo(roll, semitones, &likely)?);
    }
    let rank = |trials: &mut [Trial]| trials.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
    rank(&mut trials);
    // The parts of some instruments are written more than an octave from their sound.
    for index in 0..FINALISTS {
        let within_octave = trials[index]
            .transpose_semitones
            .rem_euclid(OCTAVE_SEMITONES);
        for semitones in [
            within_octave - 2 * OCTAVE_SEMITONES,
            within_octave + OCTAVE_SEMITONES,
        ] {
            if trials
                .iter()
                .all(|trial| trial.transpose_semitones != semitones)
            {
                trials.push(search.best_tempo(roll, semitones, &likely)?);
            }
        }
    }
    rank(&mut trials);
    let mut best = trials[0];
    for finalist in &trials[..FINALISTS] {
        let trial = search.best_tempo(roll, finalist.transpose_semitones, &STRETCHES)?;
        if trial.merit() > best.merit() {
            best = trial;
        }
    }
    let mut backwards = search.backwards(roll, &best)?;
    // A faint part may be outdone by chance in another key.
    if best.transpose_semitones != 0 && best.earnings < CHANCE_MARGIN * backwards.earnings {
        best = search.best_tempo(roll, 0, &likely)?;
        backwards = search.backwards(roll, &best)?;
    }
    let other_keys = trials.iter().filter(|trial| {
        (trial.transpose_semitones - best.transpose_semitones) % OCTAVE_SEMITONES != 0
    });
    Ok(Finding {
        best,
        backwards_earnings: backwards.earnings,
        other_key_earnings: other_keys.map(|trial| trial.earnings).fold(0.0, f32::max),
        rows: search.rows.len(),
    })
}

fn sample(evidence: &Evidence, score_seconds: f64) -> Vec<Keys> {
    let affordable_seconds = TRIAL_CELLS * STEP_SECONDS * STEP_SECONDS / score_seconds;
    let excerpt_frames =
        frame_at((affordable_seconds / EXCERPTS as f64).max(SHORTEST_EXCERPT_SECONDS));
    let (spacing, row_frames) = (evidence.frames() / EXCERPTS, frame_at(STEP_SECONDS));
    if excerpt_frames >= spacing {
        return rows(evidence, 0..evidence.frames(), row_frames);
    }
    let excerpt = |index: usize| {
        let first = index * spacing + (spacing - excerpt_frames) / 2;
        rows(evidence, first..first + excerpt_frames, row_frames)
    };
    (0..EXCERPTS).flat_map(excerpt).collect()
}

impl Search<'_, '_> {
    fn backwards(&mut self, roll: &Roll, forwards: &Trial) -> Result<Trial, Cancelled> {
        let near = NEAR_STRETCHES.map(|factor| factor * forwards.reading.stretch);
        self.best_tempo(&roll.backwards(), forwards.transpose_semitones, &near)
    }

    fn best_tempo(
        &mut self,
        roll: &Roll,
        transpose_semitones: i32,
        stretches: &[f64],
    ) -> Result<Trial, Cancelled> {
        let roll = roll.transposed(transpose_semitones);
        let reading = Reading {
            stretch: 1.0,
            usual_match: GUESSED_MATCH,
        };
        let mut best = Trial {
            transpose_semitones,
            reading,
            earnings: f32::NEG_INFINITY,
            rows: 0,
        };
        for &stretch in stretches {
            let columns = Columns::new(&roll, STEP_SECONDS / stretch);
            let grid = Grid {
                rows: &self.rows,
                columns: &columns.templates,
                row_seconds: STEP_SECONDS as f32,
                usual_match: GUESSED_MATCH,
            };
            let (done, all) = (self.trials * self.rows.len(), TRIALS * self.rows.len());
            let path = grid.best_path(|row| self.progress.report(done + row, all))?;
            self.trials += 1;
            let stretch = columns
                .stretch(&path.cells, STEP_SECONDS)
                .unwrap_or(stretch);
            let trial = Trial {
                transpose_semitones,
                reading: Reading {
                    stretch: stretch.clamp(*FOUND_STRETCHES.start(), *FOUND_STRETCHES.end()),
                    usual_match: grid.mean_match(&path.cells),
                },
                earnings: path.earnings.max(0.0),
                rows: path.cells.len(),
            };
            if trial.merit() > best.merit() {
                best = trial;
            }
        }
        Ok(best)
    }
}

impl Trial {
    /// Its earnings, less for being far from what is written.
    fn merit(&self) -> f32 {
        let semitones = self.transpose_semitones.abs();
        let key_margin = if semitones % OCTAVE_SEMITONES == 0 {
            1.0
        } else {
            KEY_MARGIN
        };
        let tempo_margin = 1.0 + TEMPO_DISCOUNT * self.reading.stretch.log2().powi(2) as f32;
        self.earnings
            / (key_margin * OCTAVE_MARGIN.powi(semitones / OCTAVE_SEMITONES) * tempo_margin)
    }
}

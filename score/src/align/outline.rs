//! The fit of the whole piece, in coarse steps: which passages of the score are heard, when, and
//! in which key.

use super::columns::Columns;
use super::evidence::Evidence;
use super::keys::Keys;
use super::manner::Manner;
use super::path::{Cell, Grid};
use super::roll::Roll;
use super::search::Reading;
use super::warp::{Warp, median};
use crate::features::{FRAME_SECONDS, frame_at};
use crate::progress::{Cancelled, Progress};

const FINEST_STEP_SECONDS: f64 = 0.1;
/// Past this many cells, about ten minutes against ten, the steps grow instead of the grid.
const MOST_CELLS: f64 = 4e7;
/// A verse may be in a key from this far down. Fourths and fifths share too many notes with the
/// first key to be told from other music.
const LOWEST_KEY_CHANGE_SEMITONES: i32 = -3;
/// Such a key must lead the first one by so many seconds of a usual match, in one stretch.
const KEY_CHANGE_SECONDS: f32 = 4.0;
const MOST_KEYS: usize = 3;

/// The whole recording in the outline's steps.
pub struct Steps {
    rows: Vec<Keys>,
    row_seconds: f64,
    reading: Reading,
}

pub struct Outline {
    /// In the order in which they are heard, each with what is added to the score's keys.
    pub passages: Vec<(Warp, i32)>,
    pub step_seconds: f64,
    pub usual_match: f32,
}

impl Outline {
    pub fn new(
        evidence: &Evidence,
        roll: &Roll,
        reading: Reading,
        manner: &Manner,
        progress: &mut Progress<'_>,
    ) -> Result<Self, Cancelled> {
        let steps = Steps::new(evidence, roll, reading);
        let (columns, row_seconds) = (steps.columns(roll), steps.row_seconds);
        let mut grid = steps.grid(&columns, manner);
        let mut report = |row| progress.report(row, steps.rows.len());
        // These steps are finer than the search's, so they match better.
        grid.usual_match =
            grid.mean_match(&grid.best_path(&[reading.transpose_semitones], &mut report)?);
        let cells = grid.best_path(&keys_semitones(&grid, reading.transpose_semitones), report)?;
        let kept = without_false_repeats(&grid, grid.passages(&cells).collect());
        let passage = |&cells: &&[Cell]| {
            let warp = Warp {
                points: columns.points(cells, row_seconds),
                stretch: columns
                    .stretch([cells], row_seconds)
                    .unwrap_or(reading.stretch),
            };
            (warp, cells[0].key_semitones)
        };
        Ok(Self {
            passages: kept.iter().map(passage).collect(),
            step_seconds: row_seconds,
            usual_match: grid.mean_match(&kept.concat()),
        })
    }
}

impl Steps {
    pub fn new(evidence: &Evidence, roll: &Roll, reading: Reading) -> Self {
        let score_seconds = Columns::busy_seconds(roll) * reading.stretch;
        let area = evidence.frames() as f64 * FRAME_SECONDS * score_seconds;
        let row_frames = frame_at((area / MOST_CELLS).sqrt().max(FINEST_STEP_SECONDS));
        Self {
            rows: evidence.rows(0..evidence.frames(), row_frames),
            row_seconds: row_frames as f64 * FRAME_SECONDS,
            reading,
        }
    }

    pub fn columns(&self, roll: &Roll) -> Columns {
        Columns::new(roll, self.row_seconds / self.reading.stretch)
    }

    pub fn grid<'a>(&'a self, columns: &'a Columns, manner: &'a Manner) -> Grid<'a> {
        Grid {
            rows: &self.rows,
            columns: &columns.templates,
            row_seconds: self.row_seconds as f32,
            usual_match: self.reading.usual_match,
            manner,
        }
    }
}

/// The main key, and those that do better than it for long enough.
fn keys_semitones(grid: &Grid<'_>, main_semitones: i32) -> Vec<i32> {
    let lowest = main_semitones + LOWEST_KEY_CHANGE_SEMITONES;
    let (earnings, main) = (grid.survey(lowest), (main_semitones - lowest) as usize);
    let lead_seconds = |lane: usize| {
        let (mut least, mut most_gained) = (0f32, 0f32);
        for lead in earnings.iter().map(|row| row[lane] - row[main]) {
            least = least.min(lead);
            most_gained = most_gained.max(lead - least);
        }
        most_gained * grid.row_seconds
    };
    let lanes = 0..earnings.first().map_or(0, |row| row.len());
    let mut others = Vec::from_iter(lanes.map(|lane| (lead_seconds(lane), lowest + lane as i32)));
    others.sort_by(|a, b| b.0.total_cmp(&a.0));
    others.retain(|other| other.0 >= KEY_CHANGE_SECONDS);
    let keys = [main_semitones]
        .into_iter()
        .chain(others.iter().map(|other| other.1));
    keys.take(MOST_KEYS).collect()
}

fn without_false_repeats<'a>(grid: &Grid<'_>, mut passages: Vec<&'a [Cell]>) -> Vec<&'a [Cell]> {
    let span = |cells: &[Cell]| cells[0].column..cells[cells.len() - 1].column + 1;
    let mut best_rates = vec![0f32; grid.columns.len()];
    for cells in &passages {
        let own = grid.earning_rate(cells);
        best_rates[span(cells)]
            .iter_mut()
            .for_each(|best| *best = best.max(own));
    }
    passages.retain(|cells| {
        let best = median(best_rates[span(cells)].iter().map(|&best| best.into()));
        grid.earning_rate(cells) >= grid.manner.repeat_share * best.unwrap_or(0.0) as f32
    });
    passages
}

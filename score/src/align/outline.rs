//! The fit of the whole piece, in coarse steps: which passages of the score are heard, and when.

use std::ops::Range;

use super::evidence::Evidence;
use super::keys::Keys;
use super::path::{Cell, Grid, LONGEST_STRIDE};
use super::progress::{Cancelled, Progress};
use super::roll::{Roll, Template};
use super::warp::{Point, Warp, median, stretches};
use crate::features::{FRAME_SECONDS, frame_at};

const FINEST_STEP_SECONDS: f64 = 0.1;
/// Past this many cells, about ten minutes against ten, the steps grow instead of the grid.
const MOST_CELLS: f64 = 4e7;
/// After a longer pause the music begins anew.
const LONGEST_PAUSE_SECONDS: f64 = 10.0;
/// A passage that is heard again must earn this share of what it did elsewhere, or it is other music.
const REPEAT_SHARE: f32 = 0.7;

/// How the recording differs from the score on the whole.
#[derive(Clone, Copy)]
pub struct Reading {
    /// The recording's seconds for one of the score's.
    pub stretch: f64,
    pub usual_match: f32,
}

/// The score, cut into equal steps.
pub struct Columns {
    pub templates: Vec<Template>,
    start_seconds: f64,
    step_seconds: f64,
}

impl Columns {
    pub fn new(roll: &Roll, step_seconds: f64) -> Self {
        let Range { start, end } = roll.seconds();
        let count = ((end - start) / step_seconds).ceil().max(1.0) as usize;
        let edges = Vec::from_iter((0..=count).map(|edge| start + edge as f64 * step_seconds));
        Self {
            templates: roll.templates(&edges),
            start_seconds: start,
            step_seconds,
        }
    }

    /// The middle of each cell.
    pub fn points(&self, cells: &[Cell], row_seconds: f64) -> Vec<Point> {
        let point = |cell: &Cell| Point {
            score_seconds: self.start_seconds + (cell.column as f64 + 0.5) * self.step_seconds,
            seconds: (cell.row as f64 + 0.5) * row_seconds,
        };
        cells.iter().map(point).collect()
    }

    /// The median over a path, which may jump.
    pub fn stretch(&self, cells: &[Cell], row_seconds: f64) -> Option<f64> {
        let each = passages(cells, row_seconds)
            .flat_map(|cells| stretches(&self.points(cells, row_seconds)));
        median(each.map(|measure| measure.1))
    }
}

pub struct Outline {
    /// In the order in which they are heard.
    pub passages: Vec<Warp>,
    pub step_seconds: f64,
    pub usual_match: f32,
}

impl Outline {
    pub fn new(
        evidence: &Evidence,
        roll: &Roll,
        reading: Reading,
        progress: &mut Progress<'_>,
    ) -> Result<Self, Cancelled> {
        let score_seconds = (roll.seconds().end - roll.seconds().start) * reading.stretch;
        let area = evidence.frames() as f64 * FRAME_SECONDS * score_seconds;
        let row_frames = frame_at((area / MOST_CELLS).sqrt().max(FINEST_STEP_SECONDS));
        let row_seconds = row_frames as f64 * FRAME_SECONDS;
        let rows = rows(evidence, 0..evidence.frames(), row_frames);
        let columns = Columns::new(roll, row_seconds / reading.stretch);
        let grid = Grid {
            rows: &rows,
            columns: &columns.templates,
            row_seconds: row_seconds as f32,
            usual_match: reading.usual_match,
        };
        let cells = grid
            .best_path(|row| progress.report(row, rows.len()))?
            .cells;
        let kept = without_false_repeats(&grid, passages(&cells, row_seconds).collect());
        let warp = |cells: &&[Cell]| Warp {
            points: columns.points(cells, row_seconds),
            stretch: columns
                .stretch(cells, row_seconds)
                .unwrap_or(reading.stretch),
        };
        Ok(Self {
            passages: kept.iter().map(warp).collect(),
            step_seconds: row_seconds,
            usual_match: grid.mean_match(&kept.concat()),
        })
    }
}

pub fn rows(evidence: &Evidence, frames: Range<usize>, row_frames: usize) -> Vec<Keys> {
    let row = |first: usize| evidence.pooled(first..first + row_frames);
    frames.step_by(row_frames).map(row).collect()
}

/// Cuts a path at its jumps and long pauses.
fn passages(cells: &[Cell], row_seconds: f64) -> impl Iterator<Item = &[Cell]> {
    cells.chunk_by(move |a, b| {
        (a.column..=a.column + LONGEST_STRIDE).contains(&b.column)
            && (b.row - a.row) as f64 * row_seconds <= LONGEST_PAUSE_SECONDS
    })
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
        grid.earning_rate(cells) >= REPEAT_SHARE * best.unwrap_or(0.0) as f32
    });
    passages
}

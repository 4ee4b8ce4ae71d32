//! The best path through a grid of the recording's steps (rows) against the score's (columns).
//!
//! It is dynamic time warping in which every row counts once, so that paths can be compared. A
//! path may begin and end anywhere, pause while something else sounds, and jump. A row earns how
//! well it matches its column, less a toll; rows off the path, in a pause or on a rest earn nothing.

use super::keys::{Keys, dot};
use super::progress::Cancelled;
use super::roll::Template;

/// All costs are shares of a usual match. Other music in the same key pays about this toll.
pub const TOLL: f32 = 0.5;
/// For a row that stays on its column, and for each column that a row passes over.
const STAY_COST: f32 = 0.25;
const SKIP_COST: f32 = 0.25;
/// Nothing tells the tempo of a rest, so there those costs are only this share.
const REST_FIRMNESS: f32 = 0.1;
/// A row that stays earns no more than this, or one note would be held over a whole drone.
const HIGHEST_STAY_EARNINGS: f32 = 0.1;
/// These cost as much as so many seconds of a usual match.
const PAUSE_SECONDS: f32 = 0.3;
const JUMP_SECONDS: f32 = 2.0;
/// For leaving out the beginning of the score, and again for its end.
const EXCERPT_SECONDS: f32 = 0.5;
/// Matches are divided by the usual one, so that is never taken to be less than this.
const FAINTEST_MATCH: f32 = 0.05;
pub const LONGEST_STRIDE: usize = 3;

/// How a cell was reached, if not by a stride of that many columns.
const FROM_PAUSE: u8 = 4;
const FROM_JUMP: u8 = 5;
const FROM_OUTSIDE: u8 = 6;
/// Set beside those if the cell's pause had begun in an earlier row.
const PAUSE_GOES_ON: u8 = 8;

pub struct Grid<'a> {
    pub rows: &'a [Keys],
    pub columns: &'a [Template],
    pub row_seconds: f32,
    /// The product of a row and its true column, on average.
    pub usual_match: f32,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

pub struct Path {
    /// In order, without the rows of pauses.
    pub cells: Vec<Cell>,
    pub earnings: f32,
}

/// The best earnings of a path that ends in each column of one row.
#[derive(Clone)]
struct Row {
    /// With `LONGEST_STRIDE` columns in front that no path reaches.
    playing: Vec<f32>,
    paused: Vec<f32>,
}

impl Grid<'_> {
    /// `report` is told each row's index.
    pub fn best_path(
        &self,
        mut report: impl FnMut(usize) -> Result<(), Cancelled>,
    ) -> Result<Path, Cancelled> {
        let width = self.columns.len();
        let unreached = vec![f32::NEG_INFINITY; LONGEST_STRIDE + width];
        let mut last = Row {
            playing: unreached.clone(),
            paused: unreached,
        };
        let mut next = last.clone();
        let mut moves = vec![0; self.rows.len() * width];
        // For each row, the column that a jump would leave from, and whether that is a pause.
        let (mut leaders, mut lead) = (Vec::new(), f32::NEG_INFINITY);
        let (mut end, mut earnings) = (None, f32::NEG_INFINITY);
        for (row, moves) in moves.chunks_exact_mut(width.max(1)).enumerate() {
            report(row)?;
            self.advance(&self.rows[row], &last, lead, &mut next, moves);
            std::mem::swap(&mut last, &mut next);
            let [playing, paused] =
                [&last.playing, &last.paused].map(|all| highest(&all[LONGEST_STRIDE..]));
            lead = playing.1.max(paused.1);
            leaders.push(if paused.1 > playing.1 {
                (paused.0, true)
            } else {
                (playing.0, false)
            });
            let early = (playing.0, playing.1 - EXCERPT_SECONDS / self.row_seconds);
            for (column, total) in [early, (width - 1, last.playing[LONGEST_STRIDE + width - 1])] {
                if total > earnings {
                    (end, earnings) = (Some(Cell { row, column }), total);
                }
            }
        }
        let cells = end.map_or_else(Vec::new, |end| trace_back(end, &moves, width, &leaders));
        Ok(Path { cells, earnings })
    }

    fn advance(&self, row: &Keys, last: &Row, lead: f32, next: &mut Row, moves: &mut [u8]) {
        let [pause_cost, jump_cost, excerpt_cost] = [PAUSE_SECONDS, JUMP_SECONDS, EXCERPT_SECONDS]
            .map(|seconds| seconds / self.row_seconds);
        let anywhere = better((-excerpt_cost, FROM_OUTSIDE), (lead - jump_cost, FROM_JUMP));
        let mut entry = better((0.0, FROM_OUTSIDE), anywhere);
        let scale = 1.0 / self.usual_match;
        for (column, (template, &[three, two, one, same])) in self
            .columns
            .iter()
            .zip(last.playing.array_windows())
            .enumerate()
        {
            let here = LONGEST_STRIDE + column;
            let earnings = scale * dot(row, &template.weights) - TOLL * template.fill;
            let firmness = template.fill.max(REST_FIRMNESS);
            let (before, step) = [
                (
                    same - (firmness * STAY_COST).max(earnings - HIGHEST_STAY_EARNINGS),
                    0,
                ),
                (two - firmness * SKIP_COST, 2),
                (three - 2.0 * firmness * SKIP_COST, 3),
                (last.paused[here - 1], FROM_PAUSE),
                std::mem::replace(&mut entry, anywhere),
            ]
            .into_iter()
            .fold((one, 1), better);
            next.playing[here] = before + earnings;
            let (paused, pause) =
                better((same - pause_cost, 0), (last.paused[here], PAUSE_GOES_ON));
            next.paused[here] = paused;
            moves[column] = step | pause;
        }
    }

    /// What a stretch of a path without jumps earns for each of its rows that is not on a rest.
    pub fn earning_rate(&self, cells: &[Cell]) -> f32 {
        let (mut earnings, mut rows) = (0.0, 0.0);
        for [from, to] in cells.array_windows() {
            let template = &self.columns[to.column];
            let cost = match to.column - from.column {
                0 => STAY_COST,
                stride => SKIP_COST * (stride - 1) as f32,
            };
            earnings += dot(&self.rows[to.row], &template.weights) / self.usual_match
                - (TOLL + cost) * template.fill;
            rows += template.fill * (to.row - from.row) as f32;
        }
        earnings / rows.max(1.0)
    }

    /// The mean product of rows and columns along `cells`, outside rests.
    pub fn mean_match(&self, cells: &[Cell]) -> f32 {
        let sum = |of: &dyn Fn(&Cell) -> f32| cells.iter().map(of).sum::<f32>();
        let fill = sum(&|cell| self.columns[cell.column].fill);
        let mean = sum(&|cell| dot(&self.rows[cell.row], &self.columns[cell.column].weights))
            / fill.max(f32::EPSILON);
        mean.max(FAINTEST_MATCH)
    }
}

fn better<T>(first: (f32, T), second: (f32, T)) -> (f32, T) {
    if second.0 > first.0 { second } else { first }
}

/// The index of the highest value, and that value.
fn highest(values: &[f32]) -> (usize, f32) {
    let (value, index) = values
        .iter()
        .copied()
        .zip(0..)
        .fold((f32::NEG_INFINITY, 0), better);
    (index, value)
}

fn trace_back(
    Cell {
        mut row,
        mut column,
    }: Cell,
    moves: &[u8],
    width: usize,
    leaders: &[(usize, bool)],
) -> Vec<Cell> {
    let (mut cells, mut is_paused) = (Vec::new(), false);
    loop {
        let step = moves[row * width + column];
        if is_paused {
            is_paused = step & PAUSE_GOES_ON != 0;
        } else {
            cells.push(Cell { row, column });
            (column, is_paused) = match step & !PAUSE_GOES_ON {
                FROM_OUTSIDE => break,
                FROM_JUMP => leaders[row - 1],
                FROM_PAUSE => (column - 1, true),
                stride => (column - usize::from(stride), false),
            };
        }
        row -= 1;
    }
    cells.reverse();
    cells
}

//! The best path through a grid of the recording's steps (rows) against the score's (columns).
//!
//! It is dynamic time warping in which every row counts once, so that paths can be compared. A
//! path may begin and end anywhere, pause while something else sounds, and jump. A row earns how
//! well it matches its column, less a toll; rows off the path, in a pause or on a rest earn nothing.

use super::comb::from_key;
use super::keys::Keys;
use super::manner::Manner;
use super::roll::Template;
use crate::progress::Cancelled;

/// So many neighbouring keys are tried at once.
pub const LANES: usize = 8;
/// A row that stays earns no more than this, or one note would be held over a whole drone.
const HIGHEST_STAY_EARNINGS: f32 = 0.1;
/// In seconds of a usual match, for leaving out the beginning of the score, and again for its end.
const EXCERPT_SECONDS: f32 = 0.5;
/// Matches are divided by the usual one, so that is never taken to be less than this.
const FAINTEST_MATCH: f32 = 0.05;
const LONGEST_STRIDE: usize = 3;
/// After a longer pause the music begins anew.
const LONGEST_PAUSE_SECONDS: f32 = 10.0;
const UNREACHED: f32 = f32::NEG_INFINITY;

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
    pub manner: &'a Manner,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
    /// What is added to the score's keys.
    pub key_semitones: i32,
}

/// The best earnings of a path that ends in one cell, in each of `N` keys.
#[derive(Clone, Copy)]
struct Ends<const N: usize> {
    playing: [f32; N],
    paused: [f32; N],
}

/// Where a path stands in a row: the index of its key, its column, and whether it pauses.
type Place = (usize, usize, bool);

impl<const N: usize> Ends<N> {
    const UNREACHED: Self = Self {
        playing: [UNREACHED; N],
        paused: [UNREACHED; N],
    };
}

impl Grid<'_> {
    /// For each row, what the best path up to it earns in each key from `key_semitones` up.
    pub fn survey(&self, key_semitones: i32) -> Vec<[f32; LANES]> {
        let mut ends = vec![Ends::<LANES>::UNREACHED; self.columns.len()];
        let (mut lead, mut earnings) = ([UNREACHED; LANES], [0.0; LANES]);
        let next = |row: &Keys| {
            lead = self.advance(row, key_semitones, lead, &mut ends, |_, _| ());
            let whole = ends.last().unwrap_or(&Ends::UNREACHED).playing;
            for lane in 0..LANES {
                let best = whole[lane].max(lead[lane] - EXCERPT_SECONDS / self.row_seconds);
                earnings[lane] = best.max(earnings[lane]);
            }
            earnings
        };
        self.rows.iter().map(next).collect()
    }

    /// In order, without the rows of pauses. A jump may lead from one of the keys into another.
    /// `report` is told each row's index.
    pub fn best_path(
        &self,
        keys_semitones: &[i32],
        mut report: impl FnMut(usize) -> Result<(), Cancelled>,
    ) -> Result<Vec<Cell>, Cancelled> {
        let width = self.columns.len();
        let mut ends = vec![vec![Ends::<1>::UNREACHED; width]; keys_semitones.len()];
        let mut moves = vec![vec![0; self.rows.len() * width]; keys_semitones.len()];
        // For each row, the place that a jump would leave from.
        let (mut leaders, mut lead) = (Vec::<Place>::new(), UNREACHED);
        let mut end = (UNREACHED, None);
        for (row, saliences) in self.rows.iter().enumerate() {
            report(row)?;
            let mut leader = (UNREACHED, (0, 0, false));
            for (key, ends) in ends.iter_mut().enumerate() {
                let moves = &mut moves[key][row * width..];
                let record = |column: usize, step| moves[column] = step;
                self.advance(saliences, keys_semitones[key], [lead], ends, record);
                for (
                    column,
                    &Ends {
                        playing: [playing],
                        paused: [paused],
                    },
                ) in ends.iter().enumerate()
                {
                    leader = better(leader, (playing, (key, column, false)));
                    leader = better(leader, (paused, (key, column, true)));
                    let left_out_seconds = if column + 1 < width {
                        EXCERPT_SECONDS
                    } else {
                        0.0
                    };
                    let earnings = playing - left_out_seconds / self.row_seconds;
                    end = better(end, (earnings, Some((row, (key, column, false)))));
                }
            }
            lead = leader.0;
            leaders.push(leader.1);
        }
        let mut cells = Vec::new();
        while let Some((row, (key, column, is_paused))) = end.1 {
            let step = moves[key][row * width + column];
            if !is_paused {
                cells.push(Cell {
                    row,
                    column,
                    key_semitones: keys_semitones[key],
                });
            }
            let before = match step & !PAUSE_GOES_ON {
                _ if is_paused => (key, column, step & PAUSE_GOES_ON != 0),
                FROM_OUTSIDE => break,
                FROM_JUMP => leaders[row - 1],
                FROM_PAUSE => (key, column - 1, true),
                stride => (key, column - usize::from(stride), false),
            };
            end.1 = Some((row - 1, before));
        }
        cells.reverse();
        Ok(cells)
    }

    /// Takes `ends` on by a row, and returns the best of them. `lead` is that of the row before.
    /// `record` is told how each column was reached.
    #[inline(always)]
    fn advance<const N: usize>(
        &self,
        row: &Keys,
        key_semitones: i32,
        lead: [f32; N],
        ends: &mut [Ends<N>],
        mut record: impl FnMut(usize, u8),
    ) -> [f32; N] {
        let Manner {
            toll,
            slip_cost,
            pause_seconds,
            jump_seconds,
            break_seconds,
            ..
        } = *self.manner;
        let [pause_cost, jump_cost, break_cost, excerpt_cost] =
            [pause_seconds, jump_seconds, break_seconds, EXCERPT_SECONDS]
                .map(|seconds| seconds / self.row_seconds);
        let row = &row.map(|salience| salience / self.usual_match);
        let entry = |outside_cost: f32, break_cost: f32| {
            let jumps = lead.map(|lead| (lead - jump_cost - break_cost, FROM_JUMP));
            let ways = jumps.map(|jump| better((-outside_cost, FROM_OUTSIDE), jump));
            (ways.map(|way| way.0), ways.map(|way| way.1), break_cost)
        };
        let (opening, at_rest, within_phrase) = (
            entry(0.0, 0.0),
            entry(excerpt_cost, 0.0),
            entry(excerpt_cost, break_cost),
        );
        // What the row before had in the columns to the left.
        let [mut one, mut two, mut three, mut paused, mut best] = [[UNREACHED; N]; 5];
        for (column, (template, ends)) in self.columns.iter().zip(ends).enumerate() {
            let mut earnings = [-toll * template.fill; N];
            for &(key, weight) in &template.notes {
                let saliences = from_key::<N>(row, key + key_semitones);
                (0..N).for_each(|lane| earnings[lane] += weight * saliences[lane]);
            }
            let slip_cost = slip_cost * template.firmness;
            let (entries, entry_steps, break_cost) = match column {
                0 => &opening,
                _ if template.firmness < 1.0 => &at_rest,
                _ => &within_phrase,
            };
            let last = *ends;
            for lane in 0..N {
                let stay_cost = larger(slip_cost, earnings[lane] - HIGHEST_STAY_EARNINGS);
                let mut way = better((one[lane], 1), (last.playing[lane] - stay_cost, 0));
                way = better(way, (two[lane] - slip_cost, 2));
                way = better(way, (three[lane] - 2.0 * slip_cost, 3));
                way = better(way, (paused[lane] - break_cost, FROM_PAUSE));
                way = better(way, (entries[lane], entry_steps[lane]));
                let pause = (last.playing[lane] - pause_cost, 0);
                let pause = better(pause, (last.paused[lane], PAUSE_GOES_ON));
                (ends.playing[lane], ends.paused[lane]) = (way.0 + earnings[lane], pause.0);
                best[lane] = larger(best[lane], larger(ends.playing[lane], pause.0));
                record(column, way.1 | pause.1);
            }
            (one, two, three, paused) = (last.playing, one, two, last.paused);
        }
        best
    }

    /// Cuts a path at its jumps and long pauses.
    pub fn passages<'a>(&self, cells: &'a [Cell]) -> impl Iterator<Item = &'a [Cell]> {
        cells.chunk_by(|a, b| {
            (a.column..=a.column + LONGEST_STRIDE).contains(&b.column)
                && a.key_semitones == b.key_semitones
                && (b.row - a.row) as f32 * self.row_seconds <= LONGEST_PAUSE_SECONDS
        })
    }

    fn product(&self, cell: &Cell) -> f32 {
        self.columns[cell.column].product(&self.rows[cell.row], cell.key_semitones)
    }

    /// What a passage earns for each of its rows that is not on a rest.
    pub fn earning_rate(&self, cells: &[Cell]) -> f32 {
        let (mut earnings, mut rows) = (0.0, 0.0);
        for [from, to] in cells.array_windows() {
            let fill = self.columns[to.column].fill;
            let slips = (to.column - from.column).abs_diff(1) as f32;
            earnings += self.product(to) / self.usual_match
                - (self.manner.toll + slips * self.manner.slip_cost) * fill;
            rows += fill * (to.row - from.row) as f32;
        }
        earnings / rows.max(1.0)
    }

    /// How many of `cells` are not on rests.
    pub fn sounding_rows(&self, cells: &[Cell]) -> f32 {
        cells
            .iter()
            .map(|cell| self.columns[cell.column].fill)
            .sum()
    }

    /// The mean product of rows and columns along `cells`, outside rests.
    pub fn mean_match(&self, cells: &[Cell]) -> f32 {
        let sum: f32 = cells.iter().map(|cell| self.product(cell)).sum();
        (sum / self.sounding_rows(cells).max(f32::EPSILON)).max(FAINTEST_MATCH)
    }
}

#[inline(always)]
fn better<T>(first: (f32, T), second: (f32, T)) -> (f32, T) {
    if second.0 > first.0 { second } else { first }
}

/// One instruction, where `f32::max` takes several to look out for NaN.
#[inline(always)]
fn larger(first: f32, second: f32) -> f32 {
    if second > first { second } else { first }
}

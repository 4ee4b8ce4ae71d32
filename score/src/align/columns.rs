//! The score, cut into equal steps.

use super::path::Cell;
use super::roll::{Roll, Template};
use super::warp::{Point, stretches, usual_stretch};

/// Where nothing changes for longer, the remainder is one step, so that empty hours cost no time.
const LONGEST_STILL_SECONDS: f64 = 30.0;
/// Nothing tells the tempo of a rest, so a slip there costs only this share. A rest no longer than
/// the next is part of the rhythm.
const REST_FIRMNESS: f32 = 0.1;
const BREATH_SECONDS: f64 = 0.4;

pub struct Columns {
    pub templates: Vec<Template>,
    starts_seconds: Vec<f64>,
    step_seconds: f64,
}

impl Columns {
    pub fn new(roll: &Roll, step_seconds: f64) -> Self {
        let changes_seconds = roll.changes_seconds();
        let (mut edges, mut last_seconds) = (vec![changes_seconds[0]], changes_seconds[0]);
        for change_seconds in changes_seconds {
            while let Some(&edge) = edges.last().filter(|&&edge| edge < change_seconds) {
                edges.push(match edge - last_seconds > LONGEST_STILL_SECONDS {
                    true => change_seconds.max(edge + step_seconds),
                    false => edge + step_seconds,
                });
            }
            last_seconds = change_seconds;
        }
        let mut templates = roll.templates(&edges);
        let reach = (BREATH_SECONDS / step_seconds).round() as usize;
        for column in 0..templates.len() {
            let [before, after] = [
                &templates[column.saturating_sub(reach)..=column],
                &templates[column..],
            ]
            .map(|side| side.iter().take(reach + 1).any(|it| it.fill > 0.0));
            templates[column].firmness = if before && after { 1.0 } else { REST_FIRMNESS };
        }
        Self {
            templates,
            starts_seconds: edges,
            step_seconds,
        }
    }

    /// How much of the score's time takes steps.
    pub fn busy_seconds(roll: &Roll) -> f64 {
        let changes = roll.changes_seconds();
        let gaps = changes.array_windows().map(|[from, to]| to - from);
        gaps.map(|gap| gap.min(LONGEST_STILL_SECONDS)).sum()
    }

    /// The middle of each cell.
    pub fn points(&self, cells: &[Cell], row_seconds: f64) -> Vec<Point> {
        let point = |cell: &Cell| Point {
            score_seconds: self.starts_seconds[cell.column] + 0.5 * self.step_seconds,
            seconds: (cell.row as f64 + 0.5) * row_seconds,
        };
        cells.iter().map(point).collect()
    }

    /// The recording's seconds for one of the score's, over some unbroken paths.
    pub fn stretch<'a>(
        &self,
        passages: impl IntoIterator<Item = &'a [Cell]>,
        row_seconds: f64,
    ) -> Option<f64> {
        let measures =
            (passages.into_iter()).flat_map(|cells| stretches(&self.points(cells, row_seconds)));
        usual_stretch(&Vec::from_iter(measures.map(|measure| measure.1)))
    }
}

//! When each quarter note of the performance comes.

use std::collections::BTreeMap;

use super::bars::Bar;
use crate::musicxml::form::Visit;
use crate::musicxml::written::{Change, Mark, Part};
use crate::tempo_map::TempoMap;

/// What notation programs play when nothing is marked.
const DEFAULT_QUARTERS_PER_MINUTE: f64 = 120.0;
/// Times are rounded to so many steps in a second, so that the sum of a triplet meets the beat.
const STEPS_PER_SECOND: f64 = 1e6;

pub struct Clock {
    /// Where each visit starts, and then where the last ends.
    starts_quarters: Vec<f64>,
    /// In quarters.
    tempo_map: TempoMap,
}

impl Clock {
    pub fn new(parts: &[Part], order: &[Visit], bars: &[Bar]) -> Self {
        let (mut starts_quarters, mut marks) = (vec![0.0], Vec::new());
        // The tempo with which each measure was first entered, for when it is jumped back to.
        let (mut first_tempos, mut tempo) = (BTreeMap::new(), DEFAULT_QUARTERS_PER_MINUTE);
        for (index, (visit, bar)) in order.iter().zip(bars).enumerate() {
            let (start, first_mark) = (starts_quarters[index], marks.len());
            let first_tempo = *first_tempos.entry(visit.measure).or_insert(tempo);
            let has_gone_back = index > 0 && order[index - 1].measure >= visit.measure;
            marks.push((start, if has_gone_back { first_tempo } else { tempo }));
            let change = |mark: &Mark| match mark.change {
                Change::Tempo {
                    quarters_per_minute,
                } if mark.times.allow(visit.time) => {
                    Some((start + mark.quarters.min(bar.quarters), quarters_per_minute))
                }
                _ => None,
            };
            let measures = (parts.iter()).filter_map(|part| part.measures.get(visit.measure));
            marks.extend(measures.flat_map(|it| &it.marks).filter_map(change));
            marks[first_mark..].sort_by(|a, b| a.0.total_cmp(&b.0));
            tempo = marks[marks.len() - 1].1;
            starts_quarters.push(start + bar.quarters);
        }
        let mut tempo_map = TempoMap::new(60.0 / DEFAULT_QUARTERS_PER_MINUTE);
        for (quarters, tempo) in marks {
            tempo_map.change(quarters, 60.0 / tempo);
        }
        Self {
            starts_quarters,
            tempo_map,
        }
    }

    pub fn bar_quarters(&self, visit: usize) -> f64 {
        self.starts_quarters[visit + 1] - self.starts_quarters[visit]
    }

    pub fn seconds(&self, visit: usize, quarters: f64) -> f64 {
        let quarters = (self.starts_quarters[visit] + quarters).max(0.0);
        rounded(self.tempo_map.seconds_at(quarters))
    }
}

pub fn rounded(seconds: f64) -> f64 {
    (seconds * STEPS_PER_SECOND).round() / STEPS_PER_SECOND
}

//! Walks through the measures as a player would.
//!
//! After a da capo or a dal segno, repeats are left out and last endings taken, as players do.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::barline::{Barline, Jump};
use super::jumps::{Targets, settle_coda_signs, targets};
use super::repeats::Repeats;
use crate::musicxml::times::Times;
use crate::musicxml::written::Part;

/// A day of music has fewer.
const MOST_MEASURES: usize = 100_000;

/// One playing of a measure.
#[derive(Clone, Copy)]
pub struct Visit {
    pub measure: usize,
    /// Counts its playings from 1. Within an ending it is the pass.
    pub time: u32,
    /// A section ends before or after it.
    pub is_at_section_end: bool,
}

struct Player {
    barlines: Vec<Barline>,
    repeats: Repeats,
    targets: Vec<Targets>,
    /// How often each repeat has gone back, since it was last entered or anything jumped.
    returns: BTreeMap<usize, u32>,
    /// The barlines whose da capo or dal segno was taken.
    used_jumps: BTreeSet<usize>,
    /// The one that is being followed.
    jump: Option<Jump>,
}

pub fn check_measure_count(count: usize) -> Result<()> {
    ensure!(
        count <= MOST_MEASURES,
        "it has more than {MOST_MEASURES} measures"
    );
    Ok(())
}

pub fn playing_order(parts: &[Part]) -> Result<Vec<Visit>> {
    let mut player = Player::new(parts)?;
    let (mut order, mut times) = (Vec::new(), vec![0; player.barlines.len() - 1]);
    // The measures of the ending that was last entered, and its pass.
    let (mut measure, mut within) = (0, (0..0, 0));
    for steps in 0.. {
        if measure >= times.len() {
            break;
        }
        ensure!(
            steps < MOST_MEASURES,
            "its repeats come to more than {MOST_MEASURES} measures"
        );
        if let Some(ending) = player.repeats.endings.get(&measure) {
            let pass = player.pass(ending.repeat).unwrap_or(ending.last_pass);
            if !ending.passes.allow(pass) {
                measure = player.enter(ending.end);
                continue;
            }
            within = (measure..ending.end, pass);
        }
        times[measure] += 1;
        let mut time = times[measure];
        if within.0.contains(&measure) {
            time = time.max(within.1);
        }
        let barlines = &player.barlines[measure..=measure + 1];
        order.push(Visit {
            measure,
            time,
            is_at_section_end: barlines.iter().any(Barline::ends_section),
        });
        measure = player.go_on(measure + 1, time);
    }
    Ok(order)
}

impl Player {
    fn new(parts: &[Part]) -> Result<Self> {
        let measures = parts.iter().map(|part| part.measures.len()).max();
        let mut barlines = vec![Barline::default(); measures.unwrap_or(0) + 1];
        for part in parts {
            for (index, measure) in part.measures.iter().enumerate() {
                if let Some([left, right]) = measure.barlines.as_deref() {
                    barlines[index].merge(left);
                    barlines[index + 1].merge(right);
                }
            }
        }
        // No measure ends at the first.
        barlines[0].ends_repeat = None;
        settle_coda_signs(&mut barlines);
        Ok(Self {
            repeats: Repeats::new(&barlines),
            targets: targets(&barlines)?,
            barlines,
            returns: BTreeMap::new(),
            used_jumps: BTreeSet::new(),
            jump: None,
        })
    }

    /// The pass that a repeat is in, unless it is left out.
    fn pass(&self, repeat: usize) -> Option<u32> {
        let is_kept = self.jump.is_none_or(|jump| jump.keeps_repeats);
        (is_kept || self.repeats.played_again[repeat])
            .then(|| 1 + self.returns.get(&repeat).unwrap_or(&0))
    }

    /// The measure to play on reaching a barline, at the end of a measure's `time`th playing.
    fn go_on(&mut self, index: usize, time: u32) -> usize {
        let (barline, targets) = (self.barlines[index], self.targets[index]);
        let repeat = self.repeats.closings.get(&index).and_then(|closing| {
            (self.pass(closing.repeat)? < closing.passes).then_some(closing.repeat)
        });
        // A sign that names its times acts at just those. Any other waits for the repeat.
        let is_due = |times: Times, is_usual: bool| match times.are_named() {
            true => times.allow(time),
            false => is_usual && repeat.is_none(),
        };
        let has_jumped = self.jump.is_some();
        let back = (barline.back.zip(targets.back))
            .filter(|(jump, _)| is_due(jump.times, !self.used_jumps.contains(&index)));
        let coda =
            (barline.to_coda.zip(targets.coda)).filter(|(jump, _)| is_due(jump.times, has_jumped));
        if back.is_none() && barline.fine.is_some_and(|it| is_due(it, has_jumped)) {
            // What follows the jump is another movement, or a coda that is played only then.
            let after_jump = self.used_jumps.last().filter(|_| has_jumped);
            let next = after_jump.map_or(usize::MAX, |&jump| jump.max(index));
            self.leap(next, None)
        } else if let Some((_, coda)) = coda {
            self.leap(coda, None)
        } else if let Some((jump, target)) = back {
            self.used_jumps.insert(index);
            self.leap(target, Some(jump))
        } else if let Some(repeat) = repeat {
            *self.returns.entry(repeat).or_default() += 1;
            repeat
        } else {
            self.jump.take_if(|_| self.used_jumps.contains(&index));
            self.enter(index)
        }
    }

    /// A repeat within another starts afresh each time.
    fn enter(&mut self, measure: usize) -> usize {
        self.returns.remove(&measure);
        measure
    }

    fn leap(&mut self, measure: usize, jump: Option<Jump>) -> usize {
        self.returns.clear();
        self.jump = jump;
        measure
    }
}

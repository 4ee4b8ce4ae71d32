//! Which repeat each closing sign and each ending belongs to. Barline `n` is the one before
//! measure `n`, and a repeat is told by the barline where it starts.

use std::collections::BTreeMap;

use super::barline::Barline;
use crate::musicxml::times::Times;

/// A first, second or later ending.
pub struct Ending {
    pub end: usize,
    pub passes: Times,
    /// The highest pass of all the endings that stand together with it.
    pub last_pass: u32,
    pub repeat: usize,
    /// It stands together with the ending before it.
    is_later: bool,
}

/// A repeat's closing sign.
pub struct Closing {
    pub repeat: usize,
    /// How often the passage is played in all.
    pub passes: u32,
}

/// Each by its barline.
pub struct Repeats {
    pub endings: BTreeMap<usize, Ending>,
    pub closings: BTreeMap<usize, Closing>,
    /// The repeats that are also played after a jump.
    pub played_again: Vec<bool>,
}

impl Repeats {
    /// Signs pair like brackets. A closing sign with no opening goes back to where the last
    /// section ended.
    pub fn new(barlines: &[Barline]) -> Self {
        let mut endings = endings(barlines);
        let (mut closings, mut played_again) = (BTreeMap::new(), vec![false; barlines.len()]);
        let (mut open, mut section_start) = (Vec::new(), 0);
        // The ending that was last entered, with its start, its end, its repeat and the last pass.
        let mut latest: Option<(usize, usize, usize, u32)> = None;
        for (index, barline) in barlines.iter().enumerate() {
            let closed = latest.filter(|ending| ending.1 == index);
            if let Some(sign) = barline.ends_repeat {
                // A repeat may also lie wholly within an ending.
                let shared = closed.filter(|&(start, _, repeat, _)| {
                    (open.last()).is_none_or(|&own| own < start || own == repeat)
                });
                let (repeat, last_pass) = match shared {
                    Some((.., repeat, last_pass)) => {
                        open.pop_if(|own| *own == repeat);
                        (repeat, last_pass)
                    }
                    None => (open.pop().unwrap_or(section_start), 0),
                };
                let passes = sign.times.unwrap_or(2).max(last_pass);
                closings.insert(index, Closing { repeat, passes });
                played_again[repeat] |= sign.after_jump;
            }
            let is_left = barline.back.is_some() || barline.coda.is_some();
            if barline.ends_repeat.is_some() || closed.is_some() || is_left {
                section_start = index;
            }
            let enclosing = open.last().copied();
            open.extend(barline.starts_repeat.then_some(index));
            if let Some(ending) = endings.get_mut(&index) {
                let mut within = barlines[index + 1..ending.end].iter();
                ending.repeat = match closed.filter(|_| ending.is_later) {
                    Some((.., repeat, _)) => repeat,
                    None if within.any(|it| it.ends_repeat.is_some()) => {
                        enclosing.unwrap_or(section_start)
                    }
                    None => open.last().copied().unwrap_or(section_start),
                };
                latest = Some((index, ending.end, ending.repeat, ending.last_pass));
            }
        }
        Self {
            endings,
            closings,
            played_again,
        }
    }
}

/// Without their repeats.
fn endings(barlines: &[Barline]) -> BTreeMap<usize, Ending> {
    let measures = barlines.len() - 1;
    let ending = |start: usize| {
        let ending = Ending {
            passes: barlines[start].starts_ending?,
            end: ending_end(barlines, start),
            last_pass: 0,
            repeat: 0,
            is_later: false,
        };
        Some((start, ending))
    };
    let mut all = Vec::from_iter((0..measures).filter_map(ending));
    for group in all.chunk_by_mut(|a, b| a.1.end == b.0 && !b.1.passes.allow(1)) {
        let highest = group.iter().map(|(_, ending)| ending.passes.last()).max();
        // A last ending is often left unmarked.
        let goes_back = barlines[group[group.len() - 1].1.end].ends_repeat.is_some();
        for (index, (_, ending)) in group.iter_mut().enumerate() {
            ending.last_pass = highest.unwrap_or(1) + u32::from(goes_back);
            ending.is_later = index > 0;
        }
    }
    all.into_iter().collect()
}

/// An ending whose close is not marked runs to the next repeat sign or ending.
fn ending_end(barlines: &[Barline], start: usize) -> usize {
    let first = |is_it: fn(&Barline) -> bool| {
        let found = barlines[start + 1..].iter().position(is_it);
        found.map_or(barlines.len() - 1, |position| start + 1 + position)
    };
    let marked = first(|own| own.ends_ending || own.starts_ending.is_some());
    let barline = barlines[marked];
    if barline.ends_ending && (barline.ends_repeat.is_some() || barline.starts_ending.is_some()) {
        return marked;
    }
    marked.min(first(|own| {
        own.ends_repeat.is_some() || own.starts_repeat || own.starts_ending.is_some()
    }))
}

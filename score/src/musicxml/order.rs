//! The order in which the measures are played.
//!
//! After a da capo or a dal segno, repeats are left out and last endings taken, as players do.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use super::Part;
use super::jumps::Jumps;

/// A day of music has fewer.
const MOST_MEASURES: usize = 100_000;
/// Each takes a search through the measures. An opera has a few dozen.
const MOST_JUMPS: usize = 1_000;

/// One playing of a measure.
#[derive(Clone, Copy)]
pub struct Visit {
    pub measure: usize,
    /// Counts its playings from 1.
    pub time: u32,
}

/// A first, second or later ending.
struct Ending {
    last_measure: usize,
    passes: Vec<u32>,
    /// The highest pass of all the endings that stand together with it.
    last_pass: u32,
    is_last: bool,
}

pub fn playing_order(parts: &[Part]) -> Result<Vec<Visit>> {
    let signs = signs(parts)?;
    let endings = endings(&signs);
    let (mut order, mut times) = (Vec::new(), vec![0; signs.len()]);
    let (mut measure, mut repeat_from, mut pass) = (0, 0, 1);
    let (mut has_jumped, mut used_jumps) = (false, vec![false; signs.len()]);
    // The ending that is being played, and whether the repeats around here are played too.
    let mut within: Option<&Ending> = None;
    let repeats_again = repeats_after_jump(&signs);
    for steps in 0.. {
        let Some(here) = signs.get(measure) else {
            break;
        };
        ensure!(
            steps < MOST_MEASURES,
            "its repeats come to more than {MOST_MEASURES} measures"
        );
        if here.starts_repeat && measure != repeat_from {
            (repeat_from, pass) = (measure, 1);
        }
        let repeats = !has_jumped || repeats_again[measure];
        if let Some(ending) = endings.get(&measure) {
            let is_due = if repeats {
                ending.passes.contains(&pass)
            } else {
                ending.passes.contains(&ending.last_pass)
            };
            if !is_due {
                measure = ending.last_measure + 1;
                if ending.is_last {
                    (repeat_from, pass) = (measure, 1);
                }
                continue;
            }
            within = Some(ending);
        }
        times[measure] += 1;
        order.push(Visit {
            measure,
            time: times[measure],
        });
        let ending = within.filter(|ending| measure <= ending.last_measure);
        let total = here.ends_repeat.map(|repeat| {
            repeat
                .times
                .unwrap_or(2)
                .max(ending.map_or(0, |ending| ending.last_pass))
        });
        if repeats && total.is_some_and(|total| pass < total) {
            (measure, pass, within) = (repeat_from, pass + 1, None);
            continue;
        }
        let target = match &here.to_coda {
            Some(name) if has_jumped => {
                find(&signs, measure + 1..signs.len(), name, |signs| &signs.coda)
            }
            _ => None,
        };
        let back = match &here.dal_segno {
            _ if used_jumps[measure] => None,
            Some(name) => find(&signs, (0..=measure).rev(), name, |signs| &signs.segno),
            None => here.da_capo.then_some(0),
        };
        if here.fine && has_jumped && back.is_none() {
            // What follows the jump is another movement, or a coda that is played only then.
            let Some(jump) = used_jumps.iter().rposition(|&used| used) else {
                break;
            };
            (measure, has_jumped) = (jump.max(measure) + 1, false);
        } else if let Some(coda) = target {
            (measure, has_jumped) = (coda, false);
        } else if let Some(back) = back {
            used_jumps[measure] = true;
            (measure, has_jumped) = (back, true);
        } else {
            has_jumped &= !used_jumps[measure];
            let closes =
                total.is_some() || ending.is_some_and(|ending| ending.last_measure == measure);
            measure += 1;
            if !closes || endings.contains_key(&measure) {
                continue;
            }
        }
        (repeat_from, pass, within) = (measure, 1, None);
    }
    Ok(order)
}

/// Those of all parts together, for each measure.
fn signs(parts: &[Part]) -> Result<Vec<Jumps>> {
    let count = parts
        .iter()
        .map(|part| part.measures.len())
        .max()
        .unwrap_or(0);
    ensure!(
        count <= MOST_MEASURES,
        "it has more than {MOST_MEASURES} measures"
    );
    let mut signs = vec![Jumps::default(); count];
    for part in parts {
        for (all, measure) in signs.iter_mut().zip(&part.measures) {
            measure.jumps.iter().for_each(|own| all.merge(own));
        }
    }
    let mut awaits_coda = false;
    for index in 0..count {
        signs[index].starts_repeat |= index > 0 && signs[index - 1].starts_repeat_after;
        // Of two bare coda signs, the first is left from and the second jumped to.
        let here = &mut signs[index];
        let jumps_back = here.da_capo || here.dal_segno.is_some();
        if here.coda_sign && here.coda.is_none() && here.to_coda.is_none() && !jumps_back {
            *if awaits_coda {
                &mut here.coda
            } else {
                &mut here.to_coda
            } = Some(String::new());
        }
        awaits_coda = here.to_coda.is_some() || awaits_coda && here.coda.is_none();
    }
    let jumps = signs
        .iter()
        .filter(|own| own.da_capo || own.dal_segno.is_some() || own.to_coda.is_some());
    ensure!(
        jumps.count() <= MOST_JUMPS,
        "it has more than {MOST_JUMPS} jumps"
    );
    Ok(signs)
}

/// By their first measures.
fn endings(signs: &[Jumps]) -> BTreeMap<usize, Ending> {
    let mut all = Vec::new();
    for (first, own) in signs.iter().enumerate() {
        let Some(passes) = own
            .starts_ending
            .clone()
            .filter(|passes| !passes.is_empty())
        else {
            continue;
        };
        // An ending whose close is not marked runs to its repeat sign, or to the next ending.
        let closes = |&measure: &usize| {
            let next = signs.get(measure + 1);
            signs[measure].ends_ending
                || signs[measure].ends_repeat.is_some()
                || next.is_none_or(|next| next.starts_ending.is_some() || next.starts_repeat)
        };
        let last_measure = (first..signs.len()).find(closes).unwrap_or(first);
        all.push((
            first,
            Ending {
                last_measure,
                passes,
                last_pass: 0,
                is_last: false,
            },
        ));
    }
    let stand_together = |a: &(usize, Ending), b: &(usize, Ending)| {
        a.1.last_measure + 1 == b.0 && !b.1.passes.contains(&1)
    };
    for group in all.chunk_by_mut(stand_together) {
        let highest = group
            .iter()
            .flat_map(|(_, ending)| ending.passes.last())
            .copied()
            .max()
            .unwrap_or(1);
        // A last ending is often left unmarked.
        let goes_back = group
            .last()
            .is_some_and(|(_, ending)| signs[ending.last_measure].ends_repeat.is_some());
        let count = group.len();
        for (index, (_, ending)) in group.iter_mut().enumerate() {
            (ending.last_pass, ending.is_last) =
                (highest + u32::from(goes_back), index + 1 == count);
        }
    }
    all.into_iter().collect()
}

/// For each measure, whether the repeat that it belongs to is also played after a jump.
fn repeats_after_jump(signs: &[Jumps]) -> Vec<bool> {
    let mut marked = vec![false; signs.len()];
    let mut is_marked = false;
    for (marked, own) in marked.iter_mut().zip(signs).rev() {
        is_marked = own
            .ends_repeat
            .map_or(is_marked, |repeat| repeat.after_jump);
        *marked = is_marked;
    }
    marked
}

/// The first of `measures` with a sign of that name, or else with any sign of that kind.
fn find(
    signs: &[Jumps],
    mut measures: impl Iterator<Item = usize> + Clone,
    name: &str,
    kind: fn(&Jumps) -> &Option<String>,
) -> Option<usize> {
    let named = measures
        .clone()
        .find(|&measure| kind(&signs[measure]).as_deref() == Some(name));
    named.or_else(|| measures.find(|&measure| kind(&signs[measure]).is_some()))
}

//! The best path through a line's keys and a rest, as notes.

use std::ops::Range;

use super::line::Traits;
use super::salience::Salience;
use crate::progress::{Cancelled, Progress};

/// In frames of a usual salience, for beginning a note or a rest.
const CHANGE_COST: f32 = 1.0;
/// Anything shorter is a drum or a consonant.
const FEWEST_FRAMES: usize = 3;
/// A rise is measured between this many frames on each side.
const ATTACK_FRAMES: usize = 3;
/// The second path counts a key less, on a bell of this width, the further it lies from the first
/// one's middle. One player keeps to about two octaves.
const RANGE_SEMITONES: f32 = 15.0;

#[derive(Clone)]
pub struct Tracked {
    pub key: i32,
    pub frames: Range<usize>,
}

pub fn notes(
    salience: &Salience,
    traits: &Traits,
    progress: &mut Progress<'_>,
) -> Result<Vec<Tracked>, Cancelled> {
    let keys = traits.keys.clone().count();
    let mut sounding = best_path(salience, &vec![1.0; keys], traits, 0, progress)?;
    sounding.retain(|&state| state < keys);
    sounding.sort_unstable();
    let middle = sounding.get(sounding.len() / 2).copied().unwrap_or(0);
    let weight =
        |key: usize| (-0.5 * (key.abs_diff(middle) as f32 / RANGE_SEMITONES).powi(2)).exp();
    let path = best_path(
        salience,
        &Vec::from_iter((0..keys).map(weight)),
        traits,
        1,
        progress,
    )?;
    let (mut notes, mut start) = (Vec::new(), 0);
    for run in path.chunk_by(|a, b| a == b) {
        if run[0] < keys && run.len() >= FEWEST_FRAMES {
            let level = |frame: usize| salience.frames[frame][run[0]].max(0.0);
            let onsets = attacks(start..start + run.len(), level, traits);
            notes.extend(onsets.array_windows().map(|&[from, to]| Tracked {
                key: traits.keys.start() + run[0] as i32,
                frames: from..to,
            }));
        }
        start += run.len();
    }
    Ok(notes)
}

/// The start of `frames`, each frame in them where the key is played again, and their end.
fn attacks(frames: Range<usize>, level: impl Fn(usize) -> f32, traits: &Traits) -> Vec<usize> {
    let rise = |frame: usize| {
        let steps = (1..=ATTACK_FRAMES).map(|away| level(frame + away) - level(frame - away));
        steps.sum::<f32>() / ATTACK_FRAMES as f32
    };
    let mut edges = vec![frames.start];
    for frame in frames.start + 2 * ATTACK_FRAMES..frames.end.saturating_sub(2 * ATTACK_FRAMES) {
        let is_peak = rise(frame) > traits.attack_salience
            && rise(frame) >= rise(frame - 1).max(rise(frame + 1));
        if is_peak && frame - edges[edges.len() - 1] >= 2 * ATTACK_FRAMES {
            edges.push(frame);
        }
    }
    edges.push(frames.end);
    edges
}

/// For each frame, the index of its key. The one after the last is the rest.
fn best_path(
    salience: &Salience,
    weights: &[f32],
    traits: &Traits,
    passes_done: usize,
    progress: &mut Progress<'_>,
) -> Result<Vec<usize>, Cancelled> {
    let (rest, frames) = (weights.len(), salience.frames.len());
    let cost = |from: usize, to: usize| match from.abs_diff(to) {
        0 => 0.0,
        _ if from.max(to) == rest => CHANGE_COST,
        semitones => CHANGE_COST + traits.leap_cost * semitones as f32,
    };
    let best = |totals: &mut dyn Iterator<Item = f32>| {
        let indexed = totals.zip(0u8..);
        indexed.fold((f32::NEG_INFINITY, 0), |best, next| {
            if next.0 > best.0 { next } else { best }
        })
    };
    let (mut totals, mut origins) = (vec![0.0; rest + 1], Vec::with_capacity(frames * (rest + 1)));
    for (index, frame) in salience.frames.iter().enumerate() {
        progress.report(passes_done * frames + index, 2 * frames)?;
        let earnings = frame
            .iter()
            .zip(weights)
            .map(|(value, weight)| value * weight);
        let next = earnings
            .chain([traits.rest_salience])
            .enumerate()
            .map(|(to, earnings)| {
                let (total, origin) = best(
                    &mut totals
                        .iter()
                        .enumerate()
                        .map(|(from, total)| total - cost(from, to)),
                );
                origins.push(origin);
                // Against the rest's, so that hours of them keep their precision.
                total + earnings - totals[rest]
            });
        totals = next.collect();
    }
    let mut state = usize::from(best(&mut totals.into_iter()).1);
    let mut path = vec![rest; frames];
    for (slot, origins) in path.iter_mut().zip(origins.chunks_exact(rest + 1)).rev() {
        *slot = state;
        state = origins[state].into();
    }
    Ok(path)
}

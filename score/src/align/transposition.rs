//! Finds the parts that do not sound as they are written, once the others have given the timing.

use std::ops::Range;

use super::chords::Timing;
use super::comb::{Comb, at_key};
use super::evidence::Evidence;
use super::keys::Keys;
use super::roll::Tone;
use crate::features::frame_at;

const OCTAVE_SEMITONES: i32 = 12;
/// A baritone saxophone is written nearly two octaves up.
const FURTHEST_SEMITONES: i32 = 24;
/// So many notes on either side, in the order of their starts, are searched for shared partials.
const NEIGHBOURS: usize = 24;
/// So much of what another part adds to a key is taken off. Not all, as two parts may double.
const OTHERS_SHARE: f32 = 0.5;
/// Fewer notes match somewhere by chance. More tell nothing new.
const FEWEST_NOTES: usize = 8;
const MOST_NOTES: usize = 400;
/// A move must match this many times better than the written pitch. An octave has half of the same
/// partials, so it cannot do as much better as another interval.
const OCTAVE_MARGIN: f32 = 1.25;
const INTERVAL_MARGIN: f32 = 1.5;
/// And its lead must be so many standard errors.
const LEAST_SIGNIFICANCE: f32 = 3.0;

/// A tone where it is heard.
struct Heard {
    strand: usize,
    key: i32,
    frames: Range<usize>,
}

/// What to add to the keys of each strand. `strands` has the strand of each tone.
pub fn shifts_semitones(
    evidence: &Evidence,
    tones: &[Tone],
    strands: &[usize],
    timings: &[Timing],
) -> Vec<i32> {
    let mut heard = Vec::new();
    for Timing {
        warp,
        key_semitones,
        ..
    } in timings
    {
        let within = warp.first().score_seconds..warp.last().score_seconds;
        let frame = |seconds: f64| frame_at(warp.seconds_at(seconds.min(within.end)));
        let played = tones
            .iter()
            .zip(strands)
            .filter(|it| within.contains(&it.0.start_seconds));
        heard.extend(played.map(|(tone, &strand)| Heard {
            strand,
            key: tone.key + key_semitones,
            frames: frame(tone.start_seconds)..frame(tone.end_seconds),
        }));
    }
    heard.retain(|note| !note.frames.is_empty());
    let (comb, count) = (Comb::new(), strands.iter().max().map_or(0, |last| last + 1));
    let mut indices = vec![Vec::new(); count];
    (heard.iter().enumerate()).for_each(|(index, note)| indices[note.strand].push(index));
    let shift = |own: &Vec<usize>| {
        let sample = own.iter().step_by(own.len().div_ceil(MOST_NOTES).max(1));
        best_shift(&Vec::from_iter(
            sample.map(|&index| matches(evidence, &heard, index, &comb)),
        ))
    };
    indices.iter().map(shift).collect()
}

/// What a note finds at each shift, beyond what the other parts put there.
fn matches(evidence: &Evidence, heard: &[Heard], index: usize, comb: &Comb) -> Vec<f32> {
    let note = &heard[index];
    let saliences: Keys = evidence.pooled(note.frames.clone());
    let middle = note.frames.start.midpoint(note.frames.end);
    let near = &heard[index.saturating_sub(NEIGHBOURS)..(index + NEIGHBOURS).min(heard.len())];
    let others = near
        .iter()
        .filter(|it| it.strand != note.strand && it.frames.contains(&middle));
    let others = Vec::from_iter(others.map(|other| other.key));
    let at = |shift: i32| {
        let key = note.key + shift;
        let theirs = |&other: &i32| comb.overlap(key - other) * at_key(&saliences, other).max(0.0);
        at_key(&saliences, key) - OTHERS_SHARE * others.iter().map(theirs).fold(0.0, f32::max)
    };
    (-FURTHEST_SEMITONES..=FURTHEST_SEMITONES).map(at).collect()
}

fn best_shift(matches: &[Vec<f32>]) -> i32 {
    let count = matches.len() as f32;
    let each = |shift: i32| {
        matches
            .iter()
            .map(move |it| it[(shift + FURTHEST_SEMITONES) as usize])
    };
    let mean = |shift: i32| each(shift).sum::<f32>() / count;
    let shifts = -FURTHEST_SEMITONES..=FURTHEST_SEMITONES;
    let best = shifts
        .clone()
        .max_by(|&a, &b| mean(a).total_cmp(&mean(b)))
        .unwrap_or(0);
    let lead = mean(best) - mean(0);
    let deviations = each(best)
        .zip(each(0))
        .map(|(moved, written)| (moved - written - lead).powi(2));
    let standard_error = deviations.sum::<f32>().sqrt() / count;
    let margin = match best % OCTAVE_SEMITONES {
        0 => OCTAVE_MARGIN,
        _ => INTERVAL_MARGIN,
    };
    // A part that nobody plays matches several shifts about as well.
    let rivals = shifts.filter(|shift| (shift - best) % OCTAVE_SEMITONES != 0);
    let rival = rivals.map(mean).fold(mean(0), f32::max);
    let is_clear = matches.len() >= FEWEST_NOTES
        && mean(best) > margin * rival.max(0.0)
        && lead > LEAST_SIGNIFICANCE * standard_error;
    if is_clear { best } else { 0 }
}

//! Judges a fit: whether the score is of this piece at all, and where it may be wrong.
//!
//! With freedom of key, tempo and place, any score finds something to match. So a fit is measured
//! against what the same chords earn backwards, and what the score earns in other keys.

use std::ops::Range;

use super::chords::Timing;
use super::roll::Tone;
use super::search::Finding;

/// The lead over the backwards score, for each row, times the root of the number of chords, is the
/// fit's significance. Past this many chords, what pieces of one style share outweighs chance.
const MOST_CHORDS: usize = 64;
/// Each freedom that a fit takes gives chance more tries. A plain one is whole, unbroken and in the
/// written key.
const LEAST_PLAIN_SIGNIFICANCE: f32 = 0.3;
const LEAST_EXCERPT_SIGNIFICANCE: f32 = 0.6;
const LEAST_TRANSPOSED_SIGNIFICANCE: f32 = 0.9;
const WHOLE_SHARE: f32 = 0.95;
/// Each voice of a true score adds its own evidence, so those needs grow with the root of their
/// number, up to this one.
const MOST_VOICES: f32 = 4.0;
/// With fewer voices than this, a score is one line.
const LINE_VOICES: f32 = 2.0;
/// A fit is sure from this many times what it needs.
const SURE_FACTOR: f32 = 1.5;
/// Some music is much the same backwards. It counts if no other key earns this share as much, and
/// if it is a plain line or earns this much in each row of the recording.
const OTHER_KEY_SHARE: f32 = 0.65;
const STRONG_EARNINGS: f32 = 0.7;
/// A chord is doubtful if those within this time of it find under this share of their due match.
const NEIGHBOURHOOD_SECONDS: f64 = 1.25;
const LEAST_MATCH: f32 = 0.68;
/// One chord makes up for others only this far.
const HIGHEST_MATCH: f32 = 1.2;
/// Doubtful stretches that are nearer than this are one, and shorter ones are not worth telling.
const SHORTEST_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    OtherPiece,
    Unsure,
    Sure,
}

/// `played_share` is the share of the score's notes that are in a passage.
pub fn judge(finding: &Finding, timings: &[Timing], tones: &[Tone], played_share: f32) -> Verdict {
    let Finding {
        best,
        backwards_earnings,
        other_key_earnings,
        rows,
    } = *finding;
    let chords = timings
        .iter()
        .flat_map(|timing| &timing.matches)
        .filter(|chord| chord.due > 0.0);
    let lead = (best.earnings - backwards_earnings) / best.rows.max(1) as f32;
    let significance = lead * (chords.count().min(MOST_CHORDS) as f32).sqrt();
    let is_plain =
        best.transpose_semitones == 0 && played_share >= WHOLE_SHARE && timings.len() == 1;
    let voices = voices(tones).min(MOST_VOICES);
    let least = voices.sqrt()
        * match best.transpose_semitones {
            _ if is_plain => LEAST_PLAIN_SIGNIFICANCE,
            0 => LEAST_EXCERPT_SIGNIFICANCE,
            _ => LEAST_TRANSPOSED_SIGNIFICANCE,
        };
    let has_clear_key = other_key_earnings < OTHER_KEY_SHARE * best.earnings;
    let is_strong = best.earnings >= STRONG_EARNINGS * rows as f32;
    if timings.is_empty() {
        Verdict::OtherPiece
    } else if significance >= SURE_FACTOR * least || has_clear_key && is_strong {
        Verdict::Sure
    } else if significance >= least || has_clear_key && is_plain && voices < LINE_VOICES {
        Verdict::Unsure
    } else {
        Verdict::OtherPiece
    }
}

/// How many tones sound at once, on average, outside rests. They are in the order of their starts.
fn voices(tones: &[Tone]) -> f32 {
    let (mut all_seconds, mut covered_seconds, mut until_seconds) = (0.0, 0.0, 0.0f64);
    for tone in tones {
        all_seconds += tone.end_seconds - tone.start_seconds;
        covered_seconds += (tone.end_seconds - tone.start_seconds.max(until_seconds)).max(0.0);
        until_seconds = until_seconds.max(tone.end_seconds);
    }
    (all_seconds / covered_seconds) as f32
}

/// In order, and apart from each other.
pub fn doubtful_seconds(timings: &[Timing], tones: &[Tone], verdict: Verdict) -> Vec<Range<f64>> {
    let mut stretches = Vec::<Range<f64>>::new();
    for (index, timing) in timings.iter().enumerate() {
        let (first, last) = (timing.warp.first(), timing.warp.last());
        // Where both sound and notes are passed over, the one may well be the other.
        if let Some(before) = index
            .checked_sub(1)
            .map(|before| timings[before].warp.last())
            && tones.iter().any(|tone| {
                (before.score_seconds..first.score_seconds).contains(&tone.start_seconds)
            })
        {
            stretches.push(before.seconds..first.seconds);
        }
        match verdict {
            Verdict::Sure => stretches.extend(poor_chords(timing)),
            _ => stretches.push(first.seconds..last.seconds),
        }
    }
    stretches.dedup_by(|later, earlier| {
        let is_near = later.start - earlier.end < SHORTEST_SECONDS;
        if is_near {
            earlier.end = later.end;
        }
        is_near
    });
    stretches.retain(|stretch| {
        stretch.end - stretch.start >= SHORTEST_SECONDS || verdict != Verdict::Sure
    });
    stretches
}

fn poor_chords(Timing { warp, matches }: &Timing) -> impl Iterator<Item = Range<f64>> {
    let chords = warp
        .points
        .array_windows()
        .map(|[from, to]| from.seconds..to.seconds);
    chords.zip(matches).filter_map(|(seconds, own)| {
        let [first, end] = [-NEIGHBOURHOOD_SECONDS, NEIGHBOURHOOD_SECONDS].map(|away| {
            let edge = seconds.start.midpoint(seconds.end) + away;
            warp.points.partition_point(|point| point.seconds < edge)
        });
        let near = &matches[first.saturating_sub(1)..end.min(matches.len())];
        let found: f32 = near
            .iter()
            .map(|chord| chord.found.min(HIGHEST_MATCH * chord.due))
            .sum();
        let due: f32 = near.iter().map(|chord| chord.due).sum();
        (own.due > 0.0 && found < LEAST_MATCH * due).then_some(seconds)
    })
}

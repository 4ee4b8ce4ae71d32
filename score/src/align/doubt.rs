//! Judges a fit: whether the score is of this piece at all, and where it may be wrong.
//!
//! With freedom of key, tempo and place, any score finds something to match. So a fit is measured
//! against what the same chords earn backwards, and what the score earns in other keys.

use std::ops::Range;

use super::chords::{Match, Timing};
use super::evidence::Evidence;
use super::manner::Manner;
use super::outline::Steps;
use super::path::LANES;
use super::roll::{Roll, Tone};
use super::search::Reading;
use crate::features::FRAME_SECONDS;

/// At these costs chance earns little, and a true fit still earns well.
const PROVING_TOLL: f32 = 0.6;
const PROVING_JUMP_SECONDS: f32 = 3.0;
/// Earnings count rows of this length.
const PROVING_ROW_SECONDS: f32 = 0.1;
/// Keys are compared in blocks of about a phrase.
const BLOCK_SECONDS: f32 = 10.0;
/// What a fit needs if it is whole, unbroken and in the written key. Each of those two freedoms
/// that it takes gives chance more tries, and adds to the need.
const LEAST_SIGNIFICANCE: f32 = 2.5;
const FREEDOM_SIGNIFICANCE: f32 = 1.25;
const WHOLE_SHARE: f32 = 0.95;
/// A few seconds cannot be that significant. They count if they lead by this in each row.
const CLEAR_LEAD: f32 = 0.16;
/// A fit is sure from this many times what it needs.
const SURE_FACTOR: f32 = 1.5;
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

/// What a reading comes to over the whole recording.
#[derive(Clone, Copy)]
pub struct Proof {
    pub earnings: f32,
    /// The most that it earns backwards, or in another key.
    chance: f32,
    /// In the whole recording.
    rows: f32,
}

impl Proof {
    /// How far it leads chance. That spreads with the root of what it sums, which is the unit.
    pub fn significance(self) -> f32 {
        (self.earnings - self.chance) / self.earnings.max(1.0).sqrt()
    }

    pub fn is_twice_chance(self) -> bool {
        self.earnings > 2.0 * self.chance
    }
}

pub fn prove(evidence: &Evidence, roll: &Roll, reading: Reading, manner: &Manner) -> Proof {
    let steps = Steps::new(evidence, roll, reading);
    let manner = Manner {
        toll: PROVING_TOLL,
        jump_seconds: PROVING_JUMP_SECONDS,
        break_seconds: 0.0,
        ..*manner
    };
    let own = LANES / 2;
    let [forwards, backwards] = [roll, &roll.backwards()].map(|roll| {
        let columns = steps.columns(roll);
        let grid = steps.grid(&columns, &manner);
        let so_far = grid.survey(reading.transpose_semitones - own as i32);
        let blocks = so_far.chunks((BLOCK_SECONDS / grid.row_seconds).ceil() as usize);
        let (mut before, scale) = ([0.0; LANES], grid.row_seconds / PROVING_ROW_SECONDS);
        Vec::from_iter(blocks.filter_map(<[_]>::last).map(|&after| {
            let before = std::mem::replace(&mut before, after);
            std::array::from_fn::<_, LANES, _>(|lane| scale * (after[lane] - before[lane]))
        }))
    });
    // Another key is a rival only where this one earns too. Elsewhere it may be the last verse's.
    let rival = |lane: usize| forwards.iter().map(|it| it[lane].min(it[own])).sum::<f32>();
    let (earnings, backwards) = (rival(own), backwards.iter().map(|it| it[own]).sum());
    let chance = (0..LANES)
        .filter(|&lane| lane != own)
        .map(rival)
        .fold(backwards, f32::max);
    let rows = (evidence.frames() as f64 * FRAME_SECONDS) as f32 / PROVING_ROW_SECONDS;
    Proof {
        earnings,
        chance,
        rows,
    }
}

/// `played_share` is the share of the score's notes that are in a passage.
pub fn judge(proof: Proof, timings: &[Timing], played_share: f32) -> Verdict {
    let is_excerpt = played_share < WHOLE_SHARE || timings.len() > 1;
    let is_transposed = timings.iter().all(|timing| timing.key_semitones != 0);
    let freedoms = u8::from(is_excerpt) + u8::from(is_transposed);
    let least = LEAST_SIGNIFICANCE + FREEDOM_SIGNIFICANCE * f32::from(freedoms);
    let significance = proof.significance();
    let is_clear = proof.earnings - proof.chance >= CLEAR_LEAD * proof.rows;
    if timings.is_empty() || significance < least && !is_clear {
        Verdict::OtherPiece
    } else if significance < SURE_FACTOR * least {
        Verdict::Unsure
    } else {
        Verdict::Sure
    }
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

/// Where one passage gives way to another, takes off each the chords that find less than
/// `least_match` on the whole. Those are of a solo or a break, and not of the score.
pub fn trim_seams(timings: &mut [Timing], least_match: f32) {
    let poor_count = |matches: &mut dyn Iterator<Item = &Match>| {
        let (mut lack, mut most) = (0.0, (0.0, 0));
        for (count, chord) in (1..).zip(matches) {
            lack += least_match * chord.due - chord.found.min(HIGHEST_MATCH * chord.due).max(0.0);
            if lack >= most.0 && lack > 0.0 {
                most = (lack, count);
            }
        }
        most.1
    };
    let last = timings.len().saturating_sub(1);
    for (index, Timing { warp, matches, .. }) in timings.iter_mut().enumerate() {
        // One chord stays, so that it is still a passage.
        if index < last {
            let kept = matches.len() - poor_count(&mut matches[1..].iter().rev());
            matches.truncate(kept);
            warp.points.truncate(kept + 1);
        }
        if index > 0 {
            let poor = poor_count(&mut matches[..matches.len() - 1].iter());
            matches.drain(..poor);
            warp.points.drain(..poor);
        }
    }
}

fn poor_chords(Timing { warp, matches, .. }: &Timing) -> impl Iterator<Item = Range<f64>> {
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

//! The notes that a player makes of one part: tied ones joined, and ornaments played.
//!
//! No score says how fast a trill or an unmeasured tremolo is, and a guide that alternates out of
//! step with the player is wrong half of the time. So both notes are held for as long as it lasts.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;

use super::clock::{Clock, rounded};
use super::{Budget, played};
use crate::beats::SLACK_QUARTERS;
use crate::musicxml::form::Visit;
use crate::musicxml::written::{Ornament, Part, WrittenNote};

/// Grace notes are played this quickly, before the beat, so that the other notes keep their places.
/// So are the notes of a mordent or a turn.
pub const GRACE_SECONDS: f64 = 0.06;
/// A tied note meets the next within this, for all the rounding in a file's tuplets.
const TIE_SECONDS: f64 = 0.05;
/// Players do not count strokes that are written shorter than this.
const SHORTEST_STROKE_SECONDS: f64 = 0.08;

/// One sounding note.
#[derive(Clone)]
pub struct Stroke {
    pub seconds: Range<f64>,
    pub semitones: f32,
    pub is_drum: bool,
    pub velocity: f32,
    /// Times, and how many semitones it is bent at each.
    pub bend: Vec<(f64, f32)>,
}

/// The latest stroke on a pitch.
struct Latest {
    index: usize,
    /// When the last of its tied notes is written to start.
    written_seconds: f64,
    is_tied: bool,
    is_trilled: bool,
}

/// In the order in which they start.
pub fn strokes(
    part: &Part,
    order: &[Visit],
    clock: &Clock,
    budget: &mut Budget,
) -> Result<Vec<Stroke>> {
    let mut timed = Vec::new();
    for (visit, measure) in played(part, order) {
        let time = order[visit].time;
        for note in measure.notes.iter().filter(|note| note.times.allow(time)) {
            let is_tied = note.tie.is_some_and(|times| times.allow(time));
            let all = times_seconds(note, visit, clock, budget)?;
            let is_tied = is_tied && all.len() == 1;
            let sounding = all.into_iter().filter(|seconds| !seconds.is_empty());
            timed.extend(sounding.map(|seconds| (seconds, note, is_tied)));
        }
    }
    timed.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
    let (mut strokes, mut ornaments) = (Vec::<Stroke>::new(), Vec::new());
    let mut latest = BTreeMap::<_, Latest>::new();
    for (seconds, note, is_tied) in timed {
        let new = Stroke::new(note, seconds.clone());
        let pitch = (note.is_drum, new.key_and_cents());
        let own = match latest.get_mut(&pitch) {
            // Two voices may write the same note.
            Some(own) if own.written_seconds == seconds.start => {
                own.is_tied |= is_tied;
                let stroke = &mut strokes[own.index];
                stroke.seconds.end = stroke.seconds.end.max(seconds.end);
                own
            }
            Some(own)
                if own.is_tied && seconds.start <= strokes[own.index].seconds.end + TIE_SECONDS =>
            {
                (own.written_seconds, own.is_tied) = (seconds.start, is_tied);
                strokes[own.index].tie(new);
                own
            }
            _ => {
                let own = Latest {
                    index: strokes.len(),
                    written_seconds: seconds.start,
                    is_tied,
                    is_trilled: false,
                };
                strokes.push(new);
                latest.entry(pitch).insert_entry(own).into_mut()
            }
        };
        if let Some(ornament) = note.ornament.filter(|_| !own.is_trilled) {
            own.is_trilled = matches!(ornament, Ornament::Trill { .. });
            ornaments.push((own.index, ornament, seconds));
        }
    }
    for (index, ornament, seconds) in ornaments {
        let neighbours = strokes[index].neighbours(ornament, seconds);
        budget.spend(2 * neighbours.len())?;
        strokes.extend(neighbours);
    }
    strokes.sort_by(|a, b| a.seconds.start.total_cmp(&b.seconds.start));
    Ok(strokes)
}

/// Each time that a written note sounds, which is once except in a measured tremolo.
fn times_seconds(
    note: &WrittenNote,
    visit: usize,
    clock: &Clock,
    budget: &mut Budget,
) -> Result<Vec<Range<f64>>> {
    let at = |quarters| clock.seconds(visit, quarters);
    let [attack, release] = note.delays_quarters.map(f64::from);
    let (start, end) = (note.start_quarters + attack, note.end_quarters() + release);
    let seconds = if note.grace_places > 0 {
        let ahead_seconds = f64::from(note.grace_places) * GRACE_SECONDS;
        let start = rounded(at(note.start_quarters) - ahead_seconds).max(0.0);
        start..rounded(start + GRACE_SECONDS)
    } else if note.is_drum && note.start_quarters > clock.bar_quarters(visit) - SLACK_QUARTERS {
        return Ok(Vec::new());
    } else {
        at(start)..at(end)
    };
    if let Some(Ornament::Tremolo {
        stroke_quarters,
        turn,
    }) = note.ornament
    {
        let count = (note.quarters / f64::from(stroke_quarters)).round();
        if count >= 2.0 && (seconds.end - seconds.start) / count >= SHORTEST_STROKE_SECONDS {
            budget.spend((2.0 * count) as usize)?;
            let edge = |stroke: usize| at(start + (end - start) * stroke as f64 / count);
            let is_own = |stroke: &usize| turn.is_none_or(|turn| stroke % 2 == usize::from(turn));
            let own = (0..count as usize).filter(is_own);
            return Ok(own.map(|stroke| edge(stroke)..edge(stroke + 1)).collect());
        }
    }
    Ok(vec![seconds])
}

impl Stroke {
    fn new(note: &WrittenNote, seconds: Range<f64>) -> Self {
        let at = |share: f32| seconds.start + f64::from(share) * (seconds.end - seconds.start);
        Self {
            bend: (note.bend.iter().map(|&(share, by)| (at(share), by))).collect(),
            seconds,
            semitones: note.semitones,
            is_drum: note.is_drum,
            velocity: note.velocity,
        }
    }

    /// The nearest key, and how far it is from that.
    pub fn key_and_cents(&self) -> (u8, i8) {
        let key = self.semitones.round();
        (key as u8, (100.0 * (self.semitones - key)).round() as i8)
    }

    /// A bend is held through the tie, until the next note bends anew.
    fn tie(&mut self, next: Self) {
        self.seconds.end = self.seconds.end.max(next.seconds.end);
        if !next.bend.is_empty() {
            while self
                .bend
                .pop_if(|point| point.0 > next.seconds.start)
                .is_some()
            {}
            let held = self.bend.last().map_or(0.0, |point| point.1);
            self.bend.push((next.seconds.start, held));
            self.bend.extend(next.bend);
        }
    }

    /// What an ornament adds to it. `written` is the time of the note that has the sign.
    fn neighbours(&self, ornament: Ornament, written: Range<f64>) -> Vec<Self> {
        let length = written.end - written.start;
        // The four notes of a turn must fit in half of their note. Each is held for two, as players
        // start on the note or beside it.
        let step = GRACE_SECONDS.min(length / 8.0);
        let quick = |from: f64| rounded(from)..rounded(from + 2.0 * step);
        let timed = match ornament {
            Ornament::Trill { neighbour } => vec![(neighbour, written.start..self.seconds.end)],
            Ornament::Mordent { neighbour } => vec![(neighbour, quick(written.start + step))],
            Ornament::Turn {
                neighbours: [first, second],
                is_delayed,
            } => {
                let start = written.start + f64::from(is_delayed) * length / 2.0;
                vec![(first, quick(start)), (second, quick(start + 2.0 * step))]
            }
            Ornament::Tremolo { .. } => Vec::new(),
        };
        let is_heard =
            |(neighbour, seconds): &(f32, Range<f64>)| *neighbour != 0.0 && !seconds.is_empty();
        let stroke = |(neighbour, seconds): (f32, _)| Self {
            seconds,
            semitones: self.semitones + neighbour,
            bend: Vec::new(),
            ..*self
        };
        timed.into_iter().filter(is_heard).map(stroke).collect()
    }
}

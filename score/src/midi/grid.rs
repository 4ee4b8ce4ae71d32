//! Lays a sequencer's bars over a score's beats, so that its grid lands on the music.
//!
//! A file's bars run from its start without a gap, and beats are known only where the score is
//! played. What lies before and between them is filled with whole bars at about the music's tempo,
//! or, if it is too short for that, makes one bar of another length.

use std::ops::RangeInclusive;

use crate::beats::{Beat, Key, Metre};

/// 1,000 to 20 quarters a minute. Sequencers would change other tempos, and so move the notes.
const QUARTER_SECONDS: RangeInclusive<f64> = 0.06..=3.0;
/// A first beat that comes this soon is taken to be at the file's start.
const AT_ONCE_SECONDS: f64 = 0.04;
/// Filling bars may be so many times as fast as the music, or as slow.
const FILLING_RATIO: f64 = 1.5;
/// Before the music they may go up to 300 quarters a minute, which every sequencer can do.
const FASTEST_LEAD_IN_QUARTER_SECONDS: f64 = 0.2;
/// A lead-in that is no whole bar is counted in sixteenths.
const LEAD_IN_STEP_QUARTERS: f64 = 0.25;

/// All its places are in quarters from the file's start.
#[derive(Default)]
pub struct Grid {
    /// Places that must fall at so many seconds. Both rise, from zero.
    pub anchors: Vec<(f64, f64)>,
    /// Where each bar starts, and the metre that it would have if it were whole.
    bars: Vec<(f64, Metre)>,
    /// Each change.
    pub keys: Vec<(f64, Key)>,
}

impl Grid {
    /// `beats` are in the order in which they start.
    pub fn new(beats: &[Beat]) -> Self {
        let (mut grid, mut last) = (Self::default(), None::<(&Beat, f64)>);
        for beat in beats {
            // Where two fits meet, both may have the same beat.
            let earliest_seconds = last.map_or(-AT_ONCE_SECONDS, |(last, _)| {
                last.seconds.start.max(0.0) + length_seconds(last) / 2.0
            });
            if beat.seconds.start < earliest_seconds
                || !QUARTER_SECONDS.contains(&quarter_seconds(beat))
            {
                continue;
            }
            let quarters = match last {
                None => grid.lead_in(beat),
                Some((last, quarters)) => grid.go_on(last, quarters, beat),
            };
            let seconds = if quarters > 0.0 {
                beat.seconds.start
            } else {
                0.0
            };
            grid.anchors.push((quarters, seconds));
            if let Some(key) = beat
                .key
                .filter(|&key| grid.keys.last().is_none_or(|it| it.1 != key))
            {
                let since = if grid.keys.is_empty() { 0.0 } else { quarters };
                grid.keys.push((since, key));
            }
            last = Some((beat, quarters));
        }
        let end = |(last, at): (&Beat, f64)| (at + last.metre.beat_quarters(), last.seconds.end);
        grid.anchors.extend(last.map(end));
        grid
    }

    /// Each change of the time signature.
    pub fn metres(&self) -> Vec<(f64, Metre)> {
        let metre = |(index, &(start, metre)): (usize, &(f64, Metre))| {
            let next = self.bars.get(index + 1);
            // Filling bars are not listed, so a gap of whole bars keeps its metre.
            let odd = next.filter(|next| (next.0 - start) % metre.quarters() != 0.0);
            let odd = odd.and_then(|next| metre.resized(next.0 - start));
            (start, odd.unwrap_or(metre))
        };
        let mut metres = Vec::from_iter(self.bars.iter().enumerate().map(metre));
        metres.dedup_by_key(|change| change.1);
        metres
    }

    /// Returns the place of the first beat.
    fn lead_in(&mut self, beat: &Beat) -> f64 {
        let (seconds, own_seconds) = (beat.seconds.start, quarter_seconds(beat));
        let whole = filled(upbeat_quarters(beat), beat.metre, seconds / own_seconds);
        let whole = if whole > 0.0 {
            whole
        } else {
            beat.metre.quarters()
        };
        let fastest_seconds = FASTEST_LEAD_IN_QUARTER_SECONDS.min(own_seconds / FILLING_RATIO);
        self.start_bar(0.0, beat.metre);
        if seconds < AT_ONCE_SECONDS {
            return 0.0;
        }
        self.anchors.push((0.0, 0.0));
        if (fastest_seconds..=*QUARTER_SECONDS.end()).contains(&(seconds / whole)) {
            self.start_bar(whole - upbeat_quarters(beat), beat.metre);
            return whole;
        }
        let quarters = in_steps(seconds / own_seconds, LEAD_IN_STEP_QUARTERS);
        self.start_bar(quarters, beat.metre);
        quarters
    }

    /// Returns the place of `beat`, which comes after `last` at `last_quarters`.
    fn go_on(&mut self, last: &Beat, last_quarters: f64, beat: &Beat) -> f64 {
        let step_quarters = last.metre.beat_quarters();
        let gap_seconds = beat.seconds.start - last.seconds.end;
        let is_next = beat.place == (last.place + 1) % last.metre.beats()
            && (beat.place == 0 || beat.metre == last.metre);
        let end_quarters = last_quarters + step_quarters;
        if gap_seconds < length_seconds(last) / 2.0 {
            if beat.place == 0 || !is_next {
                self.start_bar(end_quarters, beat.metre);
            }
            return end_quarters;
        }
        self.anchors.push((end_quarters, last.seconds.end));
        let wanted = gap_seconds / quarter_seconds(last).midpoint(quarter_seconds(beat));
        let rest_of_bar = last.metre.quarters() - upbeat_quarters(last) - step_quarters;
        // A few beats may be missing from the middle of one bar.
        let skipped = upbeat_quarters(beat) - upbeat_quarters(last) - step_quarters;
        let near = wanted / FILLING_RATIO..=wanted * FILLING_RATIO;
        if beat.metre == last.metre && near.contains(&skipped) {
            return end_quarters + skipped;
        }
        let whole = filled(rest_of_bar + upbeat_quarters(beat), last.metre, wanted);
        if near.contains(&whole) {
            self.start_bar(end_quarters + rest_of_bar, last.metre);
            self.start_bar(end_quarters + whole - upbeat_quarters(beat), beat.metre);
            return end_quarters + whole;
        }
        let quarters = end_quarters + in_steps(wanted, step_quarters);
        self.start_bar(quarters, beat.metre);
        quarters
    }

    fn start_bar(&mut self, quarters: f64, metre: Metre) {
        self.bars.pop_if(|bar| bar.0 == quarters);
        self.bars.push((quarters, metre));
    }
}

fn length_seconds(beat: &Beat) -> f64 {
    beat.seconds.end - beat.seconds.start
}

fn quarter_seconds(beat: &Beat) -> f64 {
    length_seconds(beat) / beat.metre.beat_quarters()
}

/// How much of its bar comes before it.
fn upbeat_quarters(beat: &Beat) -> f64 {
    f64::from(beat.place) * beat.metre.beat_quarters()
}

/// `quarters`, and as many whole bars as come nearest to `wanted_quarters`.
fn filled(quarters: f64, metre: Metre, wanted_quarters: f64) -> f64 {
    let bars = ((wanted_quarters - quarters) / metre.quarters()).round();
    quarters + bars.max(0.0) * metre.quarters()
}

fn in_steps(quarters: f64, step_quarters: f64) -> f64 {
    (quarters / step_quarters).round().max(1.0) * step_quarters
}

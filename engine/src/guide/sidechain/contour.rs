//! A note's exact pitch at a given instant.
//!
//! The path's periods are averages over 20 ms or more. Here each is measured again, from the two or
//! three periods on both sides of the instant, so that vibrato and slides are neither flat nor late.

use super::notes::Note;
use super::path::{HISTORY_STEPS, Path};
use super::periods::{LAGS, STEP_TICKS, lateness_ticks, peak_offset};
use super::signal::{HISTORY_SAMPLES, LANES, Signal, rows};
use crate::dsp::simd::Lanes;

/// Short periods are measured several at a time, over at least 2 ms.
const SHORTEST_LAG_TICKS: f32 = 24.0;
/// The sum covers this many periods, and at least 10 ms, to average bleed out.
const SUMMED_PERIODS: f32 = 2.0;
const FEWEST_SUMMED_TICKS: f32 = 120.0;
const MOST_SUMMED_TICKS: usize = 2 * LAGS;
/// The measurement may move this share of a period from the path's: about a semitone.
const REACH: f32 = 0.06;
/// Past the newest sound that can be measured, a slide is taken to go on for 8 ms.
const FORESIGHT_TICKS: i64 = 96;
/// Its speed is measured over 6 ms.
const SLOPE_TICKS: i64 = 72;

pub struct Contour<'a> {
    pub signal: &'a Signal,
    pub path: &'a Path,
    pub note: &'a Note,
}

impl Contour<'_> {
    /// The base-2 logarithm of the period at each tick. They must be in order.
    pub fn octaves_at<const POINTS: usize>(&self, ticks: [i64; POINTS]) -> [f32; POINTS] {
        let note = self.note;
        // Measurements stay clear of the neighbouring notes, and of what has not been heard yet.
        let margin_ticks = Span::of(note.last_octaves).reach_ticks();

        let last_tick = note
            .offset_tick
            .unwrap_or(i64::MAX)
            .min(self.signal.ticks())
            - margin_ticks;
        let first_tick = last_tick.min(note.onset_tick + margin_ticks);
        let mut measured = None;
        let mut slope = None;
        ticks.map(|tick| {
            let inside_tick = tick.clamp(first_tick, last_tick);
            let octaves = match measured {
                Some((at_tick, octaves)) if at_tick == inside_tick => octaves,
                _ => self.measure(inside_tick),
            };
            measured = Some((inside_tick, octaves));
            if tick <= last_tick
                || note.offset_tick.is_some()
                || last_tick - first_tick < SLOPE_TICKS
            {
                return octaves;
            }
            let slope = *slope.get_or_insert_with(|| {
                (octaves - self.measure(last_tick - SLOPE_TICKS)) / SLOPE_TICKS as f32
            });
            octaves + slope * (tick - last_tick).min(FORESIGHT_TICKS) as f32
        })
    }

    fn measure(&self, tick: i64) -> f32 {
        let rough_octaves = self.rough_octaves(tick);
        let span = Span::of(rough_octaves);
        let age_ticks = (self.signal.ticks() - tick).max(span.reach_ticks());
        let centre = (HISTORY_SAMPLES as i64 - age_ticks).max(span.reach_ticks()) as usize;
        span.best_lag(self.signal.samples(), centre)
            .map_or(rough_octaves, |lag| (lag / span.periods).log2())
    }

    fn rough_octaves(&self, tick: i64) -> f32 {
        let note = self.note;
        let step = (tick + lateness_ticks(note.last_octaves.exp2())) / STEP_TICKS as i64;
        let step = step.min(note.last_step).max(note.first_step);
        let is_remembered = step >= self.path.count() - HISTORY_STEPS as i64;
        let octaves = self.path.octaves_at(step).filter(|_| is_remembered);
        octaves.unwrap_or(note.last_octaves)
    }
}

/// The sizes of one measurement.
struct Span {
    periods: f32,
    lag: usize,
    lag_reach: usize,
    summed_ticks: usize,
}

impl Span {
    fn of(octaves: f32) -> Self {
        let period_ticks = octaves.exp2();
        let periods = (SHORTEST_LAG_TICKS / period_ticks).ceil();
        let summed_ticks = (SUMMED_PERIODS * period_ticks).max(FEWEST_SUMMED_TICKS) as usize;
        Self {
            periods,
            lag: (periods * period_ticks).round() as usize,
            lag_reach: (REACH * periods * period_ticks).ceil() as usize,
            summed_ticks: summed_ticks.next_multiple_of(LANES).min(MOST_SUMMED_TICKS),
        }
    }

    /// How much it reads on either side of its instant.
    fn reach_ticks(&self) -> i64 {
        ((self.summed_ticks + self.lag) / 2 + self.lag_reach + 3) as i64
    }

    /// Climbs to the nearest peak of the similarity.
    fn best_lag(&self, samples: &[f32], centre: usize) -> Option<f32> {
        let start = centre + self.lag / 2 - self.summed_ticks / 2;
        let later = &samples[start..][..self.summed_ticks];
        let similarity = |lag: usize| tapered_similarity(later, &samples[start - lag..]);
        let mut lag = self.lag;
        let [mut before, mut peak, mut after] = [lag - 1, lag, lag + 1].map(similarity);
        while before.max(after) > peak {
            if lag.abs_diff(self.lag) == self.lag_reach {
                return None;
            }
            if after > before {
                lag += 1;
                [before, peak, after] = [peak, after, similarity(lag + 1)];
            } else {
                lag -= 1;
                [before, peak, after] = [similarity(lag - 1), before, peak];
            }
        }
        (peak > 0.0).then(|| lag as f32 + peak_offset(before, peak, after))
    }
}

/// The correlation coefficient under a parabolic window, which no change of level disturbs.
fn tapered_similarity(later: &[f32], earlier: &[f32]) -> f32 {
    let length = Lanes::splat(later.len() as f32);
    let mut positions = Lanes::ramp() + 0.5;
    let [mut products, mut later_energies, mut earlier_energies] = [Lanes::ZERO; 3];
    for (later, earlier) in rows(later).zip(rows(earlier)) {
        let weights = positions * (length - positions);
        positions = positions + LANES as f32;
        products += weights * later * earlier;
        later_energies += weights * later * later;
        earlier_energies += weights * earlier * earlier;
    }
    let scale = later_energies.sum().sqrt() * earlier_energies.sum().sqrt();
    products.sum() / scale.max(f32::MIN_POSITIVE)
}

//! Sets of stretches of time.

use std::ops::Range;

/// Stretches with less between them than this are one.
const LEAST_GAP_SECONDS: f64 = 0.25;

pub fn length_seconds(stretches: &[Range<f64>]) -> f64 {
    stretches.iter().map(|it| it.end - it.start).sum()
}

pub fn shifted(stretch: &Range<f64>, seconds: f64) -> Range<f64> {
    stretch.start + seconds..stretch.end + seconds
}

/// From the first start to the last end.
pub fn extent(stretches: impl IntoIterator<Item = Range<f64>>) -> Option<Range<f64>> {
    (stretches.into_iter()).reduce(|all, it| all.start.min(it.start)..all.end.max(it.end))
}

pub fn outside(stretches: &[Range<f64>], cut: &Range<f64>) -> impl Iterator<Item = Range<f64>> {
    let sides = |it: &Range<f64>| {
        [
            it.start..it.end.min(cut.start),
            it.start.max(cut.end)..it.end,
        ]
    };
    stretches.iter().flat_map(sides).filter(|it| !it.is_empty())
}

/// In order, and apart.
pub fn joined(stretches: impl IntoIterator<Item = Range<f64>>) -> Vec<Range<f64>> {
    let mut stretches = Vec::from_iter(stretches);
    stretches.sort_by(|a, b| a.start.total_cmp(&b.start));
    stretches.dedup_by(|later, earlier| {
        let adjoins = later.start - earlier.end < LEAST_GAP_SECONDS;
        if adjoins {
            earlier.end = earlier.end.max(later.end);
        }
        adjoins
    });
    stretches
}

/// Whether a time is in one of some [`joined`] stretches, and when that next changes.
pub fn locate(stretches: &[Range<f64>], seconds: f64) -> (bool, f64) {
    match stretches.get(stretches.partition_point(|it| it.end <= seconds)) {
        Some(next) if next.start <= seconds => (true, next.end),
        Some(next) => (false, next.start),
        None => (false, f64::INFINITY),
    }
}

/// The A4 of `earlier` and one more stretch together. Each counts by its length.
pub fn mean_tuning_hz(
    (earlier, earlier_hz): (&[Range<f64>], f32),
    (later, later_hz): (&Range<f64>, f32),
) -> f32 {
    let kept_seconds: f64 = outside(earlier, later).map(|it| it.end - it.start).sum();
    let later_seconds = later.end - later.start;
    earlier_hz + (later_seconds / (later_seconds + kept_seconds)) as f32 * (later_hz - earlier_hz)
}

//! A rising map from the score's time to the recording's.

/// The tempo is measured between points about this far apart in the recording.
const BASELINE_SECONDS: f64 = 1.5;
/// Measures of the tempo that lie further than this share from their median span a pause.
const WIDEST_TEMPO_SHARE: f64 = 0.15;

/// A moment of the score, and when it is heard.
#[derive(Clone, Copy)]
pub struct Point {
    pub score_seconds: f64,
    pub seconds: f64,
}

#[derive(Clone)]
pub struct Warp {
    /// At least one. Neither of their times ever falls.
    pub points: Vec<Point>,
    /// The recording's seconds for one of the score's, on the whole.
    pub stretch: f64,
}

impl Warp {
    pub fn first(&self) -> Point {
        self.points[0]
    }

    pub fn last(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    /// Straight between the points, and at the overall tempo outside them.
    pub fn seconds_at(&self, score_seconds: f64) -> f64 {
        let next = self
            .points
            .partition_point(|point| point.score_seconds <= score_seconds);
        let from = self.points[next.saturating_sub(1)];
        let stretch = match self.points.get(next) {
            Some(to) if next > 0 => {
                (to.seconds - from.seconds) / (to.score_seconds - from.score_seconds)
            }
            _ => self.stretch,
        };
        from.seconds + stretch * (score_seconds - from.score_seconds)
    }

    /// The stretch within `reach_seconds` of the recording around each of `score_seconds`. It is a
    /// median, so that a fermata does not slow its neighbours.
    pub fn local_stretches(&self, score_seconds: &[f64], reach_seconds: f64) -> Vec<f64> {
        let measured = stretches(&self.points);
        let local = |&score_seconds: &f64| {
            let index = |offset: f64| {
                measured
                    .partition_point(|(middle, _)| *middle < score_seconds + offset / self.stretch)
            };
            let near = &measured[index(-reach_seconds)..index(reach_seconds)];
            median(near.iter().map(|measure| measure.1)).unwrap_or(self.stretch)
        };
        score_seconds.iter().map(local).collect()
    }

    /// Each point where the beat of those within `reach_seconds` puts it. That is a median, so a
    /// pause stays where it is.
    pub fn steadied(&self, reach_seconds: f64) -> Self {
        let mut latest_seconds = f64::NEG_INFINITY;
        let steady = |point: &Point| {
            let [first, end] = [-reach_seconds, reach_seconds].map(|away| {
                (self.points).partition_point(|other| other.seconds < point.seconds + away)
            });
            let told = self.points[first..end].iter().map(|other| {
                other.seconds + self.stretch * (point.score_seconds - other.score_seconds)
            });
            latest_seconds = latest_seconds.max(median(told).unwrap_or(point.seconds));
            Point {
                seconds: latest_seconds,
                ..*point
            }
        };
        Self {
            points: self.points.iter().map(steady).collect(),
            stretch: self.stretch,
        }
    }
}

/// The stretch from each point to a later one, with the score's time midway between them.
pub fn stretches(points: &[Point]) -> Vec<(f64, f64)> {
    let measure = |from: &Point| {
        let to = points
            .get(points.partition_point(|to| to.seconds < from.seconds + BASELINE_SECONDS))?;
        let score_seconds = to.score_seconds - from.score_seconds;
        (score_seconds > 0.0).then(|| {
            (
                from.score_seconds.midpoint(to.score_seconds),
                (to.seconds - from.seconds) / score_seconds,
            )
        })
    };
    points.iter().filter_map(measure).collect()
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The mean of the measures that lie near their median. Steps make each of them coarse.
pub fn usual_stretch(stretches: &[f64]) -> Option<f64> {
    let middle = median(stretches.iter().copied())?;
    let near = || (stretches.iter()).filter(|it| (*it / middle - 1.0).abs() <= WIDEST_TEMPO_SHARE);
    Some(near().sum::<f64>() / near().count() as f64)
}

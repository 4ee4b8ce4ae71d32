//! How far one note is bent over the last window, kept as a few breakpoints.

use arrayvec::ArrayVec;

use crate::Framing;

/// A bend holds until the next, so it is best placed about half of their usual spacing later.
const LEAD_SECONDS: f32 = 0.005;
/// Bends this close are samples of one movement. Further apart, the pitch held and then jumped.
const LONGEST_GLIDE_SECONDS: f32 = 0.03;
/// Denser bends are thinned to this many, which is finer than a cue's contour.
const POINTS_PER_WINDOW: usize = 12;
/// Thinning bounds the distance to the last point but one, so a window can hold twice as many.
const CAPACITY: usize = 2 * POINTS_PER_WINDOW + 4;

/// The constants above, in samples.
#[derive(Clone, Copy)]
pub struct Timing {
    lead_samples: i64,
    longest_glide_samples: i64,
    spacing_samples: i64,
}

impl Timing {
    pub fn new(framing: &Framing) -> Self {
        Self {
            lead_samples: framing.samples(LEAD_SECONDS),
            longest_glide_samples: framing.samples(LONGEST_GLIDE_SECONDS),
            spacing_samples: (framing.window_samples / POINTS_PER_WINDOW) as i64,
        }
    }
}

#[derive(Clone, Copy)]
struct Point {
    sample: i64,
    semitones: f32,
}

/// Never empty, and in the order of time.
pub struct Curve {
    points: ArrayVec<Point, CAPACITY>,
}

impl Curve {
    pub fn new(onset_sample: i64, semitones: f32, timing: Timing) -> Self {
        let mut curve = Self {
            points: ArrayVec::new(),
        };
        curve.bend(onset_sample, semitones, timing);
        curve
    }

    pub fn bend(&mut self, sent_sample: i64, semitones: f32, timing: Timing) {
        let sample = sent_sample + timing.lead_samples;
        let replaces_last = match self.points.as_slice() {
            [.., last] if last.sample >= sample => true,
            [.., before, _] => sample - before.sample < timing.spacing_samples,
            _ => false,
        };
        if replaces_last {
            self.points.pop();
        } else if self.points.is_full() {
            self.points.remove(0);
        }
        self.points.push(Point { sample, semitones });
    }

    /// Bends that came just before the offset were meant for the next note.
    pub fn end(&mut self, offset_sample: i64) {
        let own = self
            .points
            .partition_point(|point| point.sample < offset_sample);
        self.points.truncate(own.max(1));
    }

    pub fn semitones_at(&self, sample: i64, timing: Timing) -> f32 {
        let passed = self.points.partition_point(|point| point.sample <= sample);
        let before = self.points[passed.saturating_sub(1)];
        let after = self.points[passed.min(self.points.len() - 1)];
        let glide_samples = match after.sample - before.sample {
            0 => return before.semitones,
            gap if gap <= timing.longest_glide_samples => gap,
            _ => 2 * timing.lead_samples,
        };
        let still_to_go = ((after.sample - sample) as f32 / glide_samples as f32).min(1.0);
        after.semitones + still_to_go * (before.semitones - after.semitones)
    }
}

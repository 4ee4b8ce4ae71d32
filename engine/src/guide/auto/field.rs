//! The stereo image as a whole: whether instruments have places in it, and where.

use super::clusters::{Clusters, PartClusters};
use super::histogram::Histogram;
use super::partials::WeightedPartials;
use crate::Framing;
use crate::guide::listener::Peaks;

/// The dryness is a mean over a few notes.
const DRYNESS_SECONDS: f32 = 3.0;
/// A room gives each partial a place of its own, and then clusters would be chance. They are given up
/// below the first dryness and taken up again above the second.
const WET_DRYNESS: f32 = 0.3;
const DRY_DRYNESS: f32 = 0.4;
/// A peak's vote beside a note's. Peaks alone make too much of bright instruments, and of the
/// places between two that collide.
const PEAK_VOTE: f32 = 0.3;
/// Stops the fading sums short of the denormals.
const TRACE: f32 = 1e-12;

pub struct StereoField {
    pub clusters: Clusters,
    histogram: Histogram,
    /// Fading sums over the notes: of their levels, and of their levels times their agreement.
    level: f32,
    agreeing_level: f32,
    kept: f32,
    is_dry: bool,
}

impl StereoField {
    pub fn new(framing: &Framing) -> Self {
        Self {
            clusters: Clusters::new(framing),
            histogram: Histogram::new(framing),
            level: TRACE,
            agreeing_level: TRACE,
            kept: 1.0 - framing.smoothing(DRYNESS_SECONDS),
            is_dry: true,
        }
    }

    pub fn reset(&mut self) {
        self.clusters.clear();
        self.histogram.reset();
        (self.level, self.agreeing_level, self.is_dry) = (TRACE, TRACE, true);
    }

    /// The share of a typical note's partials that agree on its place.
    pub fn dryness(&self) -> f32 {
        self.agreeing_level / self.level
    }

    /// Gives each part a cluster. Unless it `iterates`, the clusters are the maxima of the peaks' votes alone.
    pub fn survey(
        &mut self,
        peaks: &Peaks,
        notes: &[WeightedPartials],
        parts: usize,
        iterates: bool,
    ) -> PartClusters {
        if !peaks.stereo {
            return self.clusters.gather(parts);
        }
        self.histogram.fade();
        self.histogram.count(peaks, PEAK_VOTE);
        self.level = self.level * self.kept + TRACE;
        self.agreeing_level = self.agreeing_level * self.kept + TRACE;
        for note in notes {
            let place = note.place();
            let (level, agreement) = (peaks.absolute(note.mass()), note.agreement(place));
            self.level += level;
            self.agreeing_level += level * agreement;
            if iterates {
                self.histogram.add(place, level * agreement * agreement);
            }
        }
        self.is_dry = self.dryness()
            > if self.is_dry {
                WET_DRYNESS
            } else {
                DRY_DRYNESS
            };
        if !iterates {
            self.clusters.clear();
        }
        if self.is_dry {
            self.clusters.arrange(&self.histogram, parts)
        } else {
            self.clusters.gather(parts)
        }
    }
}

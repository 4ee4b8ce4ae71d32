//! What the filter made of one note in one frame.

use crate::frame::Frame;
use crate::model::priors::{NoteMeasurement, PartialMeasurement, PartialPrior};

pub struct Posterior<'a> {
    pub frame: &'a Frame,
    /// The power of a strong partial in this mix.
    pub level: f32,
    /// What its part's log amplitudes are remembered beside.
    pub usual_nepers: f32,
    /// The note's first place among the frame's partials.
    pub first_partial: usize,
    pub priors: &'a [PartialPrior],
    pub partials: &'a [PartialMeasurement],
    pub step: NoteMeasurement,
}

impl Posterior<'_> {
    pub fn tracked(&self) -> impl Iterator<Item = (usize, &PartialMeasurement)> {
        self.partials
            .iter()
            .enumerate()
            .filter(|(_, measured)| measured.tracked)
    }

    /// Those that were tracked in the last frame too.
    pub fn continued(&self) -> impl Iterator<Item = (usize, &PartialMeasurement)> {
        self.tracked()
            .filter(|(partial, _)| self.priors[*partial].previous.is_some())
    }
}

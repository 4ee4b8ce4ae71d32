//! A heard note's partials in one frame, for grouping notes into parts.

use super::comb::{Comb, HARMONICS, PerHarmonic};
use super::direction::Directions;
use super::mixture::Mixture;
use super::peaks::Peaks;
use super::track::Track;
use crate::{NoteId, Place};

pub struct HeardNote {
    pub id: NoteId,
    pub semitones: f32,
    /// A first guess, from all its partials.
    pub place: Place,
    /// Each harmonic's share of its peak's mass.
    pub mass: PerHarmonic,
    /// Its share of what all the notes expect of that peak: 1 where it collides with none.
    pub purity: PerHarmonic,
    /// The background's power over the peak's.
    pub noise: PerHarmonic,
    pub directions: Directions<HARMONICS>,
}

impl HeardNote {
    pub(super) fn new(track: &Track, comb: &Comb, mixture: &Mixture, peaks: &Peaks) -> Self {
        /// Keeps the quotients finite for harmonics that are not in use.
        const TRACE: f32 = 1e-4;
        let mass = comb.gather(&peaks.mass) + TRACE;
        let expected = comb.gather(&mixture.expected) + TRACE;
        let background = comb.gather(&peaks.background);
        Self {
            id: track.id(),
            semitones: track.semitones,
            place: comb.place,
            mass: comb.mass() * mass / expected,
            purity: comb.mass() / (expected - background),
            noise: (background / mass).squared().squared(),
            directions: comb.directions(peaks),
        }
    }

    /// The sum of its partials' squared amplitudes.
    pub fn power(&self, peaks: &Peaks) -> f32 {
        let roots = self.mass.map(|mass| peaks.absolute(mass));
        roots.squared().squared().sum()
    }
}

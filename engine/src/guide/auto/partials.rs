//! Where one note comes from, judged by its collision-free partials (Han and Pardo).

use super::MOST_PARTS;
use super::clusters::Cluster;
use crate::Place;
use crate::dsp::simd::Lanes;
use crate::guide::listener::{HeardNote, PerHarmonic, Pull};

/// No two places are told apart by less than this: -50 dB.
const LEAST_MISFIT: f32 = 1e-5;
/// A partial with a misfit of -25 dB half agrees with a place.
const AGREEING_MISFIT: f32 = 3e-3;
/// The search for a note's place starts tolerant, and then leaves out the partials that disagree.
const SEARCH_MISFITS: [f32; 3] = [1e-2, 1e-3, 1e-4];
/// The partials that pull on a cluster count less from this misfit on. It is wide, or the cluster would
/// lose a source that moves.
const PULL_MISFIT: f32 = 1e-2;

/// A note's partials, each weighted by how much it says of the note's place.
pub struct WeightedPartials<'a> {
    note: &'a HeardNote,
    weight: PerHarmonic,
}

impl<'a> WeightedPartials<'a> {
    /// The less a partial collides, the more it counts.
    pub fn collision_free(note: &'a HeardNote) -> Self {
        Self::new(note, note.mass * note.purity.squared())
    }

    pub fn all(note: &'a HeardNote) -> Self {
        Self::new(note, note.mass)
    }

    fn new(note: &'a HeardNote, weight: PerHarmonic) -> Self {
        let weight = weight * (weight.sum() + f32::MIN_POSITIVE).recip();
        Self { note, weight }
    }

    /// The mass of the whole note.
    pub fn mass(&self) -> f32 {
        self.note.mass.squared().sum().sqrt()
    }

    /// The place that most of them agree on, by iteratively reweighted least squares.
    pub fn place(&self) -> Place {
        let mut place = self.note.place;
        for tolerance in SEARCH_MISFITS {
            self.pull_within(place, tolerance).apply(&mut place, 0.0);
        }
        place
    }

    pub fn pull(&self, place: Place) -> Pull {
        self.pull_within(place, PULL_MISFIT)
    }

    /// The share of them that comes from `place` and nowhere else.
    pub fn agreement(&self, place: Place) -> f32 {
        let misfit = self.note.directions.seen_from(place).misfit;
        (self.weight / (misfit / AGREEING_MISFIT + 1.0)).sum()
    }

    /// Their mean pan, which says something even where a room lets no two of them agree.
    pub fn mean_pan(&self) -> f32 {
        let mut place = Place::default();
        self.note
            .directions
            .seen_from(place)
            .pull(self.weight)
            .apply(&mut place, 0.0);
        place.pan
    }

    /// The share of them that each cluster explains best.
    pub fn shares(&self, clusters: &[Cluster]) -> Lanes<MOST_PARTS> {
        let mut likeness = [PerHarmonic::ZERO; MOST_PARTS];
        let mut total = Lanes::ZERO;
        for (likeness, cluster) in likeness.iter_mut().zip(clusters) {
            let misfit = self.note.directions.seen_from(cluster.place).misfit;
            *likeness = Lanes::splat(1.0) / (misfit + self.note.noise + LEAST_MISFIT);
            total += *likeness;
        }
        let weight = self.weight / total;
        Lanes(likeness.map(|likeness| (likeness * weight).sum()))
    }

    fn pull_within(&self, place: Place, tolerance: f32) -> Pull {
        let deviations = self.note.directions.seen_from(place);
        deviations.pull(self.weight / (deviations.misfit + self.note.noise + tolerance))
    }
}

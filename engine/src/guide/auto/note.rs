//! What is known of a sounding note's place and timbre, smoothed over its last few frames.

use super::MOST_PARTS;
use super::clusters::Clusters;
use super::partials::WeightedPartials;
use super::unison::Double;
use crate::NoteId;
use crate::dsp::simd::Lanes;
use crate::guide::listener::HeardNote;

/// The lowest harmonics tell instruments apart, and the highest notes still have most of these.
const TIMBRE_HARMONICS: usize = 8;
/// The share of the way to a frame's measurement that a note goes, for about 50 ms of memory.
const FOLLOWING: f32 = 0.4;

/// What tells one instrument from another, apart from its cluster.
#[derive(Clone, Copy)]
pub struct Traits {
    pub semitones: f32,
    /// The share of the mass in each of the lowest harmonics.
    pub timbre: Lanes<TIMBRE_HARMONICS>,
    pub pan: f32,
}

impl Traits {
    pub const NONE: Self = Self {
        semitones: 0.0,
        timbre: Lanes::ZERO,
        pan: 0.0,
    };

    pub fn approach(&mut self, other: &Self, step: f32) {
        self.semitones += (other.semitones - self.semitones) * step;
        self.timbre += (other.timbre - self.timbre) * step;
        self.pan += (other.pan - self.pan) * step;
    }
}

#[derive(Clone, Copy)]
pub struct GroupedNote {
    pub id: NoteId,
    pub part: usize,
    /// A second part that plays it in unison.
    pub double: Option<Double>,
    pub traits: Traits,
    /// The share of its partials that each cluster explains best.
    pub cluster_shares: Lanes<MOST_PARTS>,
    /// The share of them that come from one cluster alone.
    pub agreement: f32,
    pub frames: f32,
}

impl GroupedNote {
    pub fn new(id: NoteId) -> Self {
        Self {
            id,
            part: 0,
            double: None,
            traits: Traits::NONE,
            cluster_shares: Lanes::ZERO,
            agreement: 0.0,
            frames: 0.0,
        }
    }

    pub fn observe(&mut self, note: &HeardNote, partials: &WeightedPartials, clusters: &Clusters) {
        self.frames += 1.0;
        let step = self.frames.recip().max(FOLLOWING);
        let mass = Lanes::load(&note.mass.0, 0);
        let traits = Traits {
            semitones: note.semitones,
            timbre: mass * (mass.sum() + f32::MIN_POSITIVE).recip(),
            pan: partials.mean_pan(),
        };
        self.traits.approach(&traits, step);
        let cluster_step = if clusters.have_changed { 1.0 } else { step };
        self.cluster_shares +=
            (partials.shares(clusters.all()) - self.cluster_shares) * cluster_step;
        let agreements = clusters
            .all()
            .iter()
            .map(|cluster| partials.agreement(cluster.place));
        self.agreement += (agreements.fold(0.0, f32::max) - self.agreement) * step;
    }
}

//! Clusters of partials in the stereo image, from left to right, and the parts that play from each.
//!
//! A cluster starts at a maximum of the histogram. From then on it is re-estimated from the
//! collision-free partials of the notes that were assigned to it (Han and Pardo), and the next frame's
//! notes are assigned by the new estimate: the paper's iteration, with one round in every frame.

use arrayvec::ArrayVec;

use super::MOST_PARTS;
use super::histogram::{Histogram, Maximum, distance_cells};
use super::partials::WeightedPartials;
use crate::guide::listener::Pull;
use crate::{Framing, Place};

/// A maximum this close to a cluster is that cluster's, and two clusters this close have become one.
const OWN_MAXIMUM_CELLS: f32 = 1.7;
const SAME_CLUSTER_CELLS: f32 = 1.0;
/// A maximum replaces another only with this many times its votes, so that parts keep their numbers.
const REPLACING_RATIO: f32 = 1.5;
/// A cluster with less than this share of the highest maximum's votes has been left.
const LEAST_CLUSTER_SHARE: f32 = 0.02;
/// The delay that moves a sound as far to the side as panning it there.
const SIDE_DELAY_SECONDS: f32 = 150e-6;
/// A cluster's place is a mean over this long, which lets it follow an automated pan.
const PLACE_MEMORY_SECONDS: f32 = 0.5;
/// A cluster's count of notes rises within a note's length, and falls over a few phrases.
const NOTES_RISE_SECONDS: f32 = 0.2;
const NOTES_FALL_SECONDS: f32 = 10.0;
/// With more notes than this for each of its parts, a cluster wants another part.
const CROWDED_NOTES: f32 = 1.5;
/// An instrument this close to the middle may be the first of a mono mix.
const MIDDLE_PAN: f32 = 0.02;

#[derive(Clone, Copy, Default)]
pub struct Cluster {
    pub place: Place,
    pull: Pull,
    votes: f32,
    /// How many notes it has in this frame, and how many it tends to have.
    notes_now: f32,
    notes: f32,
}

/// Each part's cluster, or `None` for a part whose instrument has not been heard yet.
pub type PartClusters = ArrayVec<Option<usize>, MOST_PARTS>;

pub struct Clusters {
    clusters: ArrayVec<Cluster, MOST_PARTS>,
    /// This frame's clusters are not the last frame's, or not in the same order.
    pub have_changed: bool,
    inertia: f32,
    notes_rise: f32,
    notes_fall: f32,
}

impl Clusters {
    pub fn new(framing: &Framing) -> Self {
        Self {
            clusters: ArrayVec::new(),
            have_changed: true,
            inertia: 1.0 - framing.smoothing(PLACE_MEMORY_SECONDS),
            notes_rise: framing.smoothing(NOTES_RISE_SECONDS),
            notes_fall: framing.smoothing(NOTES_FALL_SECONDS),
        }
    }

    pub fn clear(&mut self) {
        self.clusters.clear();
    }

    pub fn all(&self) -> &[Cluster] {
        &self.clusters
    }

    /// One cluster for all the parts, where the image tells nothing.
    pub fn gather(&mut self, parts: usize) -> PartClusters {
        self.clusters.clear();
        self.clusters.push(Cluster::default());
        self.have_changed = true;
        std::iter::repeat_n(Some(0), parts).collect()
    }

    /// Brings the clusters up to date with the histogram's maxima.
    pub fn arrange(&mut self, histogram: &Histogram, parts: usize) -> PartClusters {
        let maxima = histogram.maxima(parts);
        let Some(highest) = maxima.first() else {
            return self.gather(parts);
        };
        let before: ArrayVec<Place, MOST_PARTS> =
            self.clusters.iter().map(|cluster| cluster.place).collect();
        for cluster in &mut self.clusters {
            // A cluster that moves takes its votes along, or the maximum it left would replace it.
            cluster.votes = histogram
                .votes_at(cluster.place)
                .max(histogram.faded(cluster.votes));
        }
        self.clusters
            .retain(|cluster| cluster.votes >= LEAST_CLUSTER_SHARE * highest.votes);
        self.merge();
        for maximum in maxima {
            self.offer(maximum, parts);
        }
        self.clusters
            .sort_unstable_by(|one, other| side(one.place).total_cmp(&side(other.place)));
        self.have_changed = !self.clusters.iter().map(|cluster| cluster.place).eq(before);
        self.number(parts)
    }

    /// Counts a note that was assigned to a cluster.
    pub fn take(&mut self, cluster: usize, partials: &WeightedPartials) {
        let cluster = &mut self.clusters[cluster];
        cluster.pull.add(partials.pull(cluster.place));
        cluster.notes_now += 1.0;
    }

    /// Moves every cluster to where the notes that it took came from.
    pub fn refine(&mut self) {
        for cluster in &mut self.clusters {
            cluster.pull.apply(&mut cluster.place, self.inertia);
            let change = std::mem::take(&mut cluster.notes_now) - cluster.notes;
            cluster.notes += change
                * if change > 0.0 {
                    self.notes_rise
                } else {
                    self.notes_fall
                };
        }
    }

    fn merge(&mut self) {
        for index in (1..self.clusters.len()).rev() {
            if is_near(
                &self.clusters[..index],
                self.clusters[index].place,
                SAME_CLUSTER_CELLS,
            ) {
                self.clusters.remove(index);
            }
        }
    }

    fn offer(&mut self, maximum: Maximum, parts: usize) {
        if is_near(&self.clusters, maximum.place, OWN_MAXIMUM_CELLS) {
            return;
        }
        let cluster = Cluster {
            place: maximum.place,
            votes: maximum.votes,
            ..Cluster::default()
        };
        let by_votes = |one: &&mut Cluster, other: &&mut Cluster| one.votes.total_cmp(&other.votes);
        if self.clusters.len() < parts {
            self.clusters.push(cluster);
        } else if let Some(weakest) = self.clusters.iter_mut().min_by(by_votes)
            && maximum.votes > REPLACING_RATIO * weakest.votes
        {
            *weakest = cluster;
        }
    }

    /// Every cluster has a part. The other parts go to crowded clusters, or else are kept free in the
    /// image's widest gaps, so that an instrument that enters there renumbers no other.
    fn number(&self, parts: usize) -> PartClusters {
        let count = self.clusters.len();
        if let [only] = self.clusters[..]
            && (only.notes > CROWDED_NOTES || side(only.place).abs() < MIDDLE_PAN)
        {
            return std::iter::repeat_n(Some(0), parts).collect();
        }
        let edge = |index: usize| {
            self.clusters
                .get(index)
                .map_or(1.0, |cluster| side(cluster.place))
        };
        let gap = |before: usize| edge(before) - before.checked_sub(1).map_or(-1.0, edge);
        let (mut sharing, mut free) = ([1; MOST_PARTS + 1], [0; MOST_PARTS + 1]);
        sharing[count] = 0;
        for _ in count..parts {
            let (cluster, notes) = highest(count, |cluster| {
                self.clusters[cluster].notes / sharing[cluster] as f32
            });
            if notes > CROWDED_NOTES {
                sharing[cluster] += 1;
            } else {
                free[highest(count + 1, |before| gap(before) / (free[before] + 1) as f32).0] += 1;
            }
        }
        let from = |cluster: usize| {
            std::iter::repeat_n(None, free[cluster])
                .chain(std::iter::repeat_n(Some(cluster), sharing[cluster]))
        };
        (0..=count).flat_map(from).collect()
    }
}

/// The index under `count` with the highest value, and that value.
fn highest(count: usize, value: impl Fn(usize) -> f32) -> (usize, f32) {
    let values = (0..count).map(|index| (index, value(index)));
    values
        .max_by(|one, other| one.1.total_cmp(&other.1))
        .unwrap_or_default()
}

fn is_near(clusters: &[Cluster], place: Place, cells: f32) -> bool {
    clusters
        .iter()
        .any(|cluster| distance_cells(cluster.place, place) < cells)
}

fn side(place: Place) -> f32 {
    place.pan - place.delay_seconds / SIDE_DELAY_SECONDS
}

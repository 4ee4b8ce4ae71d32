//! Collision regions (Wen): runs of partials that are too close to be measured one by one.

use std::ops::Range;

use crate::model::{MAX_PARTIALS, PartialPrior};

/// Hann main lobes further apart than this hardly touch.
const COLLISION_BINS: f32 = 2.5;
/// A region's cost grows with the cube of its size, so longer runs are cut at their widest gaps.
pub const MAX_REGION_PARTIALS: usize = 8;
const REGION_CAP: f32 = 4.0;

pub struct Regions {
    /// Indices of the tracked partials, by rising frequency.
    pub order: Vec<usize>,
    /// Each region's place in `order`.
    pub spans: Vec<Range<usize>>,
}

impl Regions {
    pub fn new() -> Self {
        Self {
            order: Vec::with_capacity(MAX_PARTIALS),
            spans: Vec::with_capacity(MAX_PARTIALS),
        }
    }

    pub fn group(&mut self, partials: &[PartialPrior], tracked: impl Iterator<Item = usize>) {
        self.order.clear();
        self.order.extend(tracked);
        // Positive floats sort as their bits do.
        self.order
            .sort_unstable_by_key(|&index| (partials[index].frequency_bins.to_bits(), index));
        let order = &self.order;
        let gap_before = |place: usize| {
            partials[order[place]].frequency_bins - partials[order[place - 1]].frequency_bins
        };
        self.spans.clear();
        let mut start = 0;
        while start < order.len() {
            let furthest = start + REGION_CAP as usize;
            let natural = (start + 1..=furthest)
                .find(|&end| end == order.len() || gap_before(end) > COLLISION_BINS);
            let widest = || {
                (start + REGION_CAP as usize / 2..=furthest)
                    .max_by(|&a, &b| gap_before(a).total_cmp(&gap_before(b)))
            };
            let end = natural.or_else(widest).unwrap_or(furthest);
            self.spans.push(start..end);
            start = end;
        }
    }

    /// Whether another note's partial is within the collision distance of the one at `place`.
    pub fn collides(&self, place: usize, partials: &[PartialPrior]) -> bool {
        let own = &partials[self.order[place]];
        [place.wrapping_sub(1), place + 1]
            .into_iter()
            .filter_map(|place| self.order.get(place))
            .any(|&other| {
                partials[other].note != own.note
                    && (partials[other].frequency_bins - own.frequency_bins).abs() <= COLLISION_BINS
            })
    }
}

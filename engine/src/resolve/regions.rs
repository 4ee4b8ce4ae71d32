//! Collision regions (Wen): runs of partials that are too close to be measured one by one.

use std::ops::Range;

use crate::model::{MAX_PARTIALS, PartialPrior, Priors};

/// Hann main lobes further apart than this hardly touch.
const COLLISION_BINS: f32 = 2.5;
/// Four stereo partials fill one SIMD row. Longer runs are cut at their widest gaps, and the pieces
/// solved in turn.
pub const MAX_REGION_PARTIALS: usize = 4;
/// The most partials that are tracked as sinusoids. It bounds the filter's work.
pub const MAX_TRACKED: usize = 256;
/// A partial this far under the strongest, or under the guard, is left to the residual's masks.
const TRACKED_SHARE_OF_STRONGEST: f32 = 1e-4;
const TRACKED_SHARE_OF_GUARD: f32 = 0.7;

pub struct Regions {
    /// The tracked partials' places among the priors, by rising frequency.
    pub order: Vec<usize>,
    /// Each region's place in `order`.
    pub spans: Vec<Range<usize>>,
    keys: Vec<u64>,
}

impl Regions {
    pub fn new() -> Self {
        Self {
            order: Vec::with_capacity(MAX_TRACKED),
            spans: Vec::with_capacity(MAX_TRACKED),
            keys: Vec::with_capacity(MAX_PARTIALS),
        }
    }

    pub fn find(&mut self, priors: &Priors) {
        self.choose(priors);
        let Self { order, spans, .. } = self;
        let frequency_bins = |place: usize| priors.partials[order[place]].frequency_bins;
        let gap_before = |place: usize| frequency_bins(place) - frequency_bins(place - 1);
        spans.clear();
        let mut start = 0;
        while start < order.len() {
            let furthest = start + MAX_REGION_PARTIALS;
            let natural = (start + 1..=furthest)
                .find(|&end| end == order.len() || gap_before(end) > COLLISION_BINS);
            let widest =
                || (start + 1..=furthest).max_by(|&a, &b| gap_before(a).total_cmp(&gap_before(b)));
            let end = natural.or_else(widest).unwrap_or(furthest);
            spans.push(start..end);
            start = end;
        }
    }

    fn choose(&mut self, priors: &Priors) {
        // Positive floats sort as their bits do, so one integer holds a sort key and an index.
        let key = |value: f32, index: usize| u64::from(value.to_bits()) << 32 | index as u64;
        let index_of = |key: u64| key as u32 as usize;
        let strongest = priors
            .partials
            .iter()
            .fold(0.0, |strongest, partial| partial.power.max(strongest));
        let stands_out = |partial: &PartialPrior| {
            let guard = priors.guard_at(partial);
            partial.power
                > (TRACKED_SHARE_OF_STRONGEST * strongest).max(TRACKED_SHARE_OF_GUARD * guard)
        };
        let candidates = priors
            .partials
            .iter()
            .enumerate()
            .filter(|(_, partial)| stands_out(partial));
        self.keys.clear();
        self.keys
            .extend(candidates.map(|(index, partial)| key(partial.power, index)));
        if self.keys.len() > MAX_TRACKED {
            self.keys
                .select_nth_unstable_by(MAX_TRACKED, |a, b| b.cmp(a));
            self.keys.truncate(MAX_TRACKED);
        }
        for entry in &mut self.keys {
            *entry = key(
                priors.partials[index_of(*entry)].frequency_bins,
                index_of(*entry),
            );
        }
        self.keys.sort_unstable();
        self.order.clear();
        self.order
            .extend(self.keys.iter().map(|&key| index_of(key)));
    }

    /// Whether another note's partial is within the collision distance of the one at `place`.
    pub fn collides(&self, place: usize, partials: &[PartialPrior]) -> bool {
        let own = &partials[self.order[place]];
        let neighbours = [place.wrapping_sub(1), place + 1].map(|place| self.order.get(place));
        neighbours
            .into_iter()
            .flatten()
            .map(|&index| &partials[index])
            .any(|other| {
                other.note != own.note
                    && (other.frequency_bins - own.frequency_bins).abs() <= COLLISION_BINS
            })
    }
}

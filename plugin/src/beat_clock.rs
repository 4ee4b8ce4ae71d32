//! The timeline of a host that counts only beats. Their length changes with the tempo, so samples
//! are counted along, and each tempo that was heard is remembered for the next jump.

use arrayvec::ArrayVec;

/// Enough for any tempo map but a ramp, of which every other point then goes.
const MOST_ANCHORS: usize = 512;

/// From here on the beats have one length.
#[derive(Clone, Copy)]
struct Anchor {
    beats: f64,
    sample: i64,
    beat_samples: f64,
}

#[derive(Default)]
pub struct BeatClock {
    /// In order.
    anchors: ArrayVec<Anchor, MOST_ANCHORS>,
    /// Where the last block began, and its length.
    last: Option<(Anchor, usize)>,
}

impl BeatClock {
    /// Where a block of `samples` begins.
    pub fn sample(&mut self, beats: f64, beat_samples: f64, samples: usize) -> i64 {
        // The tempo may have changed within the last block.
        let follows = |(last, samples): &(Anchor, usize)| {
            ((beats - last.beats) * last.beat_samples / *samples as f64 - 1.0).abs() < 0.5
        };
        let counted = self
            .last
            .filter(follows)
            .map(|(last, samples)| last.sample.saturating_add(samples as i64));
        let after = self.anchors.partition_point(|anchor| anchor.beats <= beats);
        let known = self.anchors.get(after.saturating_sub(1)).copied();
        let zero = Anchor {
            beats: 0.0,
            sample: 0,
            beat_samples,
        };
        let sample = counted.unwrap_or(known.unwrap_or(zero).sample_at(beats));
        let now = Anchor {
            beats,
            sample,
            beat_samples,
        };
        if known.is_none_or(|known| known.beat_samples != beat_samples && known.beats != beats) {
            self.remember(now);
        }
        self.last = Some((now, samples));
        sample
    }

    fn remember(&mut self, anchor: Anchor) {
        if self.anchors.is_full() {
            let mut is_kept = false;
            self.anchors.retain(|_| {
                is_kept = !is_kept;
                is_kept
            });
        }
        let after = self
            .anchors
            .partition_point(|known| known.beats <= anchor.beats);
        self.anchors.insert(after, anchor);
    }
}

impl Anchor {
    fn sample_at(self, beats: f64) -> i64 {
        self.sample
            .saturating_add(((beats - self.beats) * self.beat_samples).round() as i64)
    }
}

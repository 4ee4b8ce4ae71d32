//! How long a part's notes ring after their note-offs: the room, or a piano's dampers.
//!
//! The clean partials of released notes are fitted with one exponential decay:
//!
//! ```text
//! ring_seconds = Σ weight · time² / Σ weight · time · fall_nepers
//! ```

use super::numbers::numbers;

/// What Release is worth as evidence, about one short tail, and the most evidence that is kept.
const PRIOR_WEIGHT: f32 = 0.0003;
const MEMORY_WEIGHT: f32 = 0.05;
/// A reverberation time of 7 s.
const LONGEST_RING_SECONDS: f32 = 1.0;
/// A tone that stays within a decibel of its level is not a tail: someone is still playing it.
const LEAST_FALL_NEPERS: f32 = 0.12;

#[derive(Clone, Copy, Default)]
pub struct Room {
    time_squared: f32,
    time_fall: f32,
}

numbers!(Room: time_squared, time_fall);

impl Room {
    /// The time constant of a released note's amplitude; never shorter than the one that was set.
    pub fn ring_seconds(&self, set_seconds: f32) -> f32 {
        let rate =
            (self.time_fall + PRIOR_WEIGHT / set_seconds) / (self.time_squared + PRIOR_WEIGHT);
        rate.max(LONGEST_RING_SECONDS.recip())
            .recip()
            .max(set_seconds)
    }

    pub fn learn(&mut self, released_seconds: f32, fall_nepers: f32, weight: f32) {
        if (fall_nepers * weight).is_finite() && fall_nepers.abs() > LEAST_FALL_NEPERS {
            self.time_squared += weight * released_seconds * released_seconds;
            self.time_fall += weight * released_seconds * fall_nepers;
            let keep = (MEMORY_WEIGHT / self.time_squared).min(1.0);
            self.time_squared *= keep;
            self.time_fall *= keep;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Room;

    #[test]
    fn a_longer_decay_than_release_is_learned_and_a_shorter_one_is_not() {
        let mut room = Room::default();
        for frame in 0..200 {
            let seconds = 0.05 + 0.02 * (frame % 15) as f32;
            room.learn(seconds, seconds / 0.2, 0.02);
        }
        assert!((room.ring_seconds(0.03) - 0.2).abs() < 0.02);
        assert_eq!(room.ring_seconds(0.5), 0.5);
    }
}

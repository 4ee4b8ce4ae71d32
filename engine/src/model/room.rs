//! How long a part's notes ring after their note-offs: the room, or a piano's dampers.
//!
//! The clean partials of released notes are fitted with one exponential decay:
//!
//! ```text
//! ring_seconds = Σ weight · time² / Σ weight · time · fall_nepers
//! ```

const PRIOR_WEIGHT: f32 = 0.0003;
const MEMORY_WEIGHT: f32 = 0.05;
const LONGEST_RING_SECONDS: f32 = 1.0;

#[derive(Clone, Copy, Default)]
pub struct Room {
    time_squared: f32,
    time_fall: f32,
}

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
        if (fall_nepers * weight).is_finite() {
            self.time_squared += weight * released_seconds * released_seconds;
            self.time_fall += weight * released_seconds * fall_nepers;
            let keep = (MEMORY_WEIGHT / self.time_squared).min(1.0);
            self.time_squared *= keep;
            self.time_fall *= keep;
        }
    }
}

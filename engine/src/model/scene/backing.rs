//! The backing: how much of the mix no given note explains, and where in the spectrum that lies.
//!
//! With every part given, whatever a note fails to explain is still that note's, and the guard must
//! be timid. Under a band it must be bold, and remember bin by bin the chords that are too dense or
//! too distorted for the listener to name.

use crate::Framing;
use crate::dsp::simd::vectorised;
use crate::dsp::spectrum::padded_row;

/// Up to this share of the mix may go unexplained even when every part is given.
const TIMID_SHARE: f32 = 0.1;
/// That share is judged over a few bars.
const SHARE_SECONDS: f32 = 3.0;
/// A bin's memory rises more slowly than a singer moves on, and falls with a chord.
const RISE_SECONDS: f32 = 0.4;
const FALL_SECONDS: f32 = 0.2;
/// The heard notes hold much of the same power, so the memory counts for this much of it.
const MEMORY_WEIGHT: f32 = 0.3;

pub struct Backing {
    /// The power that each bin has lately had beyond the notes, as a padded row.
    memory: Vec<f32>,
    unexplained_share: f32,
}

impl Backing {
    pub fn new(framing: &Framing) -> Self {
        Self {
            memory: padded_row(framing),
            unexplained_share: TIMID_SHARE,
        }
    }

    pub fn reset(&mut self) {
        self.memory.fill(0.0);
        self.unexplained_share = TIMID_SHARE;
    }

    /// From 0 to 1.
    pub fn boldness(&self) -> f32 {
        ((self.unexplained_share - TIMID_SHARE) / (1.0 - TIMID_SHARE)).max(0.0)
    }

    /// Takes the sum of the bins, and how much of it the given notes explain.
    pub fn weigh(&mut self, explained_power: f32, total_power: f32, framing: &Framing) {
        let share = (1.0 - explained_power / total_power).clamp(0.0, 1.0);
        if share.is_finite() {
            self.unexplained_share +=
                (share - self.unexplained_share) * framing.smoothing(SHARE_SECONDS);
        }
    }
}

vectorised! {
    /// Adds the memory to a padded row of the guard.
    pub fn add_to(backing: &Backing, row: &mut [f32]) {
        let weight = MEMORY_WEIGHT * backing.boldness();
        if weight > 0.0 {
            row.iter_mut()
                .zip(&backing.memory)
                .for_each(|(guard, memory)| *guard += weight * memory);
        }
    }
}

vectorised! {
    /// Each bin follows its power as far as the guard has a share of it.
    pub fn learn(
        backing: &mut Backing,
        power: &[f32],
        modelled: &[f32],
        guard: &[f32],
        framing: &Framing,
    ) {
        let (rise, fall) = (
            framing.smoothing(RISE_SECONDS),
            framing.smoothing(FALL_SECONDS),
        );
        for (((memory, &power), &modelled), &guard) in backing
            .memory
            .iter_mut()
            .zip(power)
            .zip(modelled)
            .zip(guard)
        {
            let share = if modelled > guard {
                guard / modelled
            } else {
                1.0
            };
            // The guard's own floor keeps the memory out of the denormal range.
            let change = power + f32::EPSILON * guard - *memory;
            *memory += change * if change > 0.0 { rise * share } else { fall };
        }
    }
}

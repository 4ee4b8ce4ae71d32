//! A singer's consonants: bursts of high noise around the notes of a part whose pitch glides.
//!
//! They have no partials, so the guard finds them. What it holds in the top octaves beyond its usual
//! level is handed to the singer, unless the middle of the spectrum bursts too: that is a drum.

use super::guard::Guard;
use crate::Framing;
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};

/// Sibilants lie above this, and a snare's body between this and that.
const HISS_FROM_HZ: f32 = 2500.0;
const BODY_FROM_HZ: f32 = 150.0;
/// The usual level spans a few beats, so that it includes the hi-hat. A burst is this far above it.
const USUAL_SECONDS: f32 = 1.0;
const BURST_RATIO: f32 = 2.0;
/// A burst whose body is this share of its hiss is as likely a drum as a consonant.
const DRUM_BODY_SHARE: f32 = 0.3;

pub struct Consonants {
    usual_levels: Vec<f32>,
}

impl Consonants {
    pub fn new(framing: &Framing) -> Self {
        Self {
            usual_levels: vec![0.0; framing.cells()],
        }
    }

    pub fn reset(&mut self) {
        self.usual_levels.fill(0.0);
    }

    /// Writes the power that looks like a consonant into a padded row, and gives the summed power
    /// of what looks like a drum.
    pub fn find(&mut self, guard: &Guard, framing: &Framing, row: &mut [f32]) -> f32 {
        let cell_of = |hz: f32| framing.cell_of(hz).min(self.usual_levels.len());
        let (body, hiss) = (
            cell_of(BODY_FROM_HZ)..cell_of(HISS_FROM_HZ),
            cell_of(HISS_FROM_HZ)..self.usual_levels.len(),
        );
        let burst =
            |cell: usize| (guard.levels()[cell] - BURST_RATIO * self.usual_levels[cell]).max(0.0);
        let (body_power, hiss_power) = (
            body.map(burst).sum::<f32>(),
            hiss.clone().map(burst).sum::<f32>(),
        );
        let share =
            1.0 / (1.0 + (body_power / (DRUM_BODY_SHARE * hiss_power + f32::MIN_POSITIVE)).powi(2));
        for cell in hiss {
            Cell::splat(share * burst(cell)).store(row, MARGIN_BINS + cell * CELL_BINS);
        }
        // In magnitudes, so that the bursts themselves raise it little.
        let step = framing.smoothing(USUAL_SECONDS);
        for (usual, level) in self.usual_levels.iter_mut().zip(guard.levels()) {
            *usual = (usual.sqrt() * (1.0 - step) + (level + guard.floor()).sqrt() * step).powi(2);
        }
        (1.0 - share) * (body_power + hiss_power) * CELL_BINS as f32
    }
}

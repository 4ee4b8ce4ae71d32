//! What a note's key sounded like before, and the note's own mean waveform, which turns along with it.

use super::trajectory::Trajectory;
use crate::Framing;
use crate::model::part::PartModel;
use crate::model::partials::Partials;
use crate::model::priors::RecalledWaveform;
use crate::model::waveform::{Harmonics, Waveform, phasors};

/// A note's waveform is its mean over this long, and needs this long to be worth remembering.
const MEAN_SECONDS: f32 = 0.2;
const LEAST_SECONDS: f32 = 0.08;
/// The recalled waveform counts as one measurement in this time, and for less as the note ages and
/// finds its own.
const RECALL_SECONDS: f32 = 0.016;
const RECALL_FADE_SECONDS: f32 = 0.25;

pub struct NoteWaveform {
    recalled: Option<Waveform>,
    mean: Waveform,
    cleanness: Harmonics,
    seconds: f32,
}

impl NoteWaveform {
    pub fn new(recalled: Option<Waveform>) -> Self {
        Self {
            recalled,
            mean: Waveform::ZERO,
            cleanness: Harmonics::ZERO,
            seconds: 0.0,
        }
    }

    pub fn prior(&self, trajectory: &Trajectory, framing: &Framing) -> Option<RecalledWaveform> {
        self.recalled.map(|waveform| RecalledWaveform {
            waveform,
            weight: trajectory.activity * framing.hop_seconds()
                / RECALL_SECONDS
                / (1.0 + trajectory.age_seconds.max(0.0) / RECALL_FADE_SECONDS),
        })
    }

    pub fn turn(&mut self, turns: f32) {
        if self.seconds > 0.0 {
            let phasors = phasors(turns.fract());
            self.mean.channels = self.mean.channels.map(|channel| channel * phasors);
        }
    }

    pub fn learn(&mut self, seen: &Waveform, cleanness: &Partials, seconds: f32) {
        if seconds.is_normal() {
            self.seconds = (self.seconds + seconds).min(MEAN_SECONDS);
            let share = seconds / self.seconds;
            self.mean.approach(seen, Harmonics::splat(share));
            self.cleanness += (Harmonics::load(&cleanness.0, 0) - self.cleanness) * share;
            self.mean.variance += (seen.variance - self.mean.variance) * share;
        }
    }

    pub fn teach(&self, part: &mut PartModel, key: u8) {
        if self.seconds >= LEAST_SECONDS {
            part.keys
                .of(key)
                .waveform
                .learn(&mut part.player.deviation, self.mean, self.cleanness);
        }
    }
}

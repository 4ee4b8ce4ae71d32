//! What one part has taught the model so far.

use super::image::Image;
use super::timbre::Timbre;

const TUNING_PRIOR_SECONDS: f32 = 0.12;
const TUNING_MEMORY_SECONDS: f32 = 10.0;

pub struct Player {
    pub timbre: Timbre,
    pub image: Image,
    /// How far it plays from the given pitch.
    pub detune_semitones: f32,
    tuning_seconds: f32,
}

impl Player {
    pub fn new() -> Self {
        Self {
            timbre: Timbre::new(),
            image: Image::default(),
            detune_semitones: 0.0,
            tuning_seconds: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.timbre.reset();
        self.image = Image::default();
        (self.detune_semitones, self.tuning_seconds) = (0.0, 0.0);
    }

    pub fn learn_tuning(&mut self, error_semitones: f32, seconds: f32) {
        self.tuning_seconds = (self.tuning_seconds + seconds).min(TUNING_MEMORY_SECONDS);
        self.detune_semitones +=
            error_semitones * seconds / (self.tuning_seconds + TUNING_PRIOR_SECONDS);
    }
}

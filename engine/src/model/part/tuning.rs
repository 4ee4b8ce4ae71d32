//! How far a part plays from the pitch that it is given.

use super::numbers::numbers;

/// The given tuning is worth this much playing, and the learned one remembers this much.
const GUESS_SECONDS: f32 = 0.25;
const MEMORY_SECONDS: f32 = 30.0;
/// Any further out is another key, which Transpose is for.
const FURTHEST_DETUNE_SEMITONES: f32 = 0.4;

#[derive(Clone, Copy, Default)]
pub struct Tuning {
    detune_semitones: f32,
    seconds: f32,
}

numbers!(Tuning: detune_semitones, seconds);

impl Tuning {
    pub fn loosen(&mut self, seconds: f32) {
        self.seconds = self.seconds.min(seconds);
    }

    pub fn detune_semitones(&self) -> f32 {
        self.detune_semitones
    }

    pub fn learn(&mut self, error_semitones: f32, seconds: f32) {
        if (error_semitones * seconds).is_finite() {
            self.seconds = (self.seconds + seconds).min(MEMORY_SECONDS);
            let step = error_semitones * seconds / (self.seconds + GUESS_SECONDS);
            self.detune_semitones = (self.detune_semitones + step)
                .clamp(-FURTHEST_DETUNE_SEMITONES, FURTHEST_DETUNE_SEMITONES);
        }
    }
}

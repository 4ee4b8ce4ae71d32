//! How far a part plays from the pitch that it is given.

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

impl Tuning {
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

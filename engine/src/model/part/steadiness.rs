//! How steady a part is, which sets how far the filter trusts its predictions.
//!
//! From one frame to the next a clarinet keeps its waveform a hundred times better than a violin
//! with vibrato does. No one constant suits both, so each part's is measured on its clean partials.

use super::numbers::numbers;

/// What a part is taken for until measured: between a reed and a string.
const TYPICAL_ROUGHNESS: f32 = 0.004;
const TYPICAL_SURPRISE: f32 = 0.0013;
const TYPICAL_PHASE_VARIANCE: f32 = 0.002;
/// What that guess is worth, what the part's past is worth to a new note, and the longest memory.
const GUESS_SECONDS: f32 = 0.05;
const INHERITED_SECONDS: f32 = 0.25;
const MEMORY_SECONDS: f32 = 6.0;
/// Nothing real is steadier than this, and a synthesiser that is would lock the filter.
const LEAST_VARIANCE: f32 = 1e-5;

/// What one frame showed.
pub struct Unsteadiness {
    /// The share of the partials' power that no sinusoid describes.
    pub roughness: f32,
    /// The share that the prediction from the last frame missed.
    pub surprise: f32,
    /// The square of the common phase step, in radians.
    pub phase_variance: f32,
}

/// Running geometric means, so that one slip does not outweigh many calm frames.
#[derive(Clone, Copy)]
pub struct Steadiness {
    logarithms: [f32; 3],
    seconds: f32,
}

numbers!(Steadiness: logarithms, seconds);

impl Steadiness {
    pub fn typical() -> Self {
        Self {
            logarithms: [TYPICAL_ROUGHNESS, TYPICAL_SURPRISE, TYPICAL_PHASE_VARIANCE].map(f32::ln),
            seconds: GUESS_SECONDS,
        }
    }

    pub fn for_note(mut self) -> Self {
        self.loosen(INHERITED_SECONDS);
        self
    }

    pub fn loosen(&mut self, seconds: f32) {
        self.seconds = self.seconds.min(seconds);
    }

    pub fn learn(&mut self, seen: &Unsteadiness, seconds: f32) {
        let values = [seen.roughness, seen.surprise, seen.phase_variance];
        if (values.iter().sum::<f32>() * seconds).is_normal() {
            self.seconds = (self.seconds + seconds).min(MEMORY_SECONDS);
            for (logarithm, value) in self.logarithms.iter_mut().zip(values) {
                *logarithm +=
                    (value.clamp(LEAST_VARIANCE, 1.0).ln() - *logarithm) * seconds / self.seconds;
            }
        }
    }

    /// Beside a typical part's.
    pub fn relative_roughness(&self) -> f32 {
        self.logarithms[0].exp() / TYPICAL_ROUGHNESS
    }

    /// Beside a typical part's.
    pub fn relative_surprise(&self) -> f32 {
        self.logarithms[1].exp() / TYPICAL_SURPRISE
    }

    pub fn phase_variance(&self) -> f32 {
        self.logarithms[2].exp()
    }
}

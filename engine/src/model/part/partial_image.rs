//! The images of single partials. In a room, or across a soundboard, every frequency has another.

use untutti_fft::Complex32;

use super::image::normalised;
use super::numbers::numbers;
use crate::MAX_CHANNELS;
use crate::dsp::covariance::Covariance;
use crate::model::partials::MAX_HARMONICS;

/// A partial's own image remembers this much of it.
const PARTIAL_SECONDS: f32 = 0.2;
/// The images that are remembered for each key: those of the partials that carry its power.
const KEY_PARTIALS: usize = 12;
const KEY_SECONDS: f32 = 0.8;

#[derive(Clone, Copy, Default)]
pub struct PartialImage {
    mean: Covariance,
    seconds: f32,
}

numbers!(PartialImage: mean, seconds);

impl PartialImage {
    pub fn learn(&mut self, amplitude: [Complex32; MAX_CHANNELS], seconds: f32) {
        self.remember(amplitude, seconds, PARTIAL_SECONDS);
    }

    fn remember(
        &mut self,
        amplitude: [Complex32; MAX_CHANNELS],
        seconds: f32,
        memory_seconds: f32,
    ) {
        if let Some(seen) = normalised(amplitude, seconds) {
            self.seconds = (self.seconds + seconds).min(memory_seconds);
            let share = seconds / self.seconds;
            self.mean = self.mean * (1.0 - share) + seen * share;
        }
    }

    /// Blends into the part's image, at up to `full_weight` times that one's weight.
    #[inline(always)]
    pub fn refine(&self, shared: Covariance, full_weight: f32) -> Covariance {
        let weight = full_weight * (self.seconds / PARTIAL_SECONDS).min(1.0);
        (shared + self.mean * weight) * (1.0 + weight).recip()
    }
}

/// A piano's strings do not move, so their partials' images last from note to note.
#[derive(Clone, Copy)]
pub struct KeyImages {
    partials: [PartialImage; KEY_PARTIALS],
}

numbers!(KeyImages: partials);

impl KeyImages {
    pub const UNKNOWN: Self = Self {
        partials: [PartialImage {
            mean: Covariance::DIFFUSE,
            seconds: 0.0,
        }; KEY_PARTIALS],
    };

    pub fn learn(&mut self, partial: usize, amplitude: [Complex32; MAX_CHANNELS], seconds: f32) {
        if let Some(image) = self.partials.get_mut(partial) {
            image.remember(amplitude, seconds, KEY_SECONDS);
        }
    }

    pub fn recall(&self) -> [PartialImage; MAX_HARMONICS] {
        std::array::from_fn(|partial| self.partials.get(partial).copied().unwrap_or_default())
    }
}

//! The images of single partials. In a room, or across a soundboard, every frequency has another.

use untutti_fft::Complex32;

use super::image::normalised;
use crate::MAX_CHANNELS;
use crate::dsp::covariance::Covariance;
use crate::dsp::units::KEYS;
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
pub struct KeyImages(Vec<[PartialImage; KEY_PARTIALS]>);

impl KeyImages {
    pub fn new() -> Self {
        Self(vec![Default::default(); KEYS])
    }

    pub fn reset(&mut self) {
        self.0.fill(Default::default());
    }

    pub fn learn(
        &mut self,
        key: u8,
        partial: usize,
        amplitude: [Complex32; MAX_CHANNELS],
        seconds: f32,
    ) {
        if let Some(image) = self
            .0
            .get_mut(usize::from(key))
            .and_then(|images| images.get_mut(partial))
        {
            image.remember(amplitude, seconds, KEY_SECONDS);
        }
    }

    pub fn recall(&self, key: u8) -> [PartialImage; MAX_HARMONICS] {
        let known = self.0.get(usize::from(key));
        std::array::from_fn(|partial| {
            known
                .and_then(|images| images.get(partial))
                .copied()
                .unwrap_or_default()
        })
    }
}

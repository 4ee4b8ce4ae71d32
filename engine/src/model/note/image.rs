//! Where a note and each of its partials lie in the stereo image.

use super::posterior::Posterior;
use crate::Place;
use crate::dsp::covariance::Covariance;
use crate::model::part::PartModel;
use crate::model::part::image::Image;
use crate::model::part::partial_image::PartialImage;
use crate::model::partials::{MAX_HARMONICS, Partials};

/// Partials that would weigh less than this in the image are not worth the arithmetic.
const LEAST_IMAGE_WEIGHT: f32 = 0.003;
/// A partial with a tenth of its power from a neighbour counts a third in the image.
const IMAGE_PURITY_POWER: i32 = 10;

pub struct NoteImage {
    whole: Image,
    partials: [PartialImage; MAX_HARMONICS],
}

impl NoteImage {
    pub fn new(partials: [PartialImage; MAX_HARMONICS]) -> Self {
        Self {
            whole: Image::default(),
            partials,
        }
    }

    pub fn place(&self) -> Place {
        self.whole.place()
    }

    /// Its own evidence together with its part's.
    #[inline(always)]
    pub fn with(&self, part_image: Option<&Image>) -> Image {
        part_image.map_or(self.whole, |part_image| self.whole.with(part_image))
    }

    /// One partial's image, in which its own counts up to `own_weight` times as much as `shared`.
    #[inline(always)]
    pub fn of_partial(&self, partial: usize, shared: Covariance, own_weight: f32) -> Covariance {
        self.partials[partial].refine(shared, own_weight)
    }

    /// The part remembers the partials' images under `struck_key`.
    pub fn learn(
        &mut self,
        posterior: &Posterior<'_>,
        purity: &Partials,
        activity: f32,
        struck_key: Option<u8>,
        part: &mut PartModel,
    ) {
        let framing = &posterior.frame.framing;
        self.whole.age(posterior.frame);
        part.player.lately.image.age(posterior.frame);
        for (partial, measured) in posterior.tracked() {
            let purity = purity.0[partial];
            let weight =
                purity.powi(IMAGE_PURITY_POWER) * (measured.power / posterior.level).sqrt();
            if weight > LEAST_IMAGE_WEIGHT {
                let frequency_hz = posterior.priors[partial].frequency_bins * framing.bin_hz();
                for image in [&mut self.whole, &mut part.player.lately.image] {
                    image.learn(measured.amplitude, frequency_hz, weight * framing.pace());
                }
            }
            let seconds = framing.hop_seconds() * purity.powi(3) * activity;
            self.partials[partial].learn(measured.amplitude, seconds);
            if let Some(key) = struck_key {
                part.keys
                    .of(key)
                    .images
                    .learn(partial, measured.amplitude, seconds);
            }
        }
    }
}

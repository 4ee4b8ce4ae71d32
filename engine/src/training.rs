//! What the trained stages saw, for `training/` to learn from. It is no part of the stable interface.

use crate::dsp::simd::Lanes;
use crate::frame::Frame;
use crate::weighting::PRODUCTS;
use crate::{Part, Spectrum};

type Products<'a> = dyn Fn(&Spectrum) -> Vec<[f32; PRODUCTS]> + 'a;

/// The input of one of the two networks, for one part in one frame.
#[non_exhaustive]
pub struct Example<'a> {
    pub part: Part,
    /// The middle of the frame's window, on the input's clock.
    pub centre_sample: i64,
    /// For the contour network: the pitch that its candidates lie around.
    pub guide_semitones: Option<f32>,
    features: Vec<&'a [f32]>,
    products: Option<&'a Products<'a>>,
}

impl<'a> Example<'a> {
    pub(crate) fn of_contour<const N: usize>(
        part: Part,
        frame: &Frame,
        features: &'a [Lanes<N>],
        guide_semitones: f32,
    ) -> Self {
        Self {
            part,
            centre_sample: frame.centre_sample,
            guide_semitones: Some(guide_semitones),
            features: features.iter().map(|row| &row.0[..]).collect(),
            products: None,
        }
    }

    pub(crate) fn of_weighting<const N: usize>(
        part: Part,
        frame: &Frame,
        features: &'a [Lanes<N>],
        products: &'a Products<'a>,
    ) -> Self {
        Self {
            part,
            centre_sample: frame.centre_sample,
            guide_semitones: None,
            features: features.iter().map(|row| &row.0[..]).collect(),
            products: Some(products),
        }
    }

    /// One row for each place.
    pub fn features(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.features.iter().copied()
    }

    /// For the weighting network: what gives the error of any gains, if the part is really `truth`.
    /// For each band: along the axis and then across it, the inner products estimate²,
    /// estimate · remainder, remainder², truth · estimate and truth · remainder; those of the mix
    /// across the axis with the estimate, the remainder and the truth along it; truth²; the slope;
    /// and the band's lowest frequency in hertz.
    pub fn products(&self, truth: &Spectrum) -> Vec<[f32; PRODUCTS]> {
        self.products
            .map_or_else(Vec::new, |products| products(truth))
    }
}

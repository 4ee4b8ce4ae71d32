//! Where each band of the mix comes from, and how to cancel what does not come from a part's place.
//!
//! The sound across a part's axis is someone else's, and tells what of theirs lies along it:
//!
//! ```text
//! slope = mean(along · across) / (mean(across²) + margin · mean(along²))
//! kept  = along − slope · across
//! ```
//!
//! With a gain, that is the Wiener filter for a source on the axis.

use super::axis::{Axis, ComplexCell};
use super::bands::Bands;
use crate::dsp::bearing::Bearing;
use crate::dsp::network::GROUP_PLACES;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::strip::Cell;
use crate::{Framing, Spectrum};

/// The means span this long and about this many bins to each side: enough that the part's own sound
/// does not agree with the others' by chance.
const MEMORY_SECONDS: f32 = 0.14;
const REACH_BINS: f32 = 3.0;
/// A part whose place is 20 points out has this share of its power across its axis.
const MARGIN: f32 = 0.025;

/// Far under silence.
const LEAST_POWER: f32 = 1e-30;

/// The powers of the two channels and their inner product, for each bin of a band.
type Products = Lanes<4>;

#[derive(Clone, Copy)]
pub struct Band {
    lately: Products,
    /// As shares of the power: this frame's, and `lately` with its neighbours.
    now: Products,
    around: Products,
    bearing: Bearing,
    inverse_width: f32,
    /// How much of its neighbours' means is left after this band's width.
    reach: f32,
}

/// One band as it looks from a part's place. Shares are of the band's power.
pub struct View {
    pub slope: f32,
    /// What cancelling keeps, now and lately.
    pub kept_share: f32,
    pub lately_kept_share: f32,
    pub lately_across_share: f32,
    /// To the right of the place.
    pub lately_lean: f32,
    /// What the two channels do not have in common.
    pub side_share: f32,
    /// Its weight is how much of the band comes from that direction alone.
    pub bearing: Bearing,
}

impl Band {
    #[inline(always)]
    pub fn seen_from(&self, axis: Axis) -> View {
        let turned = |Lanes([left, right, cross, _]): Products| axis.turned([left, right, cross]);
        let [along, across, between] = turned(self.around);
        let slope = between / (across + MARGIN * along + f32::EPSILON);
        let kept = |[along, across, between]: [f32; 3]| {
            (along + slope * (slope * across - 2.0 * between)).max(0.0)
        };
        View {
            slope,
            kept_share: kept(turned(self.now)),
            lately_kept_share: kept([along, across, between]),
            lately_across_share: across,
            lately_lean: between,
            side_share: (0.5 - self.now.0[2]).max(0.0),
            bearing: self.bearing,
        }
    }
}

pub struct Stereo {
    bands: Vec<Band>,
    sums: Vec<Lanes<8>>,
}

impl Stereo {
    pub fn new(bands: &Bands) -> Self {
        let band = |span: &std::ops::Range<usize>| Band {
            now: Products::ZERO,
            lately: Products::ZERO,
            around: Products::ZERO,
            bearing: Bearing::default(),
            inverse_width: (span.len().max(1) as f32).recip(),
            reach: (-(span.len() as f32) / REACH_BINS).exp(),
        };
        Self {
            bands: bands.spans().iter().map(band).collect(),
            sums: vec![Lanes::ZERO; bands.count()],
        }
    }

    pub fn reset(&mut self) {
        self.bands
            .iter_mut()
            .for_each(|band| band.lately = Products::ZERO);
    }

    pub fn bands(&self) -> &[Band] {
        &self.bands
    }
}

vectorised! {
    pub fn follow(stereo: &mut Stereo, bands: &Bands, mix: &Spectrum, framing: &Framing) {
        bands.sum(
            &mut stereo.sums,
            #[inline(always)]
            |first_bin| {
                let [left, right]: [ComplexCell; 2] =
                    [mix.load(0, first_bin), mix.load(1, first_bin)];
                let mut values = [Cell::ZERO; 8];
                (values[0], values[1]) = (left.power(), right.power());
                values[2] = left.agreement(right);
                values
            },
        );
        let (step, mut below) = (framing.smoothing(MEMORY_SECONDS), Products::ZERO);
        for (band, sums) in stereo.bands.iter_mut().zip(&stereo.sums) {
            // The small addition keeps an empty band clear of the denormals.
            band.now = Products::load(&sums.0, 0) * band.inverse_width + LEAST_POWER;
            band.lately += (band.now - band.lately) * step;
            below = below * band.reach + band.lately;
            band.around = below;
        }
        let mut above = Products::ZERO;
        for band in stereo.bands.iter_mut().rev() {
            band.around += above * band.reach;
            above = above * band.reach + band.lately;
            for products in [&mut band.now, &mut band.around] {
                *products = *products / (products.0[0] + products.0[1]);
            }
        }
        for group in stereo.bands.as_chunks_mut::<GROUP_PLACES>().0 {
            let row =
                |index: usize| Lanes::<GROUP_PLACES>::from_fn(|band| group[band].now.0[index]);
            let [tangents, sharpness] = Bearing::tangents([row(0), row(1), row(2)]);
            for (lane, band) in group.iter_mut().enumerate() {
                (band.bearing.tangent, band.bearing.weight) = (tangents.0[lane], sharpness.0[lane]);
            }
        }
    }
}

//! Keeps several parts from taking the same sound twice.
//!
//! Parts are weighted one by one. Where their sum overshoots the mix, all give way alike, by the
//! gain that fits that sum to the mix:
//!
//! ```text
//! gain = min(1, mix · sum / sum²)
//! ```

use super::axis::ComplexCell;
use super::bands::Bands;
use crate::Spectrum;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::strip::Cell;

pub struct Sharing {
    sums: Vec<Lanes<8>>,
    gains: Vec<Lanes<1>>,
}

impl Sharing {
    pub fn new(bands: &Bands) -> Self {
        Self {
            sums: vec![Lanes::ZERO; bands.count()],
            gains: vec![Lanes([1.0]); bands.count()],
        }
    }
}

vectorised! {
    pub fn decide(sharing: &mut Sharing, bands: &Bands, mix: &Spectrum, all_parts: &Spectrum) {
        bands.sum(
            &mut sharing.sums,
            #[inline(always)]
            |first_bin| {
                let mut values = [Cell::ZERO; 8];
                for channel in 0..2 {
                    let sum: ComplexCell = all_parts.load(channel, first_bin);
                    values[0] += sum.power();
                    values[1] += sum.agreement(mix.load(channel, first_bin));
                }
                values
            },
        );
        for (gain, &Lanes([power, agreement, ..])) in sharing.gains.iter_mut().zip(&sharing.sums) {
            gain.0 = [if agreement < power {
                agreement.max(0.0) / (power + f32::MIN_POSITIVE)
            } else {
                1.0
            }];
        }
    }
}

vectorised! {
    pub fn apply(sharing: &Sharing, bands: &Bands, part: &mut Spectrum) {
        bands.spread(
            &sharing.gains,
            usize::MAX,
            #[inline(always)]
            |first_bin, [gains]| {
                for channel in 0..2 {
                    part.store(channel, first_bin, part.load(channel, first_bin) * gains);
                }
            },
        );
    }
}

//! What the sinusoids cannot describe, which decides how much each bin is believed.
//!
//! It is the guard, the skirt of every partial, and the whole of those that are too faint to track.
//! Where the first pass leaves more than that unexplained, the bins are believed less.

use super::kalman::Whitening;
use super::regions::{MAX_TRACKED, Regions};
use crate::dsp::covariance::Covariance;
use crate::dsp::simd::vectorised;
use crate::dsp::spectrum::padded_row;
use crate::dsp::strip::{Around, CELL_BINS, Cell, MARGIN_BINS, STRIP_BINS, Strip, lobe, skirt};
use crate::model::{MAX_PARTIALS, PartialMeasurement, Priors};
use crate::{Framing, Spectrum};

/// The revised noise is the unexplained power, and this share of the expected.
const EXPECTED_WEIGHT: f32 = 0.35;
/// Images are never quite right, so this share of a skirt is taken to come from anywhere in the mix.
const DIFFUSE_SHARE: f32 = 0.15;

/// The unexplained power is smoothed over a main lobe, as a fitted sinusoid empties its middle.
const SMOOTHING: [f32; 5] = [0.15, 0.2, 0.3, 0.2, 0.15];

/// The power that one partial adds to the noise, and so its claim on the residual.
#[derive(Clone, Copy)]
pub struct Claim {
    pub first_bin: usize,
    pub power: Strip,
}

pub struct Noise {
    /// In the order of the priors' partials.
    pub claims: Vec<Claim>,
    /// One over the noise's power, as a padded row; 0 in the margins.
    pub precision: Vec<f32>,
    /// For each region.
    pub whitenings: Vec<Whitening>,
    unexplained_power: Vec<f32>,
}

impl Noise {
    pub fn new(framing: &Framing) -> Self {
        Self {
            claims: Vec::with_capacity(MAX_PARTIALS),
            precision: padded_row(framing),
            whitenings: vec![Covariance::DIFFUSE.whitening(); MAX_TRACKED],
            unexplained_power: padded_row(framing),
        }
    }

    /// In stereo a skirt comes from where its partial does, and says nothing against another place.
    pub fn place(&mut self, regions: &Regions, priors: &Priors) {
        for (span, whitening) in regions.spans.iter().zip(&mut self.whitenings) {
            let mut sum = Covariance::default();
            for partial in regions.order[span.clone()]
                .iter()
                .map(|&index| &priors.partials[index])
            {
                let diffuse = DIFFUSE_SHARE * partial.skirt_power
                    + priors.guard_at(partial) / span.len() as f32;
                sum = sum + partial.image * partial.skirt_power + priors.mix_image * diffuse;
            }
            *whitening = (sum * sum.power().recip()).whitening();
        }
    }
}

vectorised! {
    /// Sets all claims, and the precision of the bins of the padded row that lie before `end_bin`.
    pub fn expect(
        noise: &mut Noise,
        priors: &Priors,
        measured: &[PartialMeasurement],
        end_bin: usize,
    ) {
        let Noise {
            claims, precision, ..
        } = noise;
        // A strip more, so that every claim that begins before the end has room.
        let (length, beyond) = (
            precision.len().min(end_bin + STRIP_BINS),
            precision.len() - MARGIN_BINS,
        );
        let precision = &mut precision[..length];
        precision.copy_from_slice(&priors.guard[..length]);
        claims.clear();
        for (prior, measured) in priors.partials.iter().zip(measured) {
            let Around {
                first_bin,
                offsets_bins,
            } = Around::<STRIP_BINS>::new(prior.frequency_bins);
            let mut power = skirt(offsets_bins, prior.skirt_bins) * prior.skirt_power;
            if !measured.tracked {
                power += lobe(offsets_bins) * prior.power;
            }
            power.add_to(precision, first_bin);
            claims.push(Claim { first_bin, power });
        }
        precision
            .iter_mut()
            .for_each(|power| *power = power.recip());
        precision[..MARGIN_BINS].fill(0.0);
        precision[beyond.min(length)..].fill(0.0);
    }
}

vectorised! {
    /// Revises the bins of the padded row that lie before `end_bin`.
    pub fn revise(noise: &mut Noise, unexplained: &Spectrum, end_bin: usize) {
        for first_bin in (0..end_bin + 2 * CELL_BINS).step_by(CELL_BINS) {
            let mut power = unexplained.load::<CELL_BINS>(0, first_bin).power();
            if unexplained.channels == 2 {
                power = (power + unexplained.load(1, first_bin).power()) * 0.5;
            }
            power.store(&mut noise.unexplained_power, first_bin);
        }
        for first_bin in (MARGIN_BINS..end_bin).step_by(CELL_BINS) {
            let mut missed = Cell::ZERO;
            for (tap, weight) in SMOOTHING.into_iter().enumerate() {
                missed += Cell::load(
                    &noise.unexplained_power,
                    first_bin + tap - SMOOTHING.len() / 2,
                ) * weight;
            }
            let precision = Cell::load(&noise.precision, first_bin);
            (precision / (precision * missed + EXPECTED_WEIGHT))
                .store(&mut noise.precision, first_bin);
        }
    }
}

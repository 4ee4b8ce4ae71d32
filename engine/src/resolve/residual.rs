//! The residual: what the sinusoids leave is shared out by soft masks, up to Nyquist.
//!
//! Each partial claims its skirt, each note its breath or its hammer over the whole band, and the
//! guard the remainder, which goes to the rest. In stereo a claim has an image, and the mask is a
//! Wiener filter:
//!
//! ```text
//! share = claim · image · (Σ claim · image)⁻¹ · unexplained
//! ```

use std::ops::Range;

use untutti_fft::Complex32;

use super::noise::Claim;
use crate::dsp::covariance::Covariance;
use crate::dsp::simd::{ComplexLanes, Lanes, vectorised};
use crate::dsp::spectrum::{padded_row, pair_at};
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};
use crate::model::{NotePrior, PartialPrior, Priors};
use crate::{Framing, MAX_CHANNELS, Spectrum};

/// The guard also holds some of the notes' own skirts, so it claims less than its level.
const GUARD_CLAIM: f32 = 0.25;
/// It claims this much more in a drum hit.
const NOISY_CLAIM: f32 = 0.5;
/// Below this, noise is rumble or a kick drum, and no instrument's breath.
const NOISE_FROM_HZ: f32 = 200.0;

/// What some notes claim over the whole band.
pub fn noise_power<'a>(notes: impl Iterator<Item = &'a NotePrior>) -> f32 {
    notes.map(|note| note.presence * note.noise_power).sum()
}

pub struct Residual {
    /// The sum of all claims, as padded rows.
    left: Vec<f32>,
    right: Vec<f32>,
    cross_real: Vec<f32>,
    cross_imaginary: Vec<f32>,
    /// The unexplained spectrum over that sum.
    weighted: Spectrum,
    /// How a note's noise is spread over the bins, and the corner for which that was worked out.
    noise_shape: Vec<f32>,
    noise_corner_hz: f32,
    bin_hz: f32,
}

impl Residual {
    pub fn new(framing: &Framing) -> Self {
        let row = padded_row(framing);
        Self {
            left: row.clone(),
            right: row.clone(),
            cross_real: row.clone(),
            cross_imaginary: row.clone(),
            weighted: Spectrum::new(framing),
            noise_shape: row,
            noise_corner_hz: 0.0,
            bin_hz: framing.bin_hz(),
        }
    }

    fn shape_noise(&mut self, corner_hz: f32) {
        self.noise_corner_hz = corner_hz;
        for (bin, shape) in self.noise_shape[MARGIN_BINS..].iter_mut().enumerate() {
            let hz = bin as f32 * self.bin_hz;
            let above_rumble = hz * hz / (hz * hz + NOISE_FROM_HZ * NOISE_FROM_HZ);
            *shape = above_rumble / (1.0 + (hz / corner_hz).powi(2)) * self.bin_hz / corner_hz;
        }
    }

    /// What a claim of this power and image is given in each channel.
    #[inline(always)]
    fn share<const N: usize>(
        &self,
        first_bin: usize,
        power: Lanes<N>,
        image: &Covariance,
    ) -> [ComplexLanes<N>; MAX_CHANNELS] {
        let left = self.weighted.load(0, first_bin) * power;
        if self.weighted.channels == 1 {
            return [left, ComplexLanes::ZERO];
        }
        let right = self.weighted.load(1, first_bin) * power;
        [
            left * image.left + right * image.cross.conj(),
            right * image.right + left * image.cross,
        ]
    }

    /// The first bins of the cells that cover the band.
    #[inline(always)]
    fn cells(&self) -> std::iter::StepBy<Range<usize>> {
        (MARGIN_BINS..MARGIN_BINS + self.weighted.bins()).step_by(CELL_BINS)
    }
}

vectorised! {
    /// Sums the claims, and divides what is unexplained by them.
    pub fn weigh(
        residual: &mut Residual,
        priors: &Priors,
        claims: &[Claim],
        unexplained: &Spectrum,
    ) {
        if residual.noise_corner_hz != priors.noise_corner_hz {
            residual.shape_noise(priors.noise_corner_hz);
        }
        let cells = residual.cells();
        let Residual {
            left,
            right,
            cross_real,
            cross_imaginary,
            weighted,
            noise_shape,
            ..
        } = residual;
        let guard_claim = GUARD_CLAIM + NOISY_CLAIM * priors.noisiness;
        let noise_power = noise_power(priors.notes.iter());
        for ((sum, guard), shape) in left.iter_mut().zip(&priors.guard).zip(&*noise_shape) {
            *sum = guard_claim * guard + noise_power * shape;
        }
        if unexplained.channels == 1 {
            claims
                .iter()
                .for_each(|claim| claim.power.add_to(left, claim.first_bin));
            for bin in cells {
                weighted.store(
                    0,
                    bin,
                    unexplained.load(0, bin) * Cell::load(left, bin).recip(),
                );
            }
            return;
        }
        let image = priors.mix_image;
        for (((left, right), real), imaginary) in left
            .iter_mut()
            .zip(&mut *right)
            .zip(&mut *cross_real)
            .zip(&mut *cross_imaginary)
        {
            (*right, *real, *imaginary) = (
                *left * image.right,
                *left * image.cross.re,
                *left * image.cross.im,
            );
            *left *= image.left;
        }
        for (PartialPrior { image, .. }, &Claim { first_bin, power }) in
            priors.partials.iter().zip(claims)
        {
            (power * image.left).add_to(left, first_bin);
            (power * image.right).add_to(right, first_bin);
            (power * image.cross.re).add_to(cross_real, first_bin);
            (power * image.cross.im).add_to(cross_imaginary, first_bin);
        }
        let band = MARGIN_BINS..MARGIN_BINS + unexplained.bins();
        let (left, right) = (&left[band.clone()], &right[band.clone()]);
        let (cross_real, cross_imaginary) =
            (&cross_real[band.clone()], &cross_imaginary[band.clone()]);
        let rows = unexplained.rows(band.clone());
        weighted.rewrite(
            band,
            #[inline(always)]
            |bin, _| {
                // By elimination, as the determinant of two tiny powers would underflow.
                let ([in_left, in_right], inverse_left) = (pair_at(rows, bin), left[bin].recip());
                let cross = Complex32::new(cross_real[bin], cross_imaginary[bin]);
                let lean = cross * inverse_left;
                let right_alone = right[bin] - (lean * cross.conj()).re;
                let in_right = (in_right - lean * in_left) * right_alone.recip();
                [in_left * inverse_left - lean.conj() * in_right, in_right]
            },
        );
    }
}

vectorised! {
    /// Overwrites `output` with the share of this much noise.
    pub fn write_broadband_share(
        residual: &Residual,
        priors: &Priors,
        noise_power: f32,
        output: &mut Spectrum,
    ) {
        output.clear_margins();
        if output.channels == 1 {
            for bin in residual.cells() {
                let power = Cell::load(&residual.noise_shape, bin) * noise_power;
                output.store(0, bin, residual.weighted.load(0, bin) * power);
            }
            return;
        }
        let (band, image) = (MARGIN_BINS..MARGIN_BINS + output.bins(), priors.mix_image);
        let shape = &residual.noise_shape[band.clone()];
        let rows = residual.weighted.rows(band.clone());
        output.rewrite(
            band,
            #[inline(always)]
            |bin, _| {
                let power = shape[bin] * noise_power;
                let [left, right] = pair_at(rows, bin);
                let (left, right) = (left * power, right * power);
                [
                    left * image.left + right * image.cross.conj(),
                    right * image.right + left * image.cross,
                ]
            },
        );
    }
}

vectorised! {
    /// Adds `gain` times the shares of these partials' claims.
    pub fn add_shares(
        residual: &Residual,
        partials: &[PartialPrior],
        claims: &[Claim],
        gain: f32,
        output: &mut Spectrum,
    ) {
        for (PartialPrior { image, .. }, &Claim { first_bin, power }) in partials.iter().zip(claims)
        {
            let [left, right] = residual.share(first_bin, power * gain, image);
            output.add(0, first_bin, left);
            output.add(1, first_bin, right);
        }
    }
}

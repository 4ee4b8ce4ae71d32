//! The waveform of each key: its partials' amplitudes and their phases relative to each other.
//!
//! A reed or a lip makes nearly the same waveform whenever it plays a key. Once the clean partials
//! have shown where in its cycle a note is, that memory says what the overlapped ones are:
//!
//! ```text
//! amplitude[harmonic] ≈ gain · exp(i · harmonic · phase) · remembered[harmonic]
//! ```

use untutti_fft::Complex32;

use crate::MAX_CHANNELS;
use crate::dsp::simd::{ComplexLanes, Lanes, vectorised};

/// Higher harmonics do not keep their phases from note to note.
pub const WAVEFORM_HARMONICS: usize = 16;
/// The phase is searched in steps that turn the fifth harmonic by a quarter of a radian.
const PHASE_STEPS: usize = 128;
/// Phases that are less likely than this, in nepers, are left out of the mean.
const UNLIKELY_NEPERS: f32 = 4.0;
/// The gain that the magnitudes give is worth this many well-known partials.
const GAIN_GUESS_WEIGHT: f32 = 4.5;
/// No variance is taken to be smaller than this share of the note's power.
const LEAST_VARIANCE: f32 = 1e-6;

pub type Harmonics = Lanes<WAVEFORM_HARMONICS>;
pub type Phasors = ComplexLanes<WAVEFORM_HARMONICS>;

/// Complex amplitudes by harmonic, each with the variance of its error.
#[derive(Clone, Copy, Debug)]
pub struct Waveform {
    pub channels: [Phasors; MAX_CHANNELS],
    pub variance: Harmonics,
}

impl Waveform {
    pub const ZERO: Self = Self {
        channels: [Phasors::ZERO; MAX_CHANNELS],
        variance: Harmonics::ZERO,
    };

    pub fn at(&self, harmonic: usize) -> [Complex32; MAX_CHANNELS] {
        self.channels.each_ref().map(|channel| channel.at(harmonic))
    }

    /// Summed over the channels, as the variance is.
    #[inline(always)]
    pub fn power(&self) -> Harmonics {
        self.channels[0].power() + self.channels[1].power()
    }

    #[inline(always)]
    pub fn distance(&self, other: &Self) -> Harmonics {
        (self.channels[0] - other.channels[0]).power()
            + (self.channels[1] - other.channels[1]).power()
    }

    /// Moves each harmonic `share` of the way to `other`.
    #[inline(always)]
    pub fn approach(&mut self, other: &Self, share: Harmonics) {
        for (own, other) in self.channels.iter_mut().zip(other.channels) {
            *own += (other - *own) * share;
        }
    }

    /// This waveform at the gain and phase of `seen`, whose power is about `expected_power`. Doubt
    /// about the phase widens its variance, and so does a poor fit.
    pub fn aligned_with(&self, seen: &Self, expected_power: f32) -> Option<Self> {
        align(self, seen, expected_power)
    }
}

vectorised! {
    fn align(known: &Waveform, seen: &Waveform, expected_power: f32) -> Option<Waveform> {
        let (power, least_variance) = (known.power(), LEAST_VARIANCE * expected_power);
        let guess_squared = expected_power / (power + known.variance).sum();
        let precision = (seen.variance + known.variance * guess_squared + least_variance).recip();
        let products = known.channels[0].conjugate() * seen.channels[0]
            + known.channels[1].conjugate() * seen.channels[1];
        let agreement = products * (precision * guess_squared.sqrt());
        let turn = expected_turn(&agreement);
        let gain = guess_squared.sqrt() * (turn.dot(agreement).re + GAIN_GUESS_WEIGHT)
            / ((power * precision).sum() * guess_squared + GAIN_GUESS_WEIGHT);
        let doubt = (Harmonics::splat(1.0) - turn.power()).max(Harmonics::ZERO);
        let mut aligned = Waveform {
            channels: [
                known.channels[0] * turn * gain,
                known.channels[1] * turn * gain,
            ],
            variance: (known.variance + power * doubt) * (gain * gain) + least_variance,
        };
        let both = aligned.variance + seen.variance;
        let telling = aligned.variance / both * (power / power.sum()).sqrt();
        let misfit = (aligned.distance(seen) / both * telling).sum() / telling.sum();
        aligned.variance = aligned.variance * misfit.max(1.0);
        (gain > 0.0 && aligned.variance.sum().is_normal()).then_some(aligned)
    }
}

/// The mean of `exp(i · harmonic · phase)` over all phases, each weighted by how well it agrees.
#[inline(always)]
fn expected_turn(agreement: &Phasors) -> Phasors {
    let mut scores = [0.0; PHASE_STEPS];
    for first in (0..PHASE_STEPS).step_by(WAVEFORM_HARMONICS) {
        let back = ((Harmonics::ramp() + first as f32) / -(PHASE_STEPS as f32)).phasors();
        let mut sum = Phasors::ZERO;
        for term in (0..WAVEFORM_HARMONICS)
            .rev()
            .map(|harmonic| agreement.at(harmonic))
        {
            sum = Phasors {
                real: sum.real + term.re,
                imaginary: sum.imaginary + term.im,
            } * back;
        }
        sum.real.store(&mut scores, first);
    }
    let best = scores.iter().fold(f32::MIN, |best, &score| best.max(score));
    let (mut sum, mut total) = (Phasors::ZERO, 0.0);
    for (step, score) in scores
        .iter()
        .enumerate()
        .filter(|(_, score)| best - **score < UNLIKELY_NEPERS)
    {
        let weight = (score - best).exp();
        sum += phasors(step as f32 / PHASE_STEPS as f32) * weight;
        total += weight;
    }
    sum * total.recip()
}

/// How every harmonic turns when the fundamental does.
#[inline(always)]
pub fn phasors(turns: f32) -> Phasors {
    ((Harmonics::ramp() + 1.0) * turns).phasors()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_odd_harmonics_tell_what_the_overlapped_even_ones_are() {
        let mut known = Waveform {
            variance: Harmonics::splat(1e-3),
            ..Waveform::ZERO
        };
        known.channels[0] = Harmonics::ramp().map(|index| 0.1 * index * index).phasors()
            * (Harmonics::ramp() + 1.0).recip();
        let truth = known.channels[0] * phasors(0.3) * 2.0;
        let mut seen = Waveform {
            channels: [truth, Phasors::ZERO],
            variance: Harmonics::splat(1e-3),
        };
        for even in (1..WAVEFORM_HARMONICS).step_by(2) {
            seen.channels[0].set(even, Complex32::ONE);
            seen.variance.0[even] = 10.0;
        }
        let aligned = known.aligned_with(&seen, 5.0).unwrap();
        assert!((aligned.at(1)[0] - truth.at(1)).norm() < 0.1);
    }
}

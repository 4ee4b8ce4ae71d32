//! The waveform of each key: its partials' amplitudes and their phases relative to each other.
//!
//! A reed or a lip makes nearly the same waveform whenever it plays a key. Once the clean partials
//! have shown where in its cycle a note is, that memory says what the overlapped ones are:
//!
//! ```text
//! amplitude[harmonic] ≈ gain · exp(i · harmonic · phase) · remembered[harmonic]
//! ```
//!
//! How well this holds is learned for each part. For a bowed string or in a room it hardly does.

use realfft::num_complex::Complex32;

use crate::MAX_CHANNELS;
use crate::simd::{ComplexLanes, Lanes};

pub const WAVEFORM_HARMONICS: usize = 16;
const KEYS: usize = 128;
const PHASE_STEPS: usize = 128;
const FIRST_DEVIATION: f32 = 0.074;
const DEVIATION_STEP: f32 = 0.15;
const DEVIATION_FLOOR_SHARE: f32 = 0.012;
const DEVIATION_SCALE: f32 = 0.69;
const DRIFT: f32 = 0.15;
const INFLATION: f32 = 3.7;
const TEMPER: f32 = 0.49;
const GAIN_PRIOR: f32 = 3.1;
const MISFIT_POWER: f32 = 1.2;

pub type Harmonics = Lanes<WAVEFORM_HARMONICS>;
type Phasors = ComplexLanes<WAVEFORM_HARMONICS>;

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

    pub fn set(&mut self, harmonic: usize, amplitude: [Complex32; MAX_CHANNELS], variance: f32) {
        self.channels[0].set(harmonic, amplitude[0]);
        self.channels[1].set(harmonic, amplitude[1]);
        self.variance.0[harmonic] = variance;
    }

    /// Summed over the channels, as the variance is.
    #[inline(always)]
    pub fn power(&self) -> Harmonics {
        self.channels[0].power() + self.channels[1].power()
    }

    #[inline(always)]
    fn distance(&self, other: &Self) -> Harmonics {
        (self.channels[0] - other.channels[0]).power()
            + (self.channels[1] - other.channels[1]).power()
    }

    #[inline(always)]
    pub fn turned(&self, turns: f32) -> Self {
        let phasors = ((Harmonics::ramp() + 1.0) * turns).phasors();
        Self {
            channels: [self.channels[0] * phasors, self.channels[1] * phasors],
            variance: self.variance,
        }
    }

    /// Moves each harmonic `share` of the way to `other`.
    #[inline(always)]
    pub fn approach(&mut self, other: &Self, share: Harmonics) {
        for (own, other) in self.channels.iter_mut().zip(other.channels) {
            *own += (other - *own) * share;
        }
    }

    /// This waveform at the gain and phase of `seen`. Doubt about the phase widens its variance.
    #[inline(always)]
    pub fn aligned_with(&self, seen: &Self, expected_power: f32) -> Option<Self> {
        let power = self.power();
        let gain_squared = expected_power / (power + self.variance).sum();
        let precision = Harmonics::splat(1.0)
            / (seen.variance + self.variance * gain_squared + 1e-6 * expected_power);
        let mut gain = gain_squared.sqrt();
        let agreement = (self.channels[0].conjugate() * seen.channels[0]
            + self.channels[1].conjugate() * seen.channels[1])
            * (precision * gain);

        let mut scores = [0.0; PHASE_STEPS];
        for (chunk, scores) in scores.chunks_exact_mut(16).enumerate() {
            let step = ((Lanes::<16>::ramp() + 16.0 * chunk as f32) * (-1.0 / PHASE_STEPS as f32))
                .phasors();
            let mut sum = ComplexLanes::<16>::ZERO;
            for harmonic in (0..WAVEFORM_HARMONICS).rev() {
                let term = agreement.at(harmonic);
                sum = ComplexLanes {
                    real: sum.real + term.re,
                    imaginary: sum.imaginary + term.im,
                } * step;
            }
            sum.real.store(scores, 0);
        }
        let best = scores.iter().fold(f32::MIN, |best, &score| best.max(score));
        let (mut mean, mut total) = (Phasors::ZERO, 0.0);
        for (step, score) in scores.iter().enumerate() {
            let log_weight = 2.0 * TEMPER * (score - best);
            if log_weight > -4.0 {
                let weight = log_weight.exp();
                mean += ((Harmonics::ramp() + 1.0) * (step as f32 / PHASE_STEPS as f32)).phasors()
                    * weight;
                total += weight;
            }
        }
        let mean = mean * total.recip();
        gain *= (mean.dot(agreement).re + GAIN_PRIOR)
            / ((power * precision).sum() * gain_squared + GAIN_PRIOR);
        let doubt = (Harmonics::splat(1.0) - mean.power()).max(Harmonics::ZERO);
        let mut aligned = Self {
            channels: [
                self.channels[0] * mean * gain,
                self.channels[1] * mean * gain,
            ],
            variance: (self.variance + power * doubt) * (gain * gain) + 1e-6 * expected_power,
        };
        let informative =
            aligned.variance / (aligned.variance + seen.variance) * (power / power.sum()).sqrt();
        let misfit = (aligned.distance(seen) / (aligned.variance + seen.variance) * informative)
            .sum()
            / informative.sum();
        aligned.variance = aligned.variance * misfit.max(1.0).powf(MISFIT_POWER);
        (gain > 0.0 && aligned.variance.sum().is_normal()).then_some(aligned)
    }
}

pub struct Waveforms {
    by_key: Vec<Option<Waveform>>,
    /// The share of a partial's power by which one note differs from its key's waveform.
    deviation: f32,
}

impl Waveforms {
    pub fn new() -> Self {
        Self {
            by_key: vec![None; KEYS],
            deviation: FIRST_DEVIATION,
        }
    }

    pub fn reset(&mut self) {
        self.by_key.fill(None);
        self.deviation = FIRST_DEVIATION;
    }

    fn scale(waveform: &Waveform) -> Harmonics {
        let power = waveform.power() + waveform.variance;
        power + DEVIATION_FLOOR_SHARE * power.sum()
    }

    /// What to expect of the next note on this key.
    pub fn recall(&self, key: u8) -> Option<Waveform> {
        let mut waveform = (*self.by_key.get(usize::from(key))?)?;
        waveform.variance += Self::scale(&waveform) * (DEVIATION_SCALE * self.deviation);
        Some(waveform)
    }

    pub fn learn(&mut self, key: u8, mut seen: Waveform) {
        let power = (seen.power() + seen.variance).sum();
        if !power.is_normal() {
            return;
        }
        seen.variance = seen.variance * INFLATION;
        let own_deviation = Self::scale(&seen) * self.deviation;
        let mut merged = Waveform {
            variance: seen.variance + own_deviation,
            ..seen
        };
        let remembered = self.by_key.get(usize::from(key)).copied().flatten();
        if let Some(known) = remembered.and_then(|known| known.aligned_with(&merged, power)) {
            let weight = own_deviation / (merged.variance + known.variance);
            let weight = weight.squared() * seen.power();
            let deviation =
                (known.distance(&seen) / Self::scale(&seen) * weight).sum() / weight.sum();
            if deviation.is_normal() {
                self.deviation *=
                    (deviation.clamp(1e-3, 2.0) / self.deviation).powf(DEVIATION_STEP);
            }
            let known_variance = known.variance + own_deviation * DRIFT;
            let share = merged.variance / (merged.variance + known_variance);
            merged.approach(&known, share);
            merged.variance = known_variance * share;
        }
        if let Some(slot) = self.by_key.get_mut(usize::from(key)) {
            *slot = Some(merged);
        }
    }
}

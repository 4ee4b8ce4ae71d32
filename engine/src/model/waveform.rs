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

use super::note::Partials;
use super::priors::{PartialMeasurement, PartialPrior};
use crate::MAX_CHANNELS;
use crate::simd::{ComplexLanes, Lanes, vectorised};
use crate::units::KEYS;

/// Higher harmonics do not keep their phases from note to note.
pub const WAVEFORM_HARMONICS: usize = 16;
/// The phase is searched in steps that turn the fifth harmonic by a quarter of a radian.
const PHASE_STEPS: usize = 128;
/// Phases that are less likely than this, in nepers, are left out of the mean.
const UNLIKELY_NEPERS: f32 = 4.0;
/// The share of its power by which a partial is first expected to differ from note to note, and
/// how far each note moves that expectation.
const FIRST_DEVIATION: f32 = 0.07;
const DEVIATION_STEP: f32 = 0.2;
/// From a sampler that repeats itself to notes that have nothing in common.
const LEAST_DEVIATION: f32 = 0.001;
const MOST_DEVIATION: f32 = 2.0;
/// Even a weak partial deviates as one with this share of the note's power.
const WEAKEST_SHARE: f32 = 0.015;
/// The measured deviation includes the errors of measuring, so only this share of it is expected.
const RECALLED_DEVIATION_SHARE: f32 = 0.3;
/// A key's waveform drifts by this share of a deviation from one note to the next.
const DRIFT: f32 = 0.13;
/// After this many notes on a key, only clean partials move its waveform. Overlapped ones mostly
/// repeat what was recalled, and would creep without end.
const FULL_NOTES: f32 = 8.0;
/// The filter is this much surer of overlapped partials than it should be.
const OVERCONFIDENCE: f32 = 2.5;
/// What a note says of its waveform partly echoes what was recalled, so it is trusted this much less.
const ECHO_MARGIN: f32 = 2.0;
/// The gain that the magnitudes give is worth this many well-known partials.
const GAIN_GUESS_WEIGHT: f32 = 4.5;
/// No variance is taken to be smaller than this share of the note's power.
const LEAST_VARIANCE: f32 = 1e-6;
/// A note's waveform is its mean over this long, and needs this long to be worth remembering.
const MEAN_SECONDS: f32 = 0.2;
const LEAST_SECONDS: f32 = 0.08;

type Harmonics = Lanes<WAVEFORM_HARMONICS>;
type Phasors = ComplexLanes<WAVEFORM_HARMONICS>;

/// Complex amplitudes by harmonic, each with the variance of its error.
#[derive(Clone, Copy, Debug)]
pub struct Waveform {
    pub channels: [Phasors; MAX_CHANNELS],
    pub variance: Harmonics,
}

impl Waveform {
    const ZERO: Self = Self {
        channels: [Phasors::ZERO; MAX_CHANNELS],
        variance: Harmonics::ZERO,
    };

    /// What the filter makes of one note's partials.
    pub fn measured(
        partials: &[PartialMeasurement],
        priors: &[PartialPrior],
        channels: usize,
    ) -> Self {
        let mut waveform = Self::ZERO;
        for (harmonic, (measured, prior)) in partials
            .iter()
            .zip(priors)
            .enumerate()
            .take(WAVEFORM_HARMONICS)
        {
            let variance = if measured.tracked {
                OVERCONFIDENCE * measured.uncertainty
            } else {
                prior.power
            };
            waveform.channels[0].set(harmonic, measured.amplitude[0]);
            waveform.channels[1].set(harmonic, measured.amplitude[1]);
            waveform.variance.0[harmonic] = channels as f32 * variance;
        }
        waveform
    }

    pub fn at(&self, harmonic: usize) -> [Complex32; MAX_CHANNELS] {
        self.channels.each_ref().map(|channel| channel.at(harmonic))
    }

    /// Summed over the channels, as the variance is.
    #[inline(always)]
    fn power(&self) -> Harmonics {
        self.channels[0].power() + self.channels[1].power()
    }

    #[inline(always)]
    fn distance(&self, other: &Self) -> Harmonics {
        (self.channels[0] - other.channels[0]).power()
            + (self.channels[1] - other.channels[1]).power()
    }

    /// Moves each harmonic `share` of the way to `other`.
    #[inline(always)]
    fn approach(&mut self, other: &Self, share: Harmonics) {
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
        let products = known.channels[0].conjugate() * seen.channels[0] + known.channels[1].conjugate() * seen.channels[1];
        let agreement = products * (precision * guess_squared.sqrt());
        let turn = expected_turn(&agreement);
        let gain = guess_squared.sqrt() * (turn.dot(agreement).re + GAIN_GUESS_WEIGHT)
            / ((power * precision).sum() * guess_squared + GAIN_GUESS_WEIGHT);
        let doubt = (Harmonics::splat(1.0) - turn.power()).max(Harmonics::ZERO);
        let mut aligned = Waveform {
            channels: [known.channels[0] * turn * gain, known.channels[1] * turn * gain],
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
fn phasors(turns: f32) -> Phasors {
    ((Harmonics::ramp() + 1.0) * turns).phasors()
}

/// One note's mean waveform, which turns along with the note.
pub struct WaveformMean {
    mean: Waveform,
    cleanness: Harmonics,
    seconds: f32,
}

impl WaveformMean {
    pub const EMPTY: Self = Self {
        mean: Waveform::ZERO,
        cleanness: Harmonics::ZERO,
        seconds: 0.0,
    };

    pub fn turn(&mut self, turns: f32) {
        if self.seconds > 0.0 {
            let phasors = phasors(turns.fract());
            self.mean.channels = self.mean.channels.map(|channel| channel * phasors);
        }
    }

    pub fn learn(&mut self, seen: &Waveform, cleanness: &Partials, seconds: f32) {
        if seconds.is_normal() {
            self.seconds = (self.seconds + seconds).min(MEAN_SECONDS);
            let share = seconds / self.seconds;
            self.mean.approach(seen, Harmonics::splat(share));
            self.cleanness += (Harmonics::load(&cleanness.0, 0) - self.cleanness) * share;
            self.mean.variance += (seen.variance - self.mean.variance) * share;
        }
    }
}

/// One part's waveform for each key.
pub struct Waveforms {
    by_key: Vec<Option<Waveform>>,
    notes_learned: [u8; KEYS],
    /// The share of a partial's power by which one note differs from its key's waveform.
    deviation: f32,
}

impl Waveforms {
    pub fn new() -> Self {
        Self {
            by_key: vec![None; KEYS],
            notes_learned: [0; KEYS],
            deviation: FIRST_DEVIATION,
        }
    }

    pub fn reset(&mut self) {
        self.by_key.iter_mut().for_each(|waveform| *waveform = None);
        self.deviation = FIRST_DEVIATION;
        self.notes_learned.fill(0);
    }

    /// What each partial's deviation is a share of.
    fn scale(waveform: &Waveform) -> Harmonics {
        let power = waveform.power() + waveform.variance;
        power + WEAKEST_SHARE * power.sum()
    }

    /// What to expect of the next note on this key.
    pub fn recall(&self, key: u8) -> Option<Waveform> {
        let mut waveform = (*self.by_key.get(usize::from(key))?)?;
        waveform.variance += Self::scale(&waveform) * (RECALLED_DEVIATION_SHARE * self.deviation);
        Some(waveform)
    }

    pub fn learn(&mut self, key: u8, note: &WaveformMean) {
        let mut seen = note.mean;
        let power = (seen.power() + seen.variance).sum();
        if note.seconds < LEAST_SECONDS || !power.is_normal() {
            return;
        }
        seen.variance = seen.variance * ECHO_MARGIN;
        let own_deviation = Self::scale(&seen) * self.deviation;
        let mut merged = Waveform {
            variance: seen.variance + own_deviation,
            ..seen
        };
        let key = usize::from(key) % KEYS;
        let remembered = self.by_key[key];
        if let Some(known) = remembered.and_then(|known| known.aligned_with(&merged, power)) {
            let weight = own_deviation / (merged.variance + known.variance);
            let weight = weight.squared() * seen.power();
            let deviation =
                (known.distance(&seen) / Self::scale(&seen) * weight).sum() / weight.sum();
            if deviation.is_normal() {
                self.deviation *= (deviation.clamp(LEAST_DEVIATION, MOST_DEVIATION)
                    / self.deviation)
                    .powf(DEVIATION_STEP);
            }
            let known_variance = known.variance + own_deviation * DRIFT;
            let room = (1.0 - f32::from(self.notes_learned[key]) / FULL_NOTES).max(0.0);
            let openness = note.cleanness.max(Harmonics::splat(room));
            let share = Harmonics::splat(1.0)
                - openness * known_variance / (merged.variance + known_variance);
            merged.approach(&known, share);
            merged.variance = (known.variance + own_deviation * DRIFT * openness) * share;
        }
        self.by_key[key] = Some(merged);
        self.notes_learned[key] = self.notes_learned[key].saturating_add(1);
    }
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

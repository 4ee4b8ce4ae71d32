//! Where to look for a new note: harmonic sums over the mass that the mixture leaves unexplained.
//!
//! On a scale of semitones a pitch's harmonics are always the same distances above it, so the sum
//! for all pitches at once is a few shifted copies of one row.

use super::mixture::Mixture;
use super::peaks::Peaks;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::units::semitones_to_hz;

/// From a double bass's lowest string to the top of a flute.
pub const LOWEST_KEY: f32 = 28.0;
pub const HIGHEST_KEY: f32 = 96.0;

const STEPS_PER_SEMITONE: usize = 8;
const PITCH_STEPS: usize = (HIGHEST_KEY - LOWEST_KEY) as usize * STEPS_PER_SEMITONE;
/// Harmonics beyond these are too close together to tell one pitch from the next.
const HARMONICS: usize = 12;
/// The pitches, and four octaves more for their harmonics.
const PEAK_STEPS: usize = PITCH_STEPS + 48 * STEPS_PER_SEMITONE;
/// How a peak is spread over the steps, for about 15 cents of doubt.
const BLUR: [f32; 5] = [0.25, 0.7, 1.0, 0.7, 0.25];
/// Harmonic `h` counts `h` to this power, which puts a pitch ahead of the octave below it.
const HARMONIC_EXPONENT: f32 = -0.2;
const ROW: usize = 32;

pub struct Salience {
    /// The distance in steps and the weight of each harmonic.
    harmonics: [(usize, f32); HARMONICS],
    by_pitch: [f32; PITCH_STEPS],
}

impl Salience {
    pub fn new() -> Self {
        let harmonic = |index: usize| {
            let number = (index + 1) as f32;
            let steps = number.log2() * (12 * STEPS_PER_SEMITONE) as f32;
            (steps.round() as usize, number.powf(HARMONIC_EXPONENT))
        };
        Self {
            harmonics: std::array::from_fn(harmonic),
            by_pitch: [0.0; PITCH_STEPS],
        }
    }

    pub fn measure(&mut self, peaks: &Peaks, mixture: &Mixture) {
        sum_harmonics(self, peaks, mixture);
        for comb in &mixture.combs {
            self.clear_around(step_of(comb.hz));
        }
    }

    /// The frequency of the most salient pitch that has not been proposed yet.
    pub fn propose(&mut self) -> Option<f32> {
        let rows = self.by_pitch.as_chunks::<ROW>().0.iter();
        let maxima = rows.fold(Lanes::ZERO, |maxima, row| Lanes(*row).max(maxima));
        let best = maxima.0.into_iter().fold(f32::MIN_POSITIVE, f32::max);
        let lane = maxima.0.iter().position(|&maximum| maximum == best)?;
        let step = (lane..PITCH_STEPS)
            .step_by(ROW)
            .find(|&step| self.by_pitch[step] == best)?;
        self.clear_around(step);
        let semitones = LOWEST_KEY + step as f32 / STEPS_PER_SEMITONE as f32;
        Some(semitones_to_hz(semitones))
    }

    fn clear_around(&mut self, step: usize) {
        let reach = STEPS_PER_SEMITONE / 2;
        let end = (step + reach + 1).min(PITCH_STEPS);
        self.by_pitch[step.saturating_sub(reach).min(end)..end].fill(0.0);
    }
}

vectorised! {
    fn sum_harmonics(salience: &mut Salience, peaks: &Peaks, mixture: &Mixture) {
        let mut unexplained = [0.0; PEAK_STEPS];
        for peak in 0..peaks.count {
            let (mass, expected) = (peaks.mass[peak], mixture.expected[peak]);
            let left = mass * peaks.background[peak] / expected + (mass - expected).max(0.0);
            if let Some(start) = step_of(peaks.hz[peak]).checked_sub(BLUR.len() / 2) {
                (Lanes(BLUR) * left).add_to(&mut unexplained, start);
            }
        }
        for start in (0..PITCH_STEPS).step_by(ROW) {
            let mut sum = Lanes::<ROW>::ZERO;
            for (distance, weight) in salience.harmonics {
                sum += Lanes::load(&unexplained, start + distance) * weight;
            }
            sum.store(&mut salience.by_pitch, start);
        }
    }
}

#[inline(always)]
fn step_of(hz: f32) -> usize {
    let octaves = Lanes([hz / semitones_to_hz(LOWEST_KEY)]).log().0[0] * std::f32::consts::LOG2_E;
    (octaves * (12 * STEPS_PER_SEMITONE) as f32 + 0.5) as usize
}

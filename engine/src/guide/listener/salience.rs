//! Where to look for a new note: harmonic sums over the mass that the mixture leaves unexplained.
//!
//! On a scale of semitones a pitch's harmonics are always the same distances above it, so the sum
//! for all pitches at once is a few shifted copies of one row.

use super::mixture::Mixture;
use super::peaks::{Peaks, PerPeak};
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
/// How many pitches, and how many peaks, are worked on at once.
const ROW: usize = 32;
const PEAK_ROW: usize = 8;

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
            self.clear_around(steps_of(Lanes([comb.hz])).0[0] as usize);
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
        for first in (0..peaks.count).step_by(PEAK_ROW) {
            let row = |values: &PerPeak| Lanes::<PEAK_ROW>::load(values, first);
            let (mass, expected) = (row(&peaks.mass), row(&mixture.expected));
            let left =
                mass * row(&peaks.background) / expected + (mass - expected).max(Lanes::ZERO);
            let placed = steps_of(row(&peaks.hz)).0.into_iter().zip(left.0);
            for (step, left) in placed.take(peaks.count - first) {
                if let Some(sum) = unexplained.get_mut(step as u32 as usize) {
                    *sum += left;
                }
            }
        }
        let mut blurred = [0.0; PEAK_STEPS];
        for (distance, weight) in BLUR.into_iter().enumerate() {
            add_scaled(
                &mut blurred[BLUR.len() / 2..],
                &unexplained[distance..],
                weight,
            );
        }
        salience.by_pitch.fill(0.0);
        for (distance, weight) in salience.harmonics {
            add_scaled(&mut salience.by_pitch, &blurred[distance..], weight);
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    (sums.iter_mut().zip(values)).for_each(|(sum, value)| *sum += value * weight);
}

/// Half a step high, so that cutting off the fraction rounds them.
#[inline(always)]
fn steps_of<const N: usize>(hz: Lanes<N>) -> Lanes<N> {
    let octaves = (hz / semitones_to_hz(LOWEST_KEY)).log() * std::f32::consts::LOG2_E;
    octaves * (12 * STEPS_PER_SEMITONE) as f32 + 0.5
}

//! The pan law: moves a stereo signal from where it is towards one side, at constant power.
//!
//! With `angle` from 0 at the centre to a right angle at the far end, the far channel is poured
//! into the near one:
//!
//! ```text
//! near' = (near + sin(angle) far) / sqrt(1 + likeness sin(angle))
//! far'  = cos(angle) far          / sqrt(1 + likeness sin(angle))
//! ```
//!
//! Channels that are alike add up to more power than channels that are not, so no fixed matrix
//! serves both a voice in the centre and a guitar at the side. `likeness` is
//! 2 mean(left right) / mean(left² + right²): 1 for the voice, and 0 for the guitar.

use std::f32::consts::FRAC_PI_2;

use super::gains::Ramp;
use crate::Framing;

/// Several beats, so that the level does not follow single notes.
const MEMORY_SECONDS: f64 = 2.0;
/// Channels in opposite phase cancel, and what is left of them is raised by at most 3 dB.
const LEAST_LIKENESS: f32 = -0.5;

pub struct Panner {
    kept_per_sample: f64,
    /// Fading sums, in double precision because a sample adds so little to them.
    product: f64,
    power: f64,
}

impl Panner {
    pub fn new(framing: &Framing) -> Self {
        Self {
            kept_per_sample: 1.0 - (MEMORY_SECONDS * f64::from(framing.sample_rate_hz)).recip(),
            product: 0.0,
            power: 0.0,
        }
    }

    pub fn reset(&mut self) {
        (self.product, self.power) = (0.0, 0.0);
    }

    /// Moves `signal` within `sum`, which already holds it at `gain`.
    pub fn shift(&mut self, signal: [&[f32]; 2], gain: Ramp, pan: Ramp, sum: [&mut [f32]; 2]) {
        if pan.steady() == Some(0.0) {
            return;
        }
        let steady_shares = pan.steady().map(shares);
        for (index, (&left, &right)) in signal[0].iter().zip(signal[1]).enumerate() {
            let (position, samples) = (pan.at(index), [left, right]);
            // Whole blocks of such samples never come here, so single ones must not count either.
            if position == 0.0 || samples == [0.0; 2] {
                continue;
            }
            let (poured, kept) = steady_shares.unwrap_or_else(|| shares(position));
            let level = (1.0 + self.hear(left, right) * poured).sqrt().recip();
            let (near, far) = if position < 0.0 { (0, 1) } else { (1, 0) };
            let gain = gain.at(index);
            let gathered = samples[near] + poured * samples[far];
            sum[near][index] += gain * (level * gathered - samples[near]);
            sum[far][index] += gain * (level * kept - 1.0) * samples[far];
        }
    }

    /// Takes in samples that are not both zero, and returns the likeness.
    fn hear(&mut self, left: f32, right: f32) -> f32 {
        let (left, right) = (f64::from(left), f64::from(right));
        self.product = self.kept_per_sample * self.product + left * right;
        self.power = self.kept_per_sample * self.power + left * left + right * right;
        ((2.0 * self.product / self.power) as f32).max(LEAST_LIKENESS)
    }
}

/// How much of the far channel is poured, and how much is kept. Two sines are exact at both ends.
fn shares(position: f32) -> (f32, f32) {
    let share = |amount: f32| (FRAC_PI_2 * amount).sin();
    (share(position.abs()), share(1.0 - position.abs()))
}

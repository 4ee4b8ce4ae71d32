//! Sounds without a pitch: a falling tone and a burst of noise, which die away together.

use std::f64::consts::TAU;

use super::low_pass::LowPass;
use super::noise::Noise;

/// A struck head is tighter at first: its tone starts an octave up, and falls this fast.
const FALL_SECONDS: f64 = 0.02;
/// After this many time constants, a hit is 70 dB down.
const RING_DECAYS: f64 = 8.0;

pub struct Hit {
    pub tone_hz: f64,
    pub tone_level: f64,
    /// The noise lies above this.
    pub noise_hz: f64,
    pub noise_level: f64,
    pub decay_seconds: f64,
}

impl Hit {
    pub fn add(&self, start_seconds: f64, sample_rate_hz: f64, sound: &mut [f32]) {
        let start = (start_seconds * sample_rate_hz) as usize;
        let samples = (RING_DECAYS * self.decay_seconds * sample_rate_hz) as usize;
        let (mut noise, mut lows) = (
            Noise(start as u64),
            LowPass::new(self.noise_hz, sample_rate_hz),
        );
        for (index, sample) in sound.iter_mut().skip(start).take(samples).enumerate() {
            let seconds = index as f64 / sample_rate_hz;
            let cycles =
                self.tone_hz * (seconds + FALL_SECONDS * (1.0 - (-seconds / FALL_SECONDS).exp()));
            let white = noise.next();
            let hit = self.tone_level * (TAU * cycles).sin()
                + self.noise_level * (white - lows.filter(white));
            *sample += (hit * (-seconds / self.decay_seconds).exp()) as f32;
        }
    }
}

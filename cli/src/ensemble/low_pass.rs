//! A filter of one pole.

use std::f64::consts::TAU;

pub struct LowPass {
    /// How much of its last output it keeps.
    pole: f64,
    output: f64,
}

impl LowPass {
    pub fn new(corner_hz: f64, sample_rate_hz: f64) -> Self {
        Self {
            pole: (-TAU * corner_hz / sample_rate_hz).exp(),
            output: 0.0,
        }
    }

    pub fn filter(&mut self, sample: f64) -> f64 {
        self.output = sample + self.pole * (self.output - sample);
        self.output
    }

    /// How late a tone of this period comes out.
    pub fn delay_samples(&self, period_samples: f64) -> f64 {
        let (sine, cosine) = (TAU / period_samples).sin_cos();
        (self.pole * sine).atan2(1.0 - self.pole * cosine) / TAU * period_samples
    }
}

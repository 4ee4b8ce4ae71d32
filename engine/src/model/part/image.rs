//! Spatial cues (Han and Pardo): a level ratio and a delay between the channels.
//!
//! Both are measured on collision-free partials only. With the delay `d` taken out, the partials of
//! one source agree on one covariance, and what they still disagree on is the room:
//!
//! ```text
//! d    = Σ weight · f · phase(left / right) / (2π Σ weight · f²)
//! sum += weight · covariance(partial, turned back by 2π f d)
//! ```

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use untutti_fft::Complex32;

use super::numbers::numbers;
use crate::dsp::covariance::Covariance;
use crate::frame::Frame;
use crate::{MAX_CHANNELS, Place};

/// No image is taken as sharper than this share of diffuse power.
const LEAST_DIFFUSE: f32 = 0.0003;
/// How many clean partials' worth of evidence the guess at an unknown image counts for.
const GUESS_WEIGHT: f32 = 0.004;
/// The delay starts at 0, as firmly as one clean partial at this frequency would say so.
const DELAY_PRIOR_HZ: f32 = 100.0;
/// Evidence fades as fast as a hand moves a pan control, down to this many partials' worth.
const MEMORY_SECONDS: f32 = 0.6;
const LASTING_WEIGHT: f32 = 0.5;
/// A room seldom puts this much of a part's power in opposite phase, as a reversed lead does.
const OPPOSED_SHARE: f32 = 0.7;

#[derive(Clone, Copy, Default)]
pub struct Image {
    sum: Covariance,
    delay_moment: f32,
    delay_weight: f32,
    aged_at_sample: i64,
}

numbers!(Image: sum, delay_moment, delay_weight);

impl Image {
    pub fn delay_seconds(&self) -> f32 {
        self.delay_moment / (self.delay_weight + DELAY_PRIOR_HZ * DELAY_PRIOR_HZ)
    }

    /// Lets old evidence fade, once a frame, so that a moving source can be followed.
    pub fn age(&mut self, frame: &Frame) {
        let is_due =
            std::mem::replace(&mut self.aged_at_sample, frame.centre_sample) != frame.centre_sample;
        if is_due && self.sum.power() > LASTING_WEIGHT {
            let share = 1.0 - frame.framing.smoothing(MEMORY_SECONDS);
            self.sum = self.sum * share;
            self.delay_moment *= share;
            self.delay_weight *= share;
        }
    }

    pub fn learn(&mut self, amplitude: [Complex32; MAX_CHANNELS], frequency_hz: f32, weight: f32) {
        let Some(mut seen) = normalised(amplitude, weight) else {
            return;
        };
        let delay_seconds = self.delay_seconds();
        seen.cross *= Complex32::cis(TAU * frequency_hz * delay_seconds);
        // Half turns are left to the sum, so that opposite polarity is not taken for a delay.
        let phase = (seen.cross.arg() + FRAC_PI_2).rem_euclid(PI) - FRAC_PI_2;
        let delay_weight = weight * seen.cross.norm_sqr() * frequency_hz * frequency_hz;
        self.delay_moment += delay_weight * (delay_seconds - phase / (TAU * frequency_hz));
        self.delay_weight += delay_weight;
        seen.cross *= Complex32::cis(TAU * frequency_hz * (self.delay_seconds() - delay_seconds));
        self.sum = self.sum + seen * weight;
    }

    pub fn approach(&mut self, other: &Self, share: f32) {
        self.sum = self.sum * (1.0 - share) + other.sum * share;
        self.delay_moment += (other.delay_moment - self.delay_moment) * share;
        self.delay_weight += (other.delay_weight - self.delay_weight) * share;
    }

    /// The evidence of both.
    pub fn with(self, other: &Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            delay_moment: self.delay_moment + other.delay_moment,
            delay_weight: self.delay_weight + other.delay_weight,
            ..self
        }
    }

    /// The covariance of a partial of power 1, with the delay taken out. `unknown` is the guess
    /// where there is no evidence.
    pub fn centred(&self, unknown: Covariance) -> Covariance {
        let diffuse = LEAST_DIFFUSE * self.sum.power();
        let sum = self.sum + Covariance::DIFFUSE * diffuse + unknown * GUESS_WEIGHT;
        sum * sum.power().recip()
    }

    /// For a sound whose channels are in opposite phase: its direction as a pan, which then lies
    /// beyond the loudspeakers.
    pub fn opposed_pan(&self) -> Option<f32> {
        let Covariance { left, right, cross } = self.centred(Covariance::DIFFUSE);
        (cross.re < -OPPOSED_SHARE).then(|| (2.0 * cross.re).atan2(left - right) / FRAC_PI_2 - 1.0)
    }

    pub fn place(&self) -> Place {
        let image = self.centred(Covariance::DIFFUSE);
        let angle = image.right.sqrt().atan2(image.left.sqrt());
        Place {
            pan: 2.0 * angle / FRAC_PI_2 - 1.0,
            delay_seconds: self.delay_seconds(),
        }
    }
}

/// The covariance of `amplitude` at a power of 1, unless it or its weight is nothing or not a number.
pub fn normalised(amplitude: [Complex32; MAX_CHANNELS], weight: f32) -> Option<Covariance> {
    let seen = Covariance::of(amplitude);
    (seen.power().is_normal() && weight.is_normal()).then(|| seen * seen.power().recip())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn taught(right_gain: f32, delay_seconds: f32) -> Image {
        let mut image = Image::default();
        for _ in 0..20 {
            for frequency_hz in [220.0, 440.0, 660.0, 1320.0, 2640.0] {
                let right = Complex32::cis(-TAU * frequency_hz * delay_seconds) * right_gain;
                image.learn([Complex32::ONE, right], frequency_hz, 1.0);
            }
        }
        image
    }

    #[test]
    fn a_delay_is_found_even_where_high_partials_wrap_around() {
        let image = taught(1.0, 0.0006);
        assert!((image.place().delay_seconds - 0.0006).abs() < 1e-5);
        assert!(image.centred(Covariance::DIFFUSE).diffuseness() < 0.02);
    }

    #[test]
    fn opposite_polarity_is_not_a_delay() {
        let place = taught(-1.0, 0.0).place();
        assert!(place.delay_seconds.abs() < 1e-6 && place.pan.abs() < 1e-3);
    }

    #[test]
    fn a_silent_right_channel_is_hard_left() {
        assert!(taught(0.0, 0.0).place().pan < -0.9);
    }
}

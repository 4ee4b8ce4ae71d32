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

use realfft::num_complex::Complex32;

use crate::covariance::Covariance;
use crate::{MAX_CHANNELS, Place};

/// No image is taken as sharper than this share of diffuse power.
const LEAST_DIFFUSE: f32 = 0.002;
/// How many clean partials' worth of evidence an unknown, diffuse image counts for.
const DIFFUSE_WEIGHT: f32 = 0.02;
/// The delay starts at 0, as firmly as one clean partial at this frequency would say so.
const DELAY_PRIOR_HZ: f32 = 100.0;

#[derive(Clone, Copy, Default)]
pub struct Image {
    sum: Covariance,
    delay_moment: f32,
    delay_weight: f32,
}

impl Image {
    fn delay_seconds(&self) -> f32 {
        self.delay_moment / (self.delay_weight + DELAY_PRIOR_HZ * DELAY_PRIOR_HZ)
    }

    /// Keeps only `share` of the evidence, so that a moving source can be followed.
    pub fn fade(&mut self, share: f32) {
        if self.sum.power() > DIFFUSE_WEIGHT {
            self.sum = self.sum * share;
            self.delay_moment *= share;
            self.delay_weight *= share;
        }
    }

    pub fn learn(&mut self, amplitude: [Complex32; MAX_CHANNELS], frequency_hz: f32, weight: f32) {
        let seen = Covariance::of(amplitude);
        let mut seen = seen * seen.power().recip();
        if !(seen.power() * weight).is_normal() {
            return;
        }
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

    /// This evidence, with `share` of another image's.
    pub fn with(self, other: Self, share: f32) -> Self {
        Self {
            sum: self.sum + other.sum * share,
            delay_moment: self.delay_moment + other.delay_moment * share,
            delay_weight: self.delay_weight + other.delay_weight * share,
        }
    }

    /// The covariance of a partial of power 1.
    pub fn at(&self, frequency_hz: f32) -> Covariance {
        let diffuse = DIFFUSE_WEIGHT + LEAST_DIFFUSE * self.sum.power();
        let mut image =
            (self.sum + Covariance::DIFFUSE * diffuse) * (self.sum.power() + diffuse).recip();
        image.cross *= Complex32::cis(-TAU * frequency_hz * self.delay_seconds());
        image
    }

    pub fn place(&self) -> Place {
        let image = self.at(0.0);
        let angle = image.right.sqrt().atan2(image.left.sqrt());
        Place {
            pan: 2.0 * angle / FRAC_PI_2 - 1.0,
            delay_seconds: self.delay_seconds(),
        }
    }
}

//! Rounds samples to integers, with dither at 16 bits, and keeps count of those that do not fit.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

/// With more bits, the rounding error lies under the noise of any converter.
const MOST_DITHERED_BITS: u16 = 16;

/// The samples that were beyond full scale.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clipping {
    samples: u64,
    peak: f32,
}

impl Clipping {
    pub fn has_happened(&self) -> bool {
        self.samples > 0
    }

    pub fn add(&mut self, other: Self) {
        self.samples += other.samples;
        self.peak = self.peak.max(other.peak);
    }
}

impl Display for Clipping {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "its samples beyond full scale ({}, up to {:+.2} dBFS) were clipped; --format wav keeps them",
            self.samples,
            20.0 * self.peak.log10()
        )
    }
}

pub struct Quantiser {
    full_scale: f64,
    dither: Option<Rng>,
    clipping: Clipping,
}

impl Quantiser {
    /// Files that will be played together need different seeds, or their dither adds up in phase.
    pub fn new(bits: u16, seed: u64) -> Self {
        Self {
            full_scale: f64::from(1 << (bits - 1)),
            dither: (bits <= MOST_DITHERED_BITS).then(|| Rng::with_seed(seed)),
            clipping: Clipping::default(),
        }
    }

    pub fn round(&mut self, sample: f32) -> i32 {
        let peak = sample.abs();
        if peak > 1.0 {
            self.clipping.add(Clipping { samples: 1, peak });
        }
        // Triangular noise makes the error independent of the signal. Silence has no error to hide.
        let noise = match &mut self.dither {
            Some(random) if sample != 0.0 => random.f64() - random.f64(),
            _ => 0.0,
        };
        let steps = (f64::from(sample) * self.full_scale + noise).round();
        steps.clamp(-self.full_scale, self.full_scale - 1.0) as i32
    }

    pub fn clipping(&self) -> Clipping {
        self.clipping
    }
}

//! The sidechain's last two thirds of a second, low-passed and at one rate whatever the input's.

use std::f32::consts::{PI, TAU};

use crate::Framing;
use crate::dsp::simd::Lanes;

/// Six samples in the shortest period, which is enough to interpolate between lags.
pub const RATE_HZ: i64 = 12_000;
/// Covers the longest guide delay, a window, and two of the longest periods.
pub const HISTORY_SAMPLES: usize = 8_192;
/// Passes the highest fundamental, and stops what 8 kHz could not carry.
const CUTOFF_HZ: f32 = 2_400.0;
const KERNEL_SECONDS: f32 = 0.0015;
/// The kernel is tabulated this finely, which keeps timing errors 40 dB under the signal.
const KERNEL_RATE_HZ: i64 = 512_000;
/// Bleed is mostly bass. One pole only, so that a pure 40 Hz still comes through.
const HIGH_PASS_HZ: f32 = 220.0;
/// Under -180 dBFS is silence, so that no product is ever denormal.
const SILENT_AMPLITUDE: f32 = 1e-9;
/// Sums are kept apart in this many lanes, so that the compiler can use SIMD.
pub const LANES: usize = 8;

/// The newest samples in one slice, for the price of writing each twice.
struct History {
    doubled: Vec<f32>,
    oldest: usize,
}

impl History {
    fn new(samples: usize) -> Self {
        Self {
            doubled: vec![0.0; 2 * samples],
            oldest: 0,
        }
    }

    fn push(&mut self, sample: f32) {
        let length = self.doubled.len() / 2;
        self.doubled[self.oldest] = sample;
        self.doubled[self.oldest + length] = sample;
        self.oldest += 1;
        if self.oldest == length {
            self.oldest = 0;
        }
    }

    fn samples(&self) -> &[f32] {
        &self.doubled[self.oldest..][..self.doubled.len() / 2]
    }
}

/// Its own samples are counted in *ticks*, to tell them from the input's.
pub struct Signal {
    input_rate_hz: i64,
    /// One row of taps for each position between two input samples.
    kernels: Vec<f32>,
    taps: usize,
    input: History,
    output: History,
    /// How far the input is past the next tick, in input samples times [`RATE_HZ`].
    overshoot: i64,
    rumble: f32,
    start_sample: i64,
    ticks: i64,
}

impl Signal {
    pub fn new(framing: &Framing) -> Self {
        let input_rate_hz = framing.sample_rate_hz as i64;
        let taps = (framing.samples(KERNEL_SECONDS) as usize).next_multiple_of(LANES);
        let rows = (KERNEL_RATE_HZ / input_rate_hz) as usize;
        let kernels = (0..rows * taps).map(|index| {
            let lateness = ((index / taps) as f32 + 0.5) / rows as f32;
            let offset = (index % taps) as f32 + lateness - taps as f32 / 2.0;
            let window = (PI * offset / taps as f32).cos().powi(2);
            window * (TAU * CUTOFF_HZ / framing.sample_rate_hz * offset).sin() / (PI * offset)
        });
        Self {
            input_rate_hz,
            kernels: kernels.collect(),
            taps,
            input: History::new(taps),
            output: History::new(HISTORY_SAMPLES),
            overshoot: -RATE_HZ,
            rumble: 0.0,
            start_sample: 0,
            ticks: 0,
        }
    }

    pub fn restart(&mut self, start_sample: i64) {
        self.input.doubled.fill(0.0);
        self.output.doubled.fill(0.0);
        self.overshoot = -RATE_HZ;
        self.rumble = 0.0;
        self.start_sample = start_sample;
        self.ticks = 0;
    }

    /// Takes one input sample, and calls `ticked` after each tick that it completes.
    #[inline]
    pub fn push(&mut self, sample: f32, mut ticked: impl FnMut(&Self)) {
        self.input.push(sample);
        self.overshoot += RATE_HZ;
        while self.overshoot >= 0 {
            let rows = KERNEL_RATE_HZ / self.input_rate_hz;
            let row = (self.overshoot * rows / RATE_HZ) as usize;
            let low = dot(&self.kernels[row * self.taps..], self.input.samples());
            let step = TAU * HIGH_PASS_HZ / RATE_HZ as f32;
            self.rumble = audible(self.rumble + (low - self.rumble) * step);
            self.output.push(audible(low - self.rumble));
            self.overshoot -= self.input_rate_hz;
            self.ticks += 1;
            ticked(self);
        }
    }

    /// How many ticks there have been.
    pub fn ticks(&self) -> i64 {
        self.ticks
    }

    /// The last [`HISTORY_SAMPLES`] ticks, oldest first.
    pub fn samples(&self) -> &[f32] {
        self.output.samples()
    }

    /// Where on the input's clock a tick's sound was.
    pub fn sample_of(&self, tick: i64) -> i64 {
        self.first_sample() + tick * self.input_rate_hz / RATE_HZ
    }

    pub fn tick_of(&self, sample: i64) -> i64 {
        (sample - self.first_sample()) * RATE_HZ / self.input_rate_hz
    }

    fn first_sample(&self) -> i64 {
        self.start_sample + 1 - self.taps as i64 / 2
    }
}

fn audible(sample: f32) -> f32 {
    if sample.abs() < SILENT_AMPLITUDE {
        0.0
    } else {
        sample
    }
}

/// Whole rows of samples. What does not fill a row is left out.
pub fn rows(samples: &[f32]) -> impl Iterator<Item = Lanes<LANES>> {
    samples.as_chunks().0.iter().copied().map(Lanes)
}

#[inline]
fn dot(left: &[f32], right: &[f32]) -> f32 {
    let products = rows(left)
        .zip(rows(right))
        .map(|(left, right)| left * right);
    products
        .fold(Lanes::ZERO, |sums, products| sums + products)
        .sum()
}

//! Two channels as one, such that channels of opposite polarity add up instead of cancelling.

use super::framing::Framing;
use super::simd::Lanes;
use super::strip::Cell;

/// Polarity is judged over a few periods of the lowest note.
const MEMORY_SECONDS: f32 = 0.05;
/// Unrelated channels stay under this correlation, so they do not flip to and fro.
const OPPOSED_CORRELATION: f32 = 0.5;
/// Keeps the means out of the denormal range.
const FAINTEST_POWER: f32 = 1e-30;

pub struct Downmix {
    step: f32,
    product: f32,
    power: f32,
    polarity: f32,
}

impl Downmix {
    pub fn new(framing: &Framing) -> Self {
        Self {
            step: (MEMORY_SECONDS * framing.sample_rate_hz).recip(),
            product: 0.0,
            power: 0.0,
            polarity: 1.0,
        }
    }

    pub fn reset(&mut self) {
        (self.product, self.power, self.polarity) = (0.0, 0.0, 1.0);
    }

    /// Adds `second` to `first`, or subtracts it.
    pub fn fold(&mut self, first: &mut [f32], second: &[f32]) {
        let keep = 1.0 - self.step;
        for (first, &second) in first.iter_mut().zip(second) {
            self.product = self.product * keep + (*first * second + FAINTEST_POWER);
            self.power =
                self.power * keep + (0.5 * (*first * *first + second * second) + FAINTEST_POWER);
            self.judge();
            *first += self.polarity * second;
        }
    }

    /// The same for less work, with one polarity throughout. It depends on how the sound is cut.
    pub fn fold_hop(&mut self, first: &mut [f32], second: &[f32]) {
        let (mut product, mut power) = (Cell::ZERO, Cell::ZERO);
        for (&first, &second) in first.as_chunks().0.iter().zip(second.as_chunks().0) {
            product += Lanes(first) * Lanes(second);
            power += Lanes(first).squared() + Lanes(second).squared();
        }
        let keep = (-self.step * first.len() as f32).exp();
        self.product = self.product * keep + (product.sum() + FAINTEST_POWER);
        self.power = self.power * keep + (0.5 * power.sum() + FAINTEST_POWER);
        self.judge();
        for (first, second) in first.iter_mut().zip(second) {
            *first += self.polarity * second;
        }
    }

    fn judge(&mut self) {
        if self.product * self.polarity < -OPPOSED_CORRELATION * self.power {
            self.polarity = -self.polarity;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Config, Mode};

    #[test]
    fn a_hop_of_either_polarity_adds_up() {
        let config = Config {
            sample_rate_hz: 48_000,
            channels: 2,
            mode: Mode::Live,
        };
        let tone: Vec<f32> = (0..270).map(|index| (0.1 * index as f32).sin()).collect();
        let times = |gain: f32| Vec::from_iter(tone.iter().map(|sample| gain * sample));
        for polarity in [1.0, -1.0] {
            let mut sum = tone.clone();
            Downmix::new(&Framing::new(config).unwrap()).fold_hop(&mut sum, &times(polarity));
            assert_eq!(sum, times(2.0));
        }
    }
}

//! A circular buffer of samples, addressed by their time.

use super::simd::add_row;

pub struct Ring {
    samples: Vec<f32>,
}

impl Ring {
    /// It is longer than asked for, so that a mask finds a time's place.
    pub fn new(length_samples: usize) -> Self {
        Self {
            samples: vec![0.0; length_samples.next_power_of_two()],
        }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// Adds `samples` to what is stored from `start_sample` on.
    pub fn add(&mut self, start_sample: i64, samples: &[f32]) {
        let (first, second) = self.span(start_sample, samples.len());
        let (early, late) = samples.split_at(first.len());
        for (stored, samples) in [(first, early), (second, late)] {
            add_row(stored, samples);
        }
    }

    /// Moves the samples from `start_sample` on into `samples`, leaving zeros.
    pub fn take(&mut self, start_sample: i64, samples: &mut [f32]) {
        let (first, second) = self.span(start_sample, samples.len());
        let (early, late) = samples.split_at_mut(first.len());
        for (stored, samples) in [(first, early), (second, late)] {
            if !stored.is_empty() {
                samples.copy_from_slice(stored);
                stored.fill(0.0);
            }
        }
    }

    fn span(&mut self, start_sample: i64, length: usize) -> (&mut [f32], &mut [f32]) {
        let start = start_sample as usize & (self.samples.len() - 1);
        let (before, after) = self.samples.split_at_mut(start);
        let unwrapped = length.min(after.len());
        (&mut after[..unwrapped], &mut before[..length - unwrapped])
    }
}

//! The input, delayed by the latency, kept outside the engine so that it outlives a reset or a
//! fault there.

pub struct Delay {
    samples: Vec<f32>,
    oldest: usize,
}

impl Delay {
    pub fn new(length_samples: usize) -> Self {
        Self {
            samples: vec![0.0; length_samples],
            oldest: 0,
        }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// Samples that are not finite come out as silence.
    pub fn process(&mut self, input: &[f32], mut output: &mut [f32]) {
        let mut input = input.iter();
        while !output.is_empty() {
            let length = output.len().min(self.samples.len() - self.oldest);
            let stored = &mut self.samples[self.oldest..][..length];
            output[..length].copy_from_slice(stored);
            for (stored, &sample) in stored.iter_mut().zip(&mut input) {
                *stored = if sample.is_finite() { sample } else { 0.0 };
            }
            output = &mut output[length..];
            self.oldest = (self.oldest + length) % self.samples.len();
        }
    }
}

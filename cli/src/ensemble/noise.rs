//! White noise that is the same on every run.

/// A linear congruential generator with Knuth's constants, and its seed.
pub struct Noise(pub u64);

impl Noise {
    /// From -1 to 1.
    pub fn next(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        self.0 as i64 as f64 / i64::MAX as f64
    }
}

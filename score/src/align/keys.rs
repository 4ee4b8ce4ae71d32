//! A value for each semitone: the form in which the recording and the score are compared.

use crate::features::KEYS;

pub type Keys = [f32; KEYS];

pub const NO_KEYS: Keys = [0.0; KEYS];
/// Sums that are kept apart, so that the compiler may work on them at once.
const LANES: usize = 8;

pub fn dot(a: &Keys, b: &Keys) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(b.as_chunks::<LANES>().0)
    {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}

pub fn length(keys: &Keys) -> f32 {
    dot(keys, keys).sqrt()
}

pub fn scaled(keys: &Keys, factor: f32) -> Keys {
    keys.map(|value| value * factor)
}

/// Each value's mean with those up to `reach` semitones away.
pub fn smoothed(keys: &Keys, reach: usize) -> Keys {
    let mut sums = [0.0f64; KEYS + 1];
    for (key, &value) in keys.iter().enumerate() {
        sums[key + 1] = sums[key] + f64::from(value);
    }
    std::array::from_fn(|key| {
        let (from, to) = (key.saturating_sub(reach), (key + reach + 1).min(KEYS));
        (sums[to] - sums[from]) as f32 / (to - from) as f32
    })
}

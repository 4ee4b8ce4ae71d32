//! A value for each semitone: the form in which the recording and the score are compared.

use crate::features::KEYS;

pub type Keys = [f32; KEYS];

pub const NO_KEYS: Keys = [0.0; KEYS];

pub fn length(keys: &Keys) -> f32 {
    keys.iter().map(|value| value * value).sum::<f32>().sqrt()
}

pub fn add_scaled(sum: &mut Keys, keys: &Keys, factor: f32) {
    (sum.iter_mut().zip(keys)).for_each(|(sum, value)| *sum += factor * value);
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

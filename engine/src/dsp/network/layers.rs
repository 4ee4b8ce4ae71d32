//! The layers that are built on a dense one: a filter across neighbours, and a gated memory.

use super::dense::{Dense, Weights};
use crate::dsp::simd::Lanes;

/// The filters reach two places to each side.
const TAPS: usize = 5;

/// A residual block: each channel is filtered across its neighbours, then the channels are mixed.
pub struct Convolution<const WIDTH: usize> {
    taps: [Lanes<WIDTH>; TAPS],
    dense: Dense<WIDTH, WIDTH>,
}

impl<const WIDTH: usize> Convolution<WIDTH> {
    pub fn new(weights: &mut Weights<'_>) -> Self {
        Self {
            taps: std::array::from_fn(|_| weights.row()),
            dense: Dense::new(weights),
        }
    }

    /// The places form a ring, as pitch candidates do.
    #[inline(always)]
    pub fn apply(&self, values: &mut [Lanes<WIDTH>], scratch: &mut [Lanes<WIDTH>]) {
        let count = values.len();
        for (place, filtered) in scratch[..count].iter_mut().enumerate() {
            let mut sum = Lanes::ZERO;
            for (tap, weights) in self.taps.iter().enumerate() {
                let shifted = place + tap;
                let neighbour = match shifted.checked_sub(TAPS / 2) {
                    Some(inside) if inside < count => inside,
                    _ => (shifted + TAPS * count - TAPS / 2) % count,
                };
                sum += values[neighbour] * *weights;
            }
            *filtered = sum;
        }
        self.dense.apply(
            &scratch[..count],
            values,
            #[inline(always)]
            |mixed, value| *value += rectified(mixed),
        );
    }
}

/// The minimal gated recurrent unit of Feng, Tung, Ahmed, Bengio and Hajimirsadeghi, "Were RNNs All
/// We Needed?". `BOTH` is twice the size of its state: the gates, then what they let in.
pub struct Recurrence<const IN: usize, const BOTH: usize>(Dense<IN, BOTH>);

impl<const IN: usize, const BOTH: usize> Recurrence<IN, BOTH> {
    pub fn new(weights: &mut Weights<'_>) -> Self {
        Self(Dense::new(weights))
    }

    /// `log_pace` slows the gates in a mode with more frames, so that memories last as long.
    #[inline(always)]
    pub fn apply<const STATE: usize>(
        &self,
        inputs: &[Lanes<IN>],
        states: &mut [Lanes<STATE>],
        log_pace: f32,
    ) {
        self.0.apply(
            inputs,
            states,
            #[inline(always)]
            |both, state| {
                let gates = sigmoid(Lanes::load(&both.0, 0) + log_pace);
                *state += (Lanes::load(&both.0, STATE) - *state) * gates;
            },
        );
    }
}

#[inline(always)]
pub fn rectified<const N: usize>(values: Lanes<N>) -> Lanes<N> {
    values.max(Lanes::ZERO)
}

#[inline(always)]
pub fn sigmoid<const N: usize>(logits: Lanes<N>) -> Lanes<N> {
    ((logits * -1.0).exponential() + 1.0).recip()
}

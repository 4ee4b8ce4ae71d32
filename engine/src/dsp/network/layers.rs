//! The three kinds of layer: dense, a filter across neighbours, and a gated memory.

use crate::dsp::simd::Lanes;

/// The filters reach two places to each side.
const TAPS: usize = 5;
/// This many sums stay in AVX2's registers.
const SUMS_IN_REGISTERS: usize = 64;

/// Trained numbers in bfloat16, in the order in which the layers are built.
pub struct Weights<'a>(pub &'a [u8]);

impl Weights<'_> {
    fn row<const N: usize>(&mut self) -> Lanes<N> {
        let mut row = Lanes::ZERO;
        for value in &mut row.0 {
            if let Some((bytes, rest)) = self.0.split_first_chunk() {
                *value = f32::from_bits(u32::from(u16::from_le_bytes(*bytes)) << 16);
                self.0 = rest;
            }
        }
        row
    }
}

pub struct Dense<const IN: usize, const OUT: usize> {
    bias: Lanes<OUT>,
    rows: Box<[Lanes<OUT>]>,
}

impl<const IN: usize, const OUT: usize> Dense<IN, OUT> {
    pub fn new(weights: &mut Weights<'_>) -> Self {
        Self {
            bias: weights.row(),
            rows: (0..IN).map(|_| weights.row()).collect(),
        }
    }

    #[inline(always)]
    pub fn of(&self, input: &Lanes<IN>) -> Lanes<OUT> {
        let [output] = self.of_each([input]);
        output
    }

    /// Hands each input's result to `finish`, with the output in the same place.
    #[inline(always)]
    pub fn apply<Output>(
        &self,
        inputs: &[Lanes<IN>],
        outputs: &mut [Output],
        finish: impl Fn(Lanes<OUT>, &mut Output),
    ) {
        if 2 * OUT > SUMS_IN_REGISTERS {
            for (input, output) in inputs.iter().zip(outputs) {
                finish(self.of(input), output);
            }
            return;
        }
        // Two at a time share each load of the weights. Places come in even numbers.
        let pairs = outputs.as_chunks_mut().0;
        for (inputs, [first, second]) in inputs.as_chunks::<2>().0.iter().zip(pairs) {
            let results = self.of_each(inputs.each_ref());
            finish(results[0], first);
            finish(results[1], second);
        }
    }

    #[inline(always)]
    fn of_each<const COUNT: usize>(&self, inputs: [&Lanes<IN>; COUNT]) -> [Lanes<OUT>; COUNT] {
        let mut sums = [self.bias; COUNT];
        for (index, row) in self.rows.iter().enumerate().take(IN) {
            for (sum, input) in sums.iter_mut().zip(inputs) {
                *sum += *row * input.0[index];
            }
        }
        sums
    }
}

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

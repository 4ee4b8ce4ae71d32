//! A dense layer. It multiplies 16-bit whole numbers, of which SIMD does twice as many at a time.

#[cfg(target_arch = "aarch64")]
#[path = "neon.rs"]
mod neon;

use crate::dsp::simd::Lanes;

/// Inputs reach 128 in these steps, weights 16 in these, and sums 4096. Trained ones stay well under.
pub const STEPS_PER_INPUT: f32 = 256.0;
const STEPS_PER_WEIGHT: f32 = 2048.0;
pub const STEPS_PER_SUM: f32 = STEPS_PER_INPUT * STEPS_PER_WEIGHT;
/// The outputs that one [`Block`] serves.
pub const BLOCK_OUTPUTS: usize = 8;

/// Trained numbers in bfloat16, in the order in which the layers are built.
pub struct Weights<'a>(pub &'a [u8]);

impl Weights<'_> {
    pub fn row<const N: usize>(&mut self) -> Lanes<N> {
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

/// For each of some outputs, the weights of two neighbouring inputs.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Block(pub [[i16; 2]; BLOCK_OUTPUTS]);

/// `IN` is a multiple of 16. `OUT` is 4, 8, 16 or a multiple of 32.
pub struct Dense<const IN: usize, const OUT: usize> {
    bias: Lanes<OUT>,
    /// For each pair of inputs, the blocks of all outputs.
    blocks: Box<[Block]>,
}

impl<const IN: usize, const OUT: usize> Dense<IN, OUT> {
    const BLOCKS_PER_PAIR: usize = OUT.div_ceil(BLOCK_OUTPUTS);

    pub fn new(weights: &mut Weights<'_>) -> Self {
        let bias = weights.row();
        let mut blocks = vec![Block([[0; 2]; BLOCK_OUTPUTS]); IN / 2 * Self::BLOCKS_PER_PAIR];
        for input in 0..IN {
            for (output, weight) in weights.row::<OUT>().0.into_iter().enumerate() {
                let block = &mut blocks[input / 2 * Self::BLOCKS_PER_PAIR + output / BLOCK_OUTPUTS];
                block.0[output % BLOCK_OUTPUTS][input % 2] = whole(weight * STEPS_PER_WEIGHT);
            }
        }
        Self {
            bias,
            blocks: blocks.into(),
        }
    }

    #[inline(always)]
    pub fn of(&self, input: &Lanes<IN>) -> Lanes<OUT> {
        let mut output = [Lanes::ZERO];
        self.write(std::slice::from_ref(input), &mut output);
        output[0]
    }

    /// Hands each input's result to `finish`, with the output in the same place.
    #[inline(always)]
    pub fn apply<Output>(
        &self,
        inputs: &[Lanes<IN>],
        outputs: &mut [Output],
        finish: impl Fn(Lanes<OUT>, &mut Output),
    ) {
        /// Few enough for their results to stay in the nearest cache.
        const BATCH: usize = 8;
        let mut results = [Lanes::ZERO; BATCH];
        for (inputs, outputs) in inputs.chunks(BATCH).zip(outputs.chunks_mut(BATCH)) {
            self.write(inputs, &mut results);
            for (result, output) in results.iter().zip(outputs) {
                finish(*result, output);
            }
        }
    }

    #[inline(never)]
    pub fn write(&self, inputs: &[Lanes<IN>], results: &mut [Lanes<OUT>]) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the instructions that this is compiled for.
            return unsafe { super::avx2::write(&self.blocks, &self.bias, inputs, results) };
        }
        #[cfg(target_arch = "aarch64")]
        if cfg!(target_feature = "neon") {
            // SAFETY: the whole program is compiled for these instructions.
            return unsafe { neon::write(&self.blocks, &self.bias, inputs, results) };
        }
        for (input, result) in inputs.iter().zip(results) {
            *result = self.plainly(input);
        }
    }

    fn plainly(&self, input: &Lanes<IN>) -> Lanes<OUT> {
        let mut sums = [0i32; OUT];
        let steps = input.0.map(|value| whole(value * STEPS_PER_INPUT));
        let rows = self.blocks.chunks_exact(Self::BLOCKS_PER_PAIR);
        for (&[first, second], row) in steps.as_chunks().0.iter().zip(rows) {
            for (sums, block) in sums.chunks_mut(BLOCK_OUTPUTS).zip(row) {
                for (sum, weights) in sums.iter_mut().zip(block.0) {
                    *sum = sum
                        .wrapping_add(i32::from(first) * i32::from(weights[0]))
                        .wrapping_add(i32::from(second) * i32::from(weights[1]));
                }
            }
        }
        Lanes::from_fn(|output| sums[output] as f32) / STEPS_PER_SUM + self.bias
    }
}

/// The nearest that 16 bits hold.
fn whole(value: f32) -> i16 {
    value.round_ties_even() as i16
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<const IN: usize, const OUT: usize>() {
        let mut chance = fastrand::Rng::with_seed(1);
        let mut draw = |reach: f32| reach * (2.0 * chance.f32() - 1.0);
        let bytes: Vec<u8> = (0..(IN + 1) * OUT)
            .flat_map(|_| ((draw(2.0).to_bits() >> 16) as u16).to_le_bytes())
            .collect();
        let inputs: Vec<_> = (0..11)
            .map(|_| Lanes([(); IN].map(|()| draw(20.0))))
            .collect();
        let (dense, mut outputs) = (
            Dense::<IN, OUT>::new(&mut Weights(&bytes)),
            [Lanes::ZERO; 11],
        );
        dense.apply(&inputs, &mut outputs, |sum, output| *output = sum);
        for (input, output) in inputs.iter().zip(outputs) {
            assert_eq!(output, dense.plainly(input));
            let mut weights = Weights(&bytes);
            let bias = weights.row();
            let exact = (input.0.iter()).fold(bias, |sum, &value| sum + weights.row() * value);
            assert!((output - exact).0.iter().all(|error| error.abs() < 0.05));
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_sums_and_they_are_close_to_exact() {
        check::<16, 32>();
        check::<48, 32>();
        check::<64, 128>();
        check::<32, 4>();
    }
}

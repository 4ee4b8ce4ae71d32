//! The dense layer's sums in NEON, which every 64-bit Arm processor has.

use std::arch::aarch64::*;

use bytemuck::cast;

use crate::dsp::network::dense::{BLOCK_OUTPUTS, Block, STEPS_PER_INPUT, STEPS_PER_SUM};
use crate::dsp::simd::Lanes;

/// The sums of this many blocks, for two inputs, stay in registers beside the weights.
const BLOCKS_AT_ONCE: usize = 2;
/// The whole numbers that one register holds.
const REGISTER_STEPS: usize = 8;
/// The sums that one register holds.
const REGISTER_SUMS: usize = 4;

/// NEON cannot add neighbouring products as it multiplies. So each weight of a block has a sum of
/// its own, and neighbours are added once, at the end.
type BlockSums = [[int32x4_t; 2]; 2];

#[target_feature(enable = "neon")]
pub fn write<const IN: usize, const OUT: usize>(
    blocks: &[Block],
    bias: &Lanes<OUT>,
    inputs: &[Lanes<IN>],
    results: &mut [Lanes<OUT>],
) {
    // Two at a time share each load of the weights.
    for (inputs, results) in inputs.chunks(2).zip(results.chunks_mut(2)) {
        if let (Some(inputs), Some(results)) = (inputs.first_chunk(), results.first_chunk_mut()) {
            write_each::<IN, OUT, 2>(blocks, bias, inputs, results);
        } else if let (Some(input), Some(result)) =
            (inputs.first_chunk(), results.first_chunk_mut())
        {
            write_each::<IN, OUT, 1>(blocks, bias, input, result);
        }
    }
}

#[target_feature(enable = "neon")]
#[inline]
fn write_each<const IN: usize, const OUT: usize, const COUNT: usize>(
    blocks: &[Block],
    bias: &Lanes<OUT>,
    inputs: &[Lanes<IN>; COUNT],
    results: &mut [Lanes<OUT>; COUNT],
) {
    let mut steps = [[0; IN]; COUNT];
    for (input, steps) in inputs.iter().zip(&mut steps) {
        for (values, steps) in input.0.as_chunks().0.iter().zip(steps.as_chunks_mut().0) {
            *steps = whole(values);
        }
    }
    let per_pair = OUT.div_ceil(BLOCK_OUTPUTS);
    let at_once = BLOCKS_AT_ONCE.min(per_pair);
    let Some(blocks) = blocks.get(..IN / 2 * per_pair) else {
        return;
    };
    for first in (0..per_pair).step_by(at_once) {
        let mut sums = [[[[vdupq_n_s32(0); 2]; 2]; BLOCKS_AT_ONCE]; COUNT];
        for (pair, row) in blocks.chunks_exact(per_pair).enumerate() {
            for (sums, steps) in sums.iter_mut().zip(&steps) {
                let both = vreinterpretq_s16_s32(vdupq_n_s32(cast(steps.as_chunks::<2>().0[pair])));
                for (sums, block) in sums.iter_mut().zip(&row[first..first + at_once]) {
                    add_products(sums, both, block);
                }
            }
        }
        for (sums, result) in sums.iter().zip(&mut *results) {
            let registers = sums[..at_once].as_flattened();
            let start = first * BLOCK_OUTPUTS;
            let biases = bias.0[start..].as_chunks().0;
            let values = result.0[start..].as_chunks_mut().0;
            for ((&[low, high], bias), values) in registers.iter().zip(biases).zip(values) {
                *values = finish(vpaddq_s32(low, high), bias);
            }
        }
    }
}

#[target_feature(enable = "neon")]
#[inline]
fn add_products(sums: &mut BlockSums, both: int16x8_t, block: &Block) {
    let registers = block.0.as_flattened().as_chunks::<REGISTER_STEPS>().0;
    for ([low, high], weights) in sums.iter_mut().zip(registers) {
        // SAFETY: the array is as long as the register.
        let weights = unsafe { vld1q_s16(weights.as_ptr()) };
        *low = vmlal_s16(*low, vget_low_s16(both), vget_low_s16(weights));
        *high = vmlal_high_s16(*high, both, weights);
    }
}

#[target_feature(enable = "neon")]
#[inline]
fn finish(sums: int32x4_t, bias: &[f32; REGISTER_SUMS]) -> [f32; REGISTER_SUMS] {
    let products = vmulq_n_f32(vcvtq_f32_s32(sums), STEPS_PER_SUM.recip());
    let mut values = [0.0; REGISTER_SUMS];
    // SAFETY: both arrays are as long as the register.
    unsafe {
        vst1q_f32(
            values.as_mut_ptr(),
            vaddq_f32(products, vld1q_f32(bias.as_ptr())),
        )
    };
    values
}

#[target_feature(enable = "neon")]
#[inline]
fn whole(values: &[f32; REGISTER_STEPS]) -> [i16; REGISTER_STEPS] {
    // SAFETY: the array is as long as two registers.
    let float32x4x2_t(low, high) = unsafe { vld1q_f32_x2(values.as_ptr()) };
    let packed = vqmovn_high_s32(
        vqmovn_s32(vcvtnq_s32_f32(vmulq_n_f32(low, STEPS_PER_INPUT))),
        vcvtnq_s32_f32(vmulq_n_f32(high, STEPS_PER_INPUT)),
    );
    let mut steps = [0; REGISTER_STEPS];
    // SAFETY: the array is as long as the register.
    unsafe { vst1q_s16(steps.as_mut_ptr(), packed) };
    steps
}

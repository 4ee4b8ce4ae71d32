//! The dense layer's sums in AVX2. The compiler does not find these instructions by itself.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::dense::{BLOCK_OUTPUTS, Block, STEPS_PER_INPUT, STEPS_PER_SUM};
use crate::dsp::simd::Lanes;

/// The sums of this many blocks, for two inputs, stay in registers beside the weights.
const BLOCKS_AT_ONCE: usize = 4;
/// The whole numbers that one register holds.
const REGISTER_STEPS: usize = 16;

#[target_feature(enable = "avx2")]
pub fn write<const IN: usize, const OUT: usize>(
    blocks: &[Block],
    bias: &Lanes<OUT>,
    inputs: &[Lanes<IN>],
    results: &mut [Lanes<OUT>],
) {
    // Two at a time share each load of the weights.
    let (pairs, last) = inputs.as_chunks::<2>();
    for (inputs, results) in pairs.iter().zip(results.as_chunks_mut().0) {
        write_each(blocks, bias, inputs, results);
    }
    if let (Some(input), Some(result)) = (last.first(), results.get_mut(2 * pairs.len())) {
        write_each(
            blocks,
            bias,
            std::array::from_ref(input),
            std::array::from_mut(result),
        );
    }
}

#[target_feature(enable = "avx2")]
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
            *steps = whole(*values);
        }
    }
    let per_pair = OUT.div_ceil(BLOCK_OUTPUTS);
    let at_once = BLOCKS_AT_ONCE.min(per_pair);
    let Some(blocks) = blocks.get(..IN / 2 * per_pair) else {
        return;
    };
    for first in (0..per_pair).step_by(at_once) {
        let mut sums = [[_mm256_setzero_si256(); BLOCKS_AT_ONCE]; COUNT];
        for (pair, row) in blocks.chunks_exact(per_pair).enumerate() {
            for (sums, steps) in sums.iter_mut().zip(&steps) {
                let both = _mm256_set1_epi32(cast(steps.as_chunks::<2>().0[pair]));
                for (sum, block) in sums.iter_mut().zip(&row[first..first + at_once]) {
                    *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(both, cast(block.0)));
                }
            }
        }
        let scale = _mm256_set1_ps(STEPS_PER_SUM.recip());
        for (sums, result) in sums.iter().zip(&mut *results) {
            for (block, &sum) in sums.iter().enumerate().take(at_once) {
                let (start, width) = ((first + block) * BLOCK_OUTPUTS, BLOCK_OUTPUTS.min(OUT));
                let mut values = [0.0; BLOCK_OUTPUTS];
                values[..width].copy_from_slice(&bias.0[start..start + width]);
                let product = _mm256_mul_ps(_mm256_cvtepi32_ps(sum), scale);
                values = cast(_mm256_add_ps(product, cast(values)));
                result.0[start..start + width].copy_from_slice(&values[..width]);
            }
        }
    }
}

#[target_feature(enable = "avx2")]
#[inline]
fn whole(values: [f32; REGISTER_STEPS]) -> [i16; REGISTER_STEPS] {
    /// Packing leaves the middle two quarters swapped.
    const QUARTERS_IN_ORDER: i32 = 0b11_01_10_00;
    let [low, high]: [__m256; 2] = cast(values);
    let scale = _mm256_set1_ps(STEPS_PER_INPUT);
    let packed = _mm256_packs_epi32(
        _mm256_cvtps_epi32(_mm256_mul_ps(low, scale)),
        _mm256_cvtps_epi32(_mm256_mul_ps(high, scale)),
    );
    cast(_mm256_permute4x64_epi64::<QUARTERS_IN_ORDER>(packed))
}

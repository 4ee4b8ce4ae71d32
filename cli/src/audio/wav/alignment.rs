//! Tells at which end of a 32-bit word its 24 bits are. Programs differ, and a plain format chunk
//! does not say, so the samples must.

use std::io::{Read, Seek};
use std::ops::Range;

use anyhow::{Result, bail};

use crate::audio::bytes::read_at;
use crate::audio::pcm::{Coding, Encoding};

const WORD_BYTES: usize = 4;
/// The first stretch of this size that has sound in it decides.
const STRETCH_BYTES: u64 = 1 << 16;

/// Turns samples that may be low-aligned into plain ones, unless they show themselves to be so.
pub fn settle(
    file: &mut (impl Read + Seek),
    encoding: &mut Encoding,
    data: Range<u64>,
) -> Result<()> {
    let Coding::LowAligned(unused_bits) = encoding.coding else {
        return Ok(());
    };
    let is_high = |word: u32| word.trailing_zeros() >= u8::BITS;
    // The unused bits are zero, or repeat the sign.
    let is_low =
        |word: u32| word.leading_zeros() >= unused_bits || word.leading_ones() > unused_bits;
    for start in data.clone().step_by(STRETCH_BYTES as usize) {
        let bytes = read_at(file, start, STRETCH_BYTES.min(data.end - start))?;
        let words = || {
            bytes
                .chunks_exact(WORD_BYTES)
                .map(|word| encoding.byte_order.number(word) as u32)
        };
        match (words().all(is_high), words().all(is_low)) {
            (true, true) => {}
            (true, false) => break,
            (false, true) => return Ok(()),
            (false, false) => {
                bail!("the WAV header contradicts its samples, which use all of their 32 bits")
            }
        }
    }
    encoding.coding = Coding::Signed;
    Ok(())
}

//! Reads a WAV file's format chunk.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use crate::audio::bytes::ByteOrder;
use crate::audio::pcm::{Coding, Encoding};
use crate::audio::speakers::{self, Speakers};
use crate::audio::unsupported;

const INTEGER_TAG: u64 = 1;
const MICROSOFT_ADPCM_TAG: u64 = 2;
const FLOAT_TAG: u64 = 3;
const A_LAW_TAG: u64 = 6;
const MU_LAW_TAG: u64 = 7;
const IMA_ADPCM_TAG: u64 = 0x11;
const MP2_TAG: u64 = 0x50;
const MP3_TAG: u64 = 0x55;
const EXTENSIBLE_TAG: u64 = 0xfffe;

pub enum Content {
    Pcm(Encoding),
    /// The data chunk holds an MP2 or MP3 stream.
    Mpeg,
    Adpcm,
}

pub fn parse(chunk: &[u8], byte_order: ByteOrder) -> Result<(Content, Option<Speakers>)> {
    let field = |place: Range<usize>| {
        byte_order
            .field(chunk, place)
            .context("the WAV file's format chunk is cut short")
    };
    let (tag, speakers) = match field(0..2)? {
        // Big-endian files differ on which half of this word holds the tag.
        EXTENSIBLE_TAG => (
            field(24..26)? | field(26..28)?,
            Some(speakers::from_mask(field(20..24)?)),
        ),
        tag => (tag, None),
    };
    let (channels, sample_rate_hz) = (field(2..4)? as usize, field(4..8)? as u32);
    let (frame_bytes, bits) = (field(12..14)? as usize, field(14..16).unwrap_or(0) as usize);
    ensure!(
        channels > 0,
        "the WAV header says that there are no channels"
    );
    let (coding, sample_bytes) = match (tag, bits) {
        (INTEGER_TAG, 1..=8) => (Coding::Unsigned, 1),
        (INTEGER_TAG, 17..=24) if frame_bytes == 4 * channels => {
            (Coding::LowAligned(32 - bits as u32), 4)
        }
        (INTEGER_TAG, _) => (Coding::Signed, bits.div_ceil(8)),
        (FLOAT_TAG, _) => (Coding::Float, bits / 8),
        (A_LAW_TAG, _) => (Coding::ALaw, 1),
        (MU_LAW_TAG, _) => (Coding::MuLaw, 1),
        (MP2_TAG | MP3_TAG, _) => return Ok((Content::Mpeg, None)),
        (MICROSOFT_ADPCM_TAG | IMA_ADPCM_TAG, _) => return Ok((Content::Adpcm, None)),
        _ => return Err(unsupported::wav_codec(tag)),
    };
    let encoding = Encoding {
        sample_rate_hz,
        channels,
        sample_bytes,
        coding,
        byte_order,
    }
    .checked()?;
    ensure!(
        frame_bytes == encoding.frame_bytes(),
        "the WAV header contradicts itself: {channels} channels of {bits} bits do not take {frame_bytes} bytes"
    );
    Ok((Content::Pcm(encoding), speakers))
}

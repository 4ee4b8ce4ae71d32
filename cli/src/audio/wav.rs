//! Finds the samples in a WAV file. Symphonia reads neither RF64, nor big-endian files, nor the
//! unfinished ones that a crashed recorder or a pipe leaves. No size in a header is trusted.

use std::io::{Read, Seek, SeekFrom};
use std::ops::{Range, RangeInclusive};

use anyhow::{Context, Result, bail, ensure};

use super::{Format, read_at};

/// Where the time reference lies in the body of a broadcast WAV's `bext` chunk.
pub const TIME_REFERENCE_FIELD: Range<usize> = 338..346;
const CHUNK_HEADER_BYTES: u64 = 8;
/// `RIFF`, a size and `WAVE`.
const FILE_HEADER_BYTES: u64 = 12;
/// As much of a `fmt ` or `ds64` chunk as matters here.
const LONGEST_DESCRIPTION_BYTES: u64 = 40;
/// Real files have a few dozen chunks at most. A file of zeros would have millions.
const MOST_CHUNKS: usize = 10_000;
/// What programs write in place of a size that they do not know yet.
const UNKNOWN_SIZES: [RangeInclusive<u64>; 4] = [
    0..=0,
    0x7fff_0000..=0x8000_0000,
    0xffff_0000..=0xffff_ffff,
    u64::MAX..=u64::MAX,
];
const INTEGER_TAG: u64 = 1;
const FLOAT_TAG: u64 = 3;
const A_LAW_TAG: u64 = 6;
const MU_LAW_TAG: u64 = 7;
const EXTENSIBLE_TAG: u64 = 0xfffe;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The unsigned number in up to eight bytes.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Coding {
    Integer,
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub sample_bytes: usize,
    pub coding: Coding,
    pub byte_order: ByteOrder,
}

pub struct Layout {
    pub encoding: Encoding,
    /// Where in the file the samples are.
    pub data: Range<u64>,
    time_reference_samples: Option<u64>,
}

impl Layout {
    pub fn format(&self) -> Format {
        let Encoding {
            sample_rate_hz,
            channels,
            sample_bytes,
            ..
        } = self.encoding;
        let samples = (self.data.end - self.data.start) / (channels * sample_bytes) as u64;
        Format {
            samples: Some(samples),
            time_reference_samples: self.time_reference_samples,
            ..Format::new(sample_rate_hz, channels)
        }
    }
}

/// `None` for anything but a WAV file in which each sample has bytes of its own.
pub fn read_header(
    file: &mut (impl Read + Seek),
    warnings: &mut Vec<String>,
) -> Result<Option<Layout>> {
    let header = read_at(file, 0, FILE_HEADER_BYTES)?;
    let order = match (header.get(..4), header.get(8..)) {
        (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE")) => ByteOrder::Little,
        (Some(b"RIFX"), Some(b"WAVE")) => ByteOrder::Big,
        _ => return Ok(None),
    };
    let (mut encoding, mut data, mut long_size) = (None, None, None);
    let mut time_reference_samples = None;
    let mut position = FILE_HEADER_BYTES;
    for _ in 0..MOST_CHUNKS {
        let chunk = read_at(file, position, CHUNK_HEADER_BYTES)?;
        if chunk.len() < CHUNK_HEADER_BYTES as usize {
            break;
        }
        let (start, mut size) = (position + CHUNK_HEADER_BYTES, order.number(&chunk[4..]));
        let description_bytes = size.min(LONGEST_DESCRIPTION_BYTES);
        match &chunk[..4] {
            b"ds64" => {
                long_size = read_at(file, start, description_bytes)?
                    .get(8..16)
                    .map(|size| order.number(size))
            }
            b"fmt " if encoding.is_none() => {
                match read_encoding(&read_at(file, start, description_bytes)?, order)? {
                    None => return Ok(None),
                    plain => encoding = plain,
                }
            }
            b"bext" => {
                time_reference_samples =
                    read_at(file, start, size.min(TIME_REFERENCE_FIELD.end as u64))?
                        .get(TIME_REFERENCE_FIELD)
                        .map(|field| order.number(field))
            }
            b"data" if data.is_none() => {
                let claimed = long_size
                    .filter(|_| size == u64::from(u32::MAX))
                    .unwrap_or(size);
                size = data_bytes(file, start, claimed, warnings)?;
                data = Some(start..start + size);
            }
            _ => {}
        }
        position = after_padding(file, start + size, size)?;
    }
    let encoding =
        encoding.context("the WAV file is cut short or damaged: it has no format chunk")?;
    let data = data.context("the WAV file is cut short or damaged: it has no data chunk")?;
    Ok(Some(Layout {
        encoding,
        data,
        time_reference_samples,
    }))
}

fn read_encoding(chunk: &[u8], byte_order: ByteOrder) -> Result<Option<Encoding>> {
    let field = |bytes: Range<usize>| {
        let bytes = chunk
            .get(bytes)
            .context("the WAV file's format chunk is cut short");
        bytes.map(|bytes| byte_order.number(bytes))
    };
    let tag = match field(0..2)? {
        // Big-endian files differ on which half of this word holds the tag.
        EXTENSIBLE_TAG => field(24..26)? | field(26..28)?,
        tag => tag,
    };
    let (channels, sample_rate_hz) = (field(2..4)? as usize, field(4..8)? as u32);
    let (frame_bytes, bits) = (field(12..14)? as usize, field(14..16)? as usize);
    ensure!(
        channels > 0,
        "the WAV header says that there are no channels"
    );
    let sample_bytes = frame_bytes / channels;
    let coding = match (tag, bits) {
        (INTEGER_TAG, 1..=64) => Coding::Integer,
        (FLOAT_TAG, 32 | 64) => Coding::Float,
        (A_LAW_TAG, 8) => Coding::ALaw,
        (MU_LAW_TAG, 8) => Coding::MuLaw,
        (INTEGER_TAG | FLOAT_TAG, _) => bail!("WAV samples of {bits} bits are not supported"),
        _ => return Ok(None),
    };
    ensure!(
        frame_bytes == channels * bits.div_ceil(8),
        "the WAV header contradicts itself: {channels} channels of {bits} bits do not take {frame_bytes} bytes"
    );
    Ok(Some(Encoding {
        sample_rate_hz,
        channels,
        sample_bytes,
        coding,
        byte_order,
    }))
}

/// The size of the samples from `start` on. A size that was never filled in, or was last filled in
/// before the recording ended, shows in that no chunk or tag follows it.
fn data_bytes(
    file: &mut (impl Read + Seek),
    start: u64,
    claimed: u64,
    warnings: &mut Vec<String>,
) -> Result<u64> {
    let present = file.seek(SeekFrom::End(0))?.saturating_sub(start);
    if claimed <= present && ends_data(file, start, claimed, present)? {
        return Ok(claimed);
    }
    if !UNKNOWN_SIZES.iter().any(|sizes| sizes.contains(&claimed)) {
        warnings.push(format!(
            "its header promises {claimed} bytes of audio, but it holds {present}; those are used"
        ));
    }
    Ok(present)
}

fn ends_data(
    file: &mut (impl Read + Seek),
    start: u64,
    claimed: u64,
    present: u64,
) -> Result<bool> {
    let position = after_padding(file, start + claimed, claimed)?;
    let next = read_at(file, position, CHUNK_HEADER_BYTES)?;
    let Some((name, size)) = next.split_at_checked(4).filter(|(_, size)| size.len() == 4) else {
        return Ok(true);
    };
    let fits = [ByteOrder::Little, ByteOrder::Big]
        .iter()
        .any(|order| order.number(size) <= present - claimed);
    let is_chunk = fits
        && name
            .iter()
            .all(|&letter| letter == b' ' || letter.is_ascii_graphic());
    Ok(is_chunk
        || [&b"ID3"[..], b"TAG", b"APET", b"LIST"]
            .iter()
            .any(|tag| name.starts_with(tag)))
}

/// A chunk of odd size should be followed by a zero, which some programs leave out.
fn after_padding(file: &mut (impl Read + Seek), end: u64, size: u64) -> Result<u64> {
    let next = read_at(file, end, CHUNK_HEADER_BYTES)?;
    let is_name = |name: &[u8]| {
        name.iter()
            .all(|&letter| letter == b' ' || letter.is_ascii_alphanumeric())
    };
    let is_unpadded = next.get(..4).is_some_and(is_name) && !next.get(1..5).is_some_and(is_name);
    Ok(end + u64::from(size % 2 == 1 && !is_unpadded))
}

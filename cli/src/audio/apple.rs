//! Reads what Symphonia does not of Apple's CAF and AIFF files: the channel layout, and in CAF any
//! size of sample, and the open length that an unfinished recording has.

use std::io::{Read, Seek};
use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::bytes::{
    ByteOrder::{self, Big},
    length_bytes, read_at,
};
use super::pcm::{Coding, Encoding};
use super::speakers::{self, Speakers};
use super::unsupported;

/// Real files have a dozen at most.
const MOST_CHUNKS: usize = 1_000;
/// Enough for the labels of 64 channels.
const LONGEST_FIELDS_BYTES: u64 = 1_292;
/// CAF's samples follow a count of edits.
const EDIT_COUNT_BYTES: u64 = 4;
const FLOAT_FLAG: u64 = 1;
const LITTLE_ENDIAN_FLAG: u64 = 2;

/// How a kind of file lays out its chunks.
struct Chunks {
    first: u64,
    header_bytes: u64,
    alignment_bytes: u64,
}

const CAF: Chunks = Chunks {
    first: 8,
    header_bytes: 12,
    alignment_bytes: 1,
};
const AIFF: Chunks = Chunks {
    first: 12,
    header_bytes: 8,
    alignment_bytes: 2,
};

impl Chunks {
    /// The body of the first of this name, as far as it claims to reach.
    fn find(&self, file: &mut (impl Read + Seek), name: &[u8; 4]) -> Result<Option<Range<u64>>> {
        let mut position = self.first;
        for _ in 0..MOST_CHUNKS {
            let header = read_at(file, position, self.header_bytes)?;
            let Some(size) = Big.field(&header, name.len()..self.header_bytes as usize) else {
                break;
            };
            let start = position + self.header_bytes;
            let end = start.saturating_add(size);
            if header.starts_with(name) {
                return Ok(Some(start..end));
            }
            position = end.saturating_add(size % self.alignment_bytes);
        }
        Ok(None)
    }

    fn fields(&self, file: &mut (impl Read + Seek), name: &[u8; 4]) -> Result<Vec<u8>> {
        let body = self.find(file, name)?.unwrap_or_default();
        read_at(
            file,
            body.start,
            LONGEST_FIELDS_BYTES.min(body.end - body.start),
        )
    }
}

pub fn aiff_speakers(file: &mut (impl Read + Seek)) -> Result<Option<Speakers>> {
    Ok(speakers::from_core_audio(&AIFF.fields(file, b"CHAN")?))
}

pub fn caf_speakers(file: &mut (impl Read + Seek)) -> Result<Option<Speakers>> {
    Ok(speakers::from_core_audio(&CAF.fields(file, b"chan")?))
}

/// How and where a CAF file has its samples. `None` if they are compressed.
pub fn caf_samples(file: &mut (impl Read + Seek)) -> Result<Option<(Encoding, Range<u64>)>> {
    let missing = |name| format!("the CAF file is cut short or damaged: it has no {name} chunk");
    let description = CAF.fields(file, b"desc")?;
    let description: &[u8; 32] = description
        .first_chunk()
        .with_context(|| missing("description"))?;
    let [flags, frame_bytes, channels] =
        [12, 16, 24].map(|at| Big.number(&description[at..at + 4]));
    let coding = match &description[8..12] {
        b"lpcm" if flags & FLOAT_FLAG != 0 => Coding::Float,
        b"lpcm" => Coding::Signed,
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        b"aac " | b"alac" | b"ima4" | b".mp2" | b".mp3" => return Ok(None),
        code => return Err(unsupported::apple_codec(code)),
    };
    let encoding = Encoding {
        sample_rate_hz: f64::from_bits(Big.number(&description[..8])).round() as u32,
        channels: channels as usize,
        sample_bytes: frame_bytes.checked_div(channels).unwrap_or(0) as usize,
        coding,
        byte_order: ByteOrder::little_if(flags & LITTLE_ENDIAN_FLAG != 0),
    }
    .checked()?;
    let data = CAF.find(file, b"data")?.with_context(|| missing("data"))?;
    let file_bytes = length_bytes(file)?;
    ensure!(
        data.end <= file_bytes || data.end == u64::MAX,
        "it is cut short"
    );
    let end = data.end.min(file_bytes);
    Ok(Some((
        encoding,
        end.min(data.start + EDIT_COUNT_BYTES)..end,
    )))
}

//! Finds the samples in a WAV file. Symphonia reads neither RF64, Wave64 nor big-endian files, nor
//! the unfinished ones that a crashed recorder or a pipe leaves.

mod alignment;
mod chunks;
mod format;

use std::io::{Read, Seek};
use std::ops::Range;

use anyhow::{Context, Result};

use super::bytes::read_at;
use super::speakers::Speakers;
use super::unsupported;
use chunks::Dialect;
pub use format::Content;

/// Where the time reference lies in the body of a broadcast WAV's `bext` chunk.
pub const TIME_REFERENCE_FIELD: Range<usize> = 338..346;

pub struct Header {
    pub content: Content,
    /// Where in the file the samples are.
    pub data: Range<u64>,
    pub speakers: Option<Speakers>,
    pub time_reference_samples: Option<u64>,
}

/// `None` for anything but a WAV file.
pub fn read_header(
    file: &mut (impl Read + Seek),
    warnings: &mut Vec<String>,
) -> Result<Option<Header>> {
    let Some(dialect) = Dialect::of(file)? else {
        return Ok(None);
    };
    let (chunks, order) = (chunks::list(file, dialect, warnings)?, dialect.byte_order());
    let find = |name: &[u8; 4]| {
        chunks
            .iter()
            .find(|chunk| chunk.name == *name)
            .map(|chunk| chunk.body.clone())
    };
    // No field that matters lies later in its chunk than the time reference.
    let mut fields = |body: Range<u64>| {
        read_at(
            file,
            body.start,
            (body.end - body.start).min(TIME_REFERENCE_FIELD.end as u64),
        )
    };
    let description =
        find(b"fmt ").context("the WAV file is cut short or damaged: it has no format chunk")?;
    let (mut content, speakers) = format::parse(&fields(description)?, order)?;
    let data =
        find(b"data").context("the WAV file is cut short or damaged: it has no data chunk")?;
    let broadcast = fields(find(b"bext").unwrap_or_default())?;
    match &mut content {
        Content::Pcm(encoding) => alignment::settle(file, encoding, data.clone())?,
        Content::Adpcm if dialect != Dialect::Riff => {
            return Err(unsupported::refusal("ADPCM in this kind of WAV file"));
        }
        _ => {}
    }
    Ok(Some(Header {
        content,
        data,
        speakers,
        time_reference_samples: order.field(&broadcast, TIME_REFERENCE_FIELD),
    }))
}

//! Walks the chunks of a WAV file. No size in a header is trusted.

use std::io::{Read, Seek};
use std::ops::{Range, RangeInclusive};

use anyhow::Result;

use crate::audio::bytes::{ByteOrder, length_bytes, read_at};

/// Real files have a few dozen chunks at most. A file of zeros would have millions.
const MOST_CHUNKS: usize = 10_000;
/// What programs write in place of a size that they do not know yet.
const UNKNOWN_SIZES: [RangeInclusive<u64>; 4] = [
    0..=0,
    0x7fff_0000..=0x8000_0000,
    0xffff_0000..=0xffff_ffff,
    0x7fff_ffff_ffff_0000..=u64::MAX,
];
/// Wave64 starts each chunk on a multiple of this.
const WAVE64_ALIGNMENT_BYTES: u64 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Riff,
    /// With its long sizes in a `ds64` chunk.
    Rf64,
    BigEndian,
    /// With a GUID for each name, which starts with the usual four letters, and sizes of 64 bits.
    Wave64,
}

impl Dialect {
    pub fn of(file: &mut (impl Read + Seek)) -> Result<Option<Self>> {
        let header = read_at(file, 0, Self::Wave64.first_chunk())?;
        let word = |start: usize| header.get(start..start + 4);
        Ok(match (word(0), word(8), word(24)) {
            (Some(b"RIFF"), Some(b"WAVE"), _) => Some(Self::Riff),
            (Some(b"RF64" | b"BW64"), Some(b"WAVE"), _) => Some(Self::Rf64),
            (Some(b"RIFX"), Some(b"WAVE"), _) => Some(Self::BigEndian),
            (Some(b"riff"), _, Some(b"wave")) => Some(Self::Wave64),
            _ => None,
        })
    }

    pub fn byte_order(self) -> ByteOrder {
        ByteOrder::little_if(self != Self::BigEndian)
    }

    /// Where the size lies in a chunk's header, which it ends.
    fn size_field(self) -> Range<usize> {
        if self == Self::Wave64 { 16..24 } else { 4..8 }
    }

    fn header_bytes(self) -> u64 {
        self.size_field().end as u64
    }

    /// The file is itself a chunk, whose body starts with one more name.
    fn first_chunk(self) -> u64 {
        self.header_bytes() + self.size_field().start as u64
    }

    fn body_bytes(self, header: &[u8]) -> Option<u64> {
        let size = self.byte_order().field(header, self.size_field())?;
        Some(match self {
            Self::Wave64 => size.saturating_sub(self.header_bytes()),
            _ => size,
        })
    }

    /// A chunk of odd size should be followed by a zero, which some programs leave out.
    fn next_chunk(self, file: &mut (impl Read + Seek), body: &Range<u64>) -> Result<u64> {
        if self == Self::Wave64 {
            return Ok(body.end.next_multiple_of(WAVE64_ALIGNMENT_BYTES));
        }
        let next = read_at(file, body.end, self.header_bytes())?;
        let is_name = |name: &[u8]| {
            name.iter()
                .all(|&letter| letter == b' ' || letter.is_ascii_alphanumeric())
        };
        let is_unpadded =
            next.get(..4).is_some_and(is_name) && !next.get(1..5).is_some_and(is_name);
        Ok(body.end + u64::from((body.end - body.start) % 2 == 1 && !is_unpadded))
    }
}

pub struct Chunk {
    pub name: [u8; 4],
    /// Never past the end of the file.
    pub body: Range<u64>,
}

pub fn list(
    file: &mut (impl Read + Seek),
    dialect: Dialect,
    warnings: &mut Vec<String>,
) -> Result<Vec<Chunk>> {
    let (file_bytes, mut position) = (length_bytes(file)?, dialect.first_chunk());
    let (mut chunks, mut long_size) = (Vec::<Chunk>::new(), None);
    while chunks.len() < MOST_CHUNKS {
        let header = read_at(file, position, dialect.header_bytes())?;
        let (Some(&name), Some(mut size)) = (header.first_chunk(), dialect.body_bytes(&header))
        else {
            break;
        };
        let start = position + dialect.header_bytes();
        match &name {
            b"ds64" => {
                long_size = dialect
                    .byte_order()
                    .field(&read_at(file, start, 16)?, 8..16)
            }
            b"data" if chunks.iter().all(|chunk| chunk.name != name) => {
                let claimed = long_size
                    .filter(|_| size == u64::from(u32::MAX))
                    .unwrap_or(size);
                size = data_bytes(file, dialect, start..file_bytes, claimed, warnings)?;
            }
            _ => {}
        }
        let body = start..start.saturating_add(size).min(file_bytes);
        position = dialect.next_chunk(file, &body)?;
        chunks.push(Chunk { name, body });
    }
    Ok(chunks)
}

/// The size of the samples that start the `rest` of the file. A size that was never filled in, or
/// was last filled in before the recording ended, shows in that no chunk or tag follows it.
fn data_bytes(
    file: &mut (impl Read + Seek),
    dialect: Dialect,
    rest: Range<u64>,
    claimed: u64,
    warnings: &mut Vec<String>,
) -> Result<u64> {
    let present = rest.end - rest.start;
    if claimed <= present {
        let position = dialect.next_chunk(file, &(rest.start..rest.start + claimed))?;
        let next = read_at(file, position, dialect.header_bytes())?;
        if ends_data(&next, dialect, present - claimed) {
            return Ok(claimed);
        }
    }
    if !UNKNOWN_SIZES.iter().any(|sizes| sizes.contains(&claimed)) {
        warnings.push(format!(
            "its header promises {claimed} bytes of audio, but it holds {present}; those are used"
        ));
    }
    Ok(present)
}

fn ends_data(next: &[u8], dialect: Dialect, left_bytes: u64) -> bool {
    let Some(size) = next.get(dialect.size_field()) else {
        return true;
    };
    let fits = [ByteOrder::Little, ByteOrder::Big]
        .iter()
        .any(|order| order.number(size) <= left_bytes);
    let is_named = match dialect {
        // Some of its GUIDs start with no letters, but its long size seldom fits by chance.
        Dialect::Wave64 => ByteOrder::Little.number(size) >= dialect.header_bytes(),
        _ => next[..4]
            .iter()
            .all(|&letter| letter == b' ' || letter.is_ascii_graphic()),
    };
    (fits && is_named)
        || [&b"ID3"[..], b"TAG", b"APET", b"LIST"]
            .iter()
            .any(|tag| next.starts_with(tag))
}

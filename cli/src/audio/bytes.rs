//! Reads the fields of headers.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub fn little_if(is_little: bool) -> Self {
        if is_little { Self::Little } else { Self::Big }
    }

    /// The unsigned number in up to eight bytes.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    /// The number at this place, unless the bytes end before it.
    pub fn field(self, bytes: &[u8], place: Range<usize>) -> Option<u64> {
        bytes.get(place).map(|field| self.number(field))
    }
}

/// Up to `length` bytes: fewer where the file ends.
pub fn read_at(file: &mut (impl Read + Seek), position: u64, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(position))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn length_bytes(file: &mut impl Seek) -> Result<u64> {
    Ok(file.seek(SeekFrom::End(0))?)
}

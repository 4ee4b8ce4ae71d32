//! Finds a file's tracks, also where their stated lengths are off.

use anyhow::{Context, Result, bail};

const TRACK_NAME: &[u8] = b"MTrk";
const END_OF_TRACK: &[u8] = &[0xff, 0x2f, 0];
/// A name and a length.
const CHUNK_HEADER_BYTES: usize = 8;

/// What is left to read.
#[derive(Clone, Copy)]
pub struct Bytes<'a>(pub &'a [u8]);

/// The bytes ran out.
#[derive(Debug)]
pub struct CutShort;

impl std::fmt::Display for CutShort {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("it is cut short")
    }
}

pub struct TrackChunk<'a> {
    pub body: Bytes<'a>,
    /// If not, the body runs to the next track or to the end of the file.
    pub has_true_length: bool,
}

impl<'a> Bytes<'a> {
    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).context(CutShort)
    }

    pub fn number(&mut self, length: usize) -> Result<u32> {
        let bytes = self.take(length)?.iter();
        Ok(bytes.fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    /// Seven bits to the byte, for as long as the top bit is set.
    pub fn variable_number(&mut self) -> Result<u32> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.number(1)?;
            number = number << 7 | byte & 0x7f;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        bail!("a time or a length runs over more than four bytes")
    }

    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let length = self.variable_number()?;
        self.take(length as usize)
    }

    /// The body of the next chunk. Nothing is taken if it is not whole.
    pub fn chunk(&mut self) -> Option<Self> {
        let (length, rest) = self.0.get(TRACK_NAME.len()..)?.split_first_chunk()?;
        let (body, rest) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        self.0 = rest;
        Some(Self(body))
    }

    /// Passes over other chunks, and over bytes that are no chunk at all.
    pub fn next_track(&mut self) -> Option<TrackChunk<'a>> {
        while !self.0.starts_with(TRACK_NAME) {
            if !self.starts_with_chunk() {
                self.0 = &self.0[self.track_position()?..];
                break;
            }
            self.chunk();
        }
        let mut after = *self;
        if let Some(body) = after.chunk()
            && (body.0.ends_with(END_OF_TRACK)
                || after.0.is_empty()
                || after.0.starts_with(TRACK_NAME)
                || after.starts_with_chunk())
        {
            *self = after;
            return Some(TrackChunk {
                body,
                has_true_length: true,
            });
        }
        self.0 = self.0.get(CHUNK_HEADER_BYTES..).unwrap_or_default();
        let length = self.track_position().unwrap_or(self.0.len());
        let body = Self(self.0.split_off(..length)?);
        Some(TrackChunk {
            body,
            has_true_length: false,
        })
    }

    fn starts_with_chunk(mut self) -> bool {
        let is_named = self
            .0
            .iter()
            .take(TRACK_NAME.len())
            .all(|byte| (b' '..=b'~').contains(byte));
        is_named && self.chunk().is_some()
    }

    fn track_position(&self) -> Option<usize> {
        self.0
            .windows(TRACK_NAME.len())
            .position(|name| name == TRACK_NAME)
    }
}

/// The MIDI file inside a RIFF MIDI file.
pub fn unwrap_riff(bytes: &[u8]) -> Option<&[u8]> {
    let mut chunks = bytes
        .strip_prefix(b"RIFF")?
        .get(4..)?
        .strip_prefix(b"RMID")?;
    loop {
        let (name, rest) = chunks.split_first_chunk::<4>()?;
        let (size, body) = rest.split_first_chunk()?;
        if name == b"data" {
            return Some(body);
        }
        chunks = body.get(u32::from_le_bytes(*size).checked_next_multiple_of(2)? as usize..)?;
    }
}

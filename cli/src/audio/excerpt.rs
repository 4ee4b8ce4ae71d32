//! A file as its reader is allowed to see it: a stretch of it, with some words covered over.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

/// Four bytes that are read in place of those at a position.
pub type Patch = (u64, [u8; 4]);

pub struct Excerpt {
    file: File,
    within_file: Range<u64>,
    position: u64,
    patches: Vec<Patch>,
}

impl Excerpt {
    pub fn whole(file: File) -> io::Result<Self> {
        Ok(Self {
            within_file: 0..file.metadata()?.len(),
            file,
            position: 0,
            patches: Vec::new(),
        })
    }

    pub fn length_bytes(&self) -> u64 {
        self.within_file.end - self.within_file.start
    }

    /// Leaves only this stretch of what was to be seen.
    pub fn narrow(&mut self, stretch: Range<u64>) {
        let [start, end] = [stretch.start, stretch.end]
            .map(|position| self.within_file.start + position.min(self.length_bytes()));
        self.within_file = start..end.max(start);
        self.position = 0;
    }

    pub fn cover(&mut self, patches: Vec<Patch>) {
        self.patches = patches;
    }
}

impl Read for Excerpt {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self
            .length_bytes()
            .saturating_sub(self.position)
            .min(buffer.len() as u64);
        if wanted == 0 {
            return Ok(0);
        }
        self.file
            .seek(SeekFrom::Start(self.within_file.start + self.position))?;
        let count = self.file.read(&mut buffer[..wanted as usize])?;
        let read = self.position..self.position + count as u64;
        for &(start, word) in &self.patches {
            for (position, byte) in (start..).zip(word).filter(|(at, _)| read.contains(at)) {
                buffer[(position - read.start) as usize] = byte;
            }
        }
        self.position = read.end;
        Ok(count)
    }
}

impl Seek for Excerpt {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length_bytes().checked_add_signed(offset),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Excerpt {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length_bytes())
    }
}

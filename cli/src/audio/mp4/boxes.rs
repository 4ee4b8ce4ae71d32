//! Walks the boxes of an MP4 or MOV file.

use std::io::{Read, Seek};
use std::ops::Range;

use anyhow::{Result, ensure};

use crate::audio::bytes::{ByteOrder::Big, read_at};

/// A fragmented file has thousands of boxes, but those needed here come first.
const MOST_BOXES: usize = 1_000;
/// Enough of any box whose first fields are read.
const FIELDS_BYTES: u64 = 1 << 16;
/// Of a list that is read whole: some 200,000 edits.
const LARGEST_LIST_MEGABYTES: u64 = 4;

pub type Name = [u8; 4];

/// One box. The default stands for one that is missing, and is empty.
#[derive(Clone, Default)]
pub struct Atom {
    pub name: Name,
    /// Where in the file the name is.
    pub name_position: u64,
    pub body: Range<u64>,
}

impl Atom {
    /// A whole file, as the parent of its boxes.
    pub fn root(file_bytes: u64) -> Self {
        Self {
            body: 0..file_bytes,
            ..Self::default()
        }
    }

    /// For a box that has fields before its children.
    pub fn after(&self, bytes: u64) -> Self {
        Self {
            body: self.body.end.min(self.body.start + bytes)..self.body.end,
            ..*self
        }
    }

    pub fn exists(&self) -> bool {
        self.name_position > 0
    }
}

pub struct Boxes<'a, F>(pub &'a mut F);

impl<F: Read + Seek> Boxes<'_, F> {
    pub fn children(&mut self, parent: &Atom) -> Result<Vec<Atom>> {
        let (mut found, mut position) = (Vec::new(), parent.body.start);
        while found.len() < MOST_BOXES {
            let left = parent.body.end - position;
            let header = read_at(self.0, position, left.min(16))?;
            let &[size, name, ..] = header.as_chunks::<4>().0 else {
                break;
            };
            let (header_bytes, size) = match Big.number(&size) {
                0 => (8, left),
                1 => (16, Big.number(&header[8..])),
                size => (8, size),
            };
            if !(header_bytes..=left).contains(&size) {
                break;
            }
            found.push(Atom {
                name,
                name_position: position + 4,
                body: position + header_bytes..position + size,
            });
            position += size;
        }
        Ok(found)
    }

    pub fn named(&mut self, parent: &Atom, name: &Name) -> Result<Vec<Atom>> {
        let mut children = self.children(parent)?;
        children.retain(|child| child.name == *name);
        Ok(children)
    }

    pub fn find(&mut self, parent: &Atom, path: &[&Name]) -> Result<Atom> {
        path.iter().try_fold(parent.clone(), |parent, name| {
            Ok(self
                .named(&parent, name)?
                .into_iter()
                .next()
                .unwrap_or_default())
        })
    }

    /// A part of a list would pass for all of it, so one that is too long is refused.
    pub fn list(&mut self, parent: &Atom, path: &[&Name]) -> Result<Vec<u8>> {
        let body = self.find(parent, path)?.body;
        ensure!(
            body.end - body.start <= LARGEST_LIST_MEGABYTES << 20,
            "its list of edits is larger than {LARGEST_LIST_MEGABYTES} MB, which is the limit"
        );
        read_at(self.0, body.start, body.end - body.start)
    }

    pub fn fields(&mut self, parent: &Atom, path: &[&Name]) -> Result<Vec<u8>> {
        let body = self.find(parent, path)?.body;
        read_at(self.0, body.start, FIELDS_BYTES.min(body.end - body.start))
    }
}

/// Version 1 of a box has times of eight bytes, and version 0 of four.
pub fn time_bytes(fields: &[u8]) -> usize {
    if fields.first() == Some(&1) { 8 } else { 4 }
}

/// The word after a header's version, flags and two dates: a timescale, or a track's ID.
pub fn after_dates(fields: &[u8]) -> Option<u32> {
    let start = 4 + 2 * time_bytes(fields);
    Big.field(fields, start..start + 4)
        .map(|word| word as u32)
        .filter(|&word| word > 0)
}

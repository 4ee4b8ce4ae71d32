//! Finds the part of an MP4 file's audio that is meant to be heard. Symphonia plays all of it,
//! with the encoder's delay in front.
//!
//! Most encoders state that part in an edit list. Apple's state it in the tag `iTunSMPB`.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::Result;

use super::read_at;
use super::wav::ByteOrder;

/// A fragmented file has thousands of boxes, but those needed here come first.
const MOST_BOXES: usize = 1_000;
/// Enough of any box whose fields are read here.
const FIELDS_BYTES: u64 = 256;
/// The start of an edit that plays nothing, in 32 and in 64 bits.
const EMPTY_EDIT: [u64; 2] = [u32::MAX as u64, u64::MAX];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edit {
    pub start_seconds: f64,
    pub length_seconds: Option<f64>,
}

/// The edit of the first sound track. `None` if there is none, or if this is no MP4 file.
pub fn read_edit(file: &mut (impl Read + Seek)) -> Result<Option<Edit>> {
    if !read_at(file, 0, 8)?.ends_with(b"ftyp") {
        return Ok(None);
    }
    let whole = 0..file.seek(SeekFrom::End(0))?;
    let mut boxes = Boxes(file);
    let movie = boxes.find(&whole, &[b"moov"])?;
    for track in boxes.children(&movie, b"trak")? {
        if boxes.fields(&track, &[b"mdia", b"hdlr"])?.get(8..12) == Some(b"soun") {
            let movie_hz = timescale_hz(&boxes.fields(&movie, &[b"mvhd"])?);
            let Some(media_hz) = timescale_hz(&boxes.fields(&track, &[b"mdia", b"mdhd"])?) else {
                break;
            };
            let listed = listed_edit(
                &boxes.fields(&track, &[b"edts", b"elst"])?,
                movie_hz,
                media_hz,
            );
            let tagged = tagged_edit(&boxes.gapless_tag(&movie)?, media_hz);
            // A tag can outlive a re-encoding, so it counts only where the list skips nothing.
            return Ok(listed
                .filter(|edit| edit.start_seconds > 0.0)
                .or(tagged)
                .or(listed));
        }
    }
    Ok(None)
}

/// Version 1 of a box has times of eight bytes, and version 0 of four.
fn time_bytes(fields: &[u8]) -> usize {
    if fields.first() == Some(&1) { 8 } else { 4 }
}

/// It follows the version, the flags and two dates.
fn timescale_hz(fields: &[u8]) -> Option<f64> {
    let timescale = ByteOrder::Big.number(fields.get(4 + 2 * time_bytes(fields)..)?.get(..4)?);
    (timescale > 0).then_some(timescale as f64)
}

/// After the version, the flags and a count, each entry has a length, a start and a speed.
fn listed_edit(fields: &[u8], movie_hz: Option<f64>, media_hz: f64) -> Option<Edit> {
    let size = time_bytes(fields);
    let times = |entry: &[u8]| [0, size].map(|at| ByteOrder::Big.number(&entry[at..at + size]));
    let entries = fields.get(8..)?.chunks_exact(2 * size + 4).map(times);
    let mut played = entries.filter(|[_, start]| !EMPTY_EDIT.contains(start));
    let [length, start] = played.next()?;
    let is_whole = length > 0 && played.next().is_none();
    Some(Edit {
        start_seconds: start as f64 / media_hz,
        length_seconds: movie_hz.filter(|_| is_whole).map(|hz| length as f64 / hz),
    })
}

/// After its type and locale, the tag has hexadecimal words: zero, delay, padding and length.
fn tagged_edit(fields: &[u8], media_hz: f64) -> Option<Edit> {
    let words: Vec<_> = str::from_utf8(fields.get(8..)?)
        .ok()?
        .split_whitespace()
        .collect();
    let seconds =
        |index: usize| Some(u64::from_str_radix(words.get(index)?, 16).ok()? as f64 / media_hz);
    Some(Edit {
        start_seconds: seconds(1)?,
        length_seconds: seconds(3).filter(|&length| length > 0.0),
    })
}

/// Boxes are known by where their content lies. One that is missing is empty.
struct Boxes<'a, F>(&'a mut F);

impl<F: Read + Seek> Boxes<'_, F> {
    fn children(&mut self, parent: &Range<u64>, name: &[u8; 4]) -> Result<Vec<Range<u64>>> {
        let (mut found, mut position) = (Vec::new(), parent.start);
        for _ in 0..MOST_BOXES {
            let left = parent.end.saturating_sub(position);
            let header = read_at(self.0, position, left.min(16))?;
            let (header_bytes, size) = match (
                header.get(..4).map(|size| ByteOrder::Big.number(size)),
                header.get(8..),
            ) {
                (Some(0), Some(_)) => (8, left),
                (Some(1), Some(long_size)) => (16, ByteOrder::Big.number(long_size)),
                (Some(size), Some(_)) => (8, size),
                _ => break,
            };
            if !(header_bytes..=left).contains(&size) {
                break;
            }
            if header[4..8] == *name {
                found.push(position + header_bytes..position + size);
            }
            position += size;
        }
        Ok(found)
    }

    fn find(&mut self, parent: &Range<u64>, path: &[&[u8; 4]]) -> Result<Range<u64>> {
        path.iter().try_fold(parent.clone(), |parent, name| {
            Ok(self
                .children(&parent, name)?
                .into_iter()
                .next()
                .unwrap_or_default())
        })
    }

    fn fields(&mut self, parent: &Range<u64>, path: &[&[u8; 4]]) -> Result<Vec<u8>> {
        let content = self.find(parent, path)?;
        read_at(
            self.0,
            content.start,
            FIELDS_BYTES.min(content.end - content.start),
        )
    }

    fn gapless_tag(&mut self, movie: &Range<u64>) -> Result<Vec<u8>> {
        let metadata = self.find(movie, &[b"udta", b"meta"])?;
        // This box has a version and flags before its children.
        let tags = self.find(&(metadata.start + 4..metadata.end), &[b"ilst"])?;
        for tag in self.children(&tags, b"----")? {
            if self.fields(&tag, &[b"name"])?.ends_with(b"iTunSMPB") {
                return self.fields(&tag, &[b"data"]);
            }
        }
        Ok(Vec::new())
    }
}

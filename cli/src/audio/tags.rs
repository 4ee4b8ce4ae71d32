//! Cuts off the tags that programs put before and after any kind of file.
//!
//! A reader of frames would take a tag for the rest of the last frame, or find frames in its
//! cover art.

use anyhow::Result;

use super::bytes::{ByteOrder, read_at};
use super::excerpt::Excerpt;

/// Each program may add one of its own, but a real file has a handful at most.
const MOST_TAGS: usize = 16;
const ID3V1_BYTES: usize = 128;
/// With the block of longer titles in front of it.
const ENHANCED_ID3V1_BYTES: usize = 355;
/// A footer has the same size.
const ID3V2_HEADER_BYTES: usize = 10;
const ID3V2_FOOTER_FLAG: u8 = 0x10;
/// A header has the same size.
const APE_FOOTER_BYTES: usize = 32;
const APE_MARK: &[u8] = b"APETAGEX";
/// Six digits for the size, and the mark.
const LYRICS_FOOTER_BYTES: usize = 15;
/// How far back a tag without a footer may start: room for very large cover art.
const LONGEST_SEARCH_BYTES: u64 = 32 << 20;
const SEARCH_STEP_BYTES: u64 = 1 << 16;

pub fn cut_leading(file: &mut Excerpt) -> Result<()> {
    for _ in 0..MOST_TAGS {
        let header = read_at(file, 0, ID3V2_HEADER_BYTES as u64)?;
        let Some(bytes) = id3v2_bytes(&header, b"ID3") else {
            break;
        };
        file.narrow(bytes..u64::MAX);
    }
    Ok(())
}

pub fn cut_trailing(file: &mut Excerpt) -> Result<()> {
    for _ in 0..MOST_TAGS {
        let start = match stated_start(file)? {
            None => searched_start(file)?,
            stated => stated,
        };
        let Some(start) = start else {
            break;
        };
        file.narrow(0..start);
    }
    Ok(())
}

/// The start of a last tag that can be known from its end.
fn stated_start(file: &mut Excerpt) -> Result<Option<u64>> {
    let (end, longest) = (file.length_bytes(), ENHANCED_ID3V1_BYTES as u64);
    let tail = read_at(file, end.saturating_sub(longest), longest)?;
    let last = |bytes| {
        tail.len()
            .checked_sub(bytes)
            .map_or(&[][..], |start| &tail[start..])
    };
    let bytes = if last(APE_FOOTER_BYTES).starts_with(APE_MARK) {
        // The size leaves out the header, which the first version does not have.
        let bytes = ByteOrder::Little.number(&last(APE_FOOTER_BYTES)[12..16]);
        let with_header = bytes + APE_FOOTER_BYTES as u64;
        let mark = read_at(file, end.saturating_sub(with_header), APE_MARK.len() as u64)?;
        Some(if mark == APE_MARK { with_header } else { bytes })
    } else if let Some(digits) = last(LYRICS_FOOTER_BYTES).strip_suffix(b"LYRICS200") {
        let bytes = String::from_utf8_lossy(digits).parse::<u64>().ok();
        bytes.map(|bytes| bytes + LYRICS_FOOTER_BYTES as u64)
    } else if !last(ID3V1_BYTES).starts_with(b"TAG") {
        id3v2_bytes(last(ID3V2_HEADER_BYTES), b"3DI")
    } else if last(ENHANCED_ID3V1_BYTES).starts_with(b"TAG+") {
        Some(longest)
    } else {
        Some(ID3V1_BYTES as u64)
    };
    Ok(bytes.and_then(|bytes| end.checked_sub(bytes)))
}

/// The start of an ID3v2 tag that has no footer, and ends exactly where the file does.
fn searched_start(file: &mut Excerpt) -> Result<Option<u64>> {
    let end = file.length_bytes();
    let steps = end.saturating_sub(LONGEST_SEARCH_BYTES)..end;
    for step in steps.step_by(SEARCH_STEP_BYTES as usize) {
        let bytes = read_at(file, step, SEARCH_STEP_BYTES + ID3V2_HEADER_BYTES as u64)?;
        let mut headers = (step..).zip(bytes.windows(ID3V2_HEADER_BYTES));
        let found =
            headers.find(|(start, header)| id3v2_bytes(header, b"ID3") == Some(end - start));
        if let Some((start, _)) = found {
            return Ok(Some(start));
        }
    }
    Ok(None)
}

/// The size of a whole tag, from its header or its footer, which has seven bits of it in each byte.
fn id3v2_bytes(header: &[u8], mark: &[u8; 3]) -> Option<u64> {
    let [_, _, flags, size @ ..]: [u8; 7] = header.strip_prefix(mark)?.try_into().ok()?;
    let body_bytes = size.iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte));
    let frames = if flags & ID3V2_FOOTER_FLAG == 0 { 1 } else { 2 };
    size.is_ascii()
        .then_some(body_bytes + frames * ID3V2_HEADER_BYTES as u64)
}

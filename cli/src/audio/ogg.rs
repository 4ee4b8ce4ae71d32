//! Ogg Opus whose channels have no stated places. Symphonia takes its header for no audio at all.

use std::io::{Read, Seek};

use anyhow::Result;
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use super::bytes::read_at;
use super::excerpt::Patch;

/// The first page has one segment, which is the header.
const CHECKSUM: usize = 22;
const SEGMENT_LENGTH: usize = 27;
const HEADER: usize = 28;
const FAMILY: usize = HEADER + 18;
pub const UNPLACED_FAMILY: u8 = 255;
pub const SURROUND_FAMILY: u8 = 1;

/// They make such a header name the family that Symphonia knows. Its table of streams stays.
pub fn family_patches(file: &mut (impl Read + Seek)) -> Result<Vec<Patch>> {
    let mut page = read_at(file, 0, (HEADER + usize::from(u8::MAX)) as u64)?;
    page.truncate(HEADER + usize::from(page.get(SEGMENT_LENGTH).copied().unwrap_or(0)));
    let is_opus = page
        .get(HEADER..)
        .is_some_and(|it| it.starts_with(b"OpusHead"));
    let Some(&[UNPLACED_FAMILY, streams, coupled, first]) =
        page.get(FAMILY..FAMILY + 4).filter(|_| is_opus)
    else {
        return Ok(Vec::new());
    };
    page[FAMILY] = SURROUND_FAMILY;
    page[CHECKSUM..CHECKSUM + 4].fill(0);
    let mut checksum = Crc32::new(0);
    checksum.process_buf_bytes(&page);
    Ok(vec![
        (CHECKSUM as u64, checksum.crc().to_le_bytes()),
        (FAMILY as u64, [SURROUND_FAMILY, streams, coupled, first]),
    ])
}

//! Finds the parts of a sound track that are meant to be heard, and when the picture starts.
//!
//! Most encoders state their delay in an edit list. Apple's state it in the tag `iTunSMPB`.

use std::io::{Read, Seek};

use anyhow::{Context, Result};

use super::SAMPLE_TABLE;
use super::boxes::{Atom, Boxes, after_dates, time_bytes};
use crate::audio::bytes::ByteOrder::Big;
use crate::audio::timeline::{Edit, ROUNDING_SECONDS, Timeline};

/// The start of an edit that plays nothing, in 32 and in 64 bits.
const EMPTY_EDIT: [u64; 2] = [u32::MAX as u64, u64::MAX];
/// One, with 16 bits after the point. Some programs leave the field at zero.
const USUAL_SPEEDS: [u64; 2] = [1 << 16, 0];
/// The flags of a fragment's run for the words that may come before its first sample's offset.
const EARLIER_RUN_FIELDS: u64 = 0x705;
const RUN_OFFSET_FLAG: u64 = 0x800;
const NO_TIMESCALE: &str = "it is damaged: it states no timescale";

/// One track's own account of time.
struct Times {
    timescale_hz: f64,
    edits: Vec<Edit>,
    changes_speed: bool,
    /// When the first packet is decoded, and how much later it is shown.
    first_packet_seconds: f64,
    reordering_seconds: f64,
}

pub fn read_timeline(
    boxes: &mut Boxes<impl Read + Seek>,
    root: &Atom,
    sound: &Atom,
    picture: Option<&Atom>,
    warnings: &mut Vec<String>,
) -> Result<Timeline> {
    let movie = boxes.find(root, &[b"moov"])?;
    let Times {
        timescale_hz,
        mut edits,
        changes_speed,
        first_packet_seconds,
        ..
    } = Times::read(boxes, root, sound)?.context(NO_TIMESCALE)?;
    let goes_back = |pair: &[Edit]| {
        pair[1].start_seconds + ROUNDING_SECONDS
            < pair[0].start_seconds + pair[0].length_seconds.unwrap_or(0.0)
    };
    if changes_speed || edits.windows(2).any(goes_back) {
        warnings.push(
            "its edit list reorders the sound or changes its speed, which is ignored, so it may not line up with its picture or its guide".into(),
        );
        edits.truncate(1);
        edits.iter_mut().for_each(|edit| edit.length_seconds = None);
    }
    let first = edits.first().copied().unwrap_or_default();
    // A tag can outlive a re-encoding, so it counts only where the list does nothing.
    if edits.len() <= 1
        && first.start_seconds == 0.0
        && first.at_seconds == 0.0
        && let Some(tagged) = tagged_edit(&gapless_tag(boxes, &movie)?, timescale_hz)
    {
        edits = vec![tagged];
    }
    let picture = picture
        .map(|track| Times::read(boxes, root, track))
        .transpose()?
        .flatten();
    Ok(Timeline {
        edits,
        first_sample_seconds: first_packet_seconds,
        picture_start_seconds: picture.map(|times| times.start_seconds()),
        has_track_length: !boxes.find(&movie, &[b"mvex"])?.exists(),
    })
}

impl Times {
    fn read(
        boxes: &mut Boxes<impl Read + Seek>,
        root: &Atom,
        track: &Atom,
    ) -> Result<Option<Self>> {
        let movie_hz = after_dates(&boxes.fields(root, &[b"moov", b"mvhd"])?);
        let track_hz = after_dates(&boxes.fields(track, &[b"mdia", b"mdhd"])?);
        let (Some(movie_hz), Some(timescale_hz)) =
            (movie_hz.map(f64::from), track_hz.map(f64::from))
        else {
            return Ok(None);
        };
        let (decoding_ticks, reordering_ticks) = first_packet(boxes, root, track)?;
        let mut times = Self {
            timescale_hz,
            edits: Vec::new(),
            changes_speed: false,
            first_packet_seconds: decoding_ticks as f64 / timescale_hz,
            reordering_seconds: f64::from(reordering_ticks) / timescale_hz,
        };
        times.add_edits(&boxes.list(track, &[b"edts", b"elst"])?, movie_hz);
        Ok(Some(times))
    }

    /// After the version, the flags and a count, each entry has a length, a start and a speed.
    fn add_edits(&mut self, list: &[u8], movie_hz: f64) {
        let (size, mut at_seconds) = (time_bytes(list), 0.0);
        for entry in list.get(8..).unwrap_or_default().chunks_exact(2 * size + 4) {
            let [length, start, speed] = [0..size, size..2 * size, 2 * size..entry.len()]
                .map(|place| Big.number(&entry[place]));
            let length_seconds = length as f64 / movie_hz;
            if !EMPTY_EDIT.contains(&start) {
                self.changes_speed |= !USUAL_SPEEDS.contains(&speed);
                // Only the last edit can be open, as it is in a fragmented file.
                self.edits.pop_if(|edit| edit.length_seconds.is_none());
                self.edits.push(Edit {
                    at_seconds,
                    start_seconds: start as f64 / self.timescale_hz,
                    length_seconds: (length > 0).then_some(length_seconds),
                });
            }
            at_seconds += length_seconds;
        }
    }

    /// When the track is first seen or heard, on the file's timeline.
    fn start_seconds(&self) -> f64 {
        let edit = self.edits.first().copied().unwrap_or_default();
        edit.at_seconds
            + (self.first_packet_seconds + self.reordering_seconds - edit.start_seconds).max(0.0)
    }
}

/// When a track's first packet is decoded, and how much later it is shown.
fn first_packet(
    boxes: &mut Boxes<impl Read + Seek>,
    root: &Atom,
    track: &Atom,
) -> Result<(u64, i32)> {
    let offset =
        |fields: &[u8], start: usize| Big.field(fields, start..start + 4).unwrap_or(0) as i32;
    let table = boxes.find(track, &SAMPLE_TABLE)?;
    if Big.field(&boxes.fields(&table, &[b"stts"])?, 4..8) != Some(0) {
        return Ok((0, offset(&boxes.fields(&table, &[b"ctts"])?, 12)));
    }
    let id = after_dates(&boxes.fields(track, &[b"tkhd"])?).map(u64::from);
    for fragment in boxes.named(root, b"moof")? {
        for part in boxes.named(&fragment, b"traf")? {
            if Big.field(&boxes.fields(&part, &[b"tfhd"])?, 4..8) == id {
                let (time, run) = (
                    boxes.fields(&part, &[b"tfdt"])?,
                    boxes.fields(&part, &[b"trun"])?,
                );
                let flags = Big.field(&run, 0..4).unwrap_or(0);
                let start = 8 + 4 * (flags & EARLIER_RUN_FIELDS).count_ones() as usize;
                return Ok((
                    Big.field(&time, 4..4 + time_bytes(&time)).unwrap_or(0),
                    if flags & RUN_OFFSET_FLAG == 0 {
                        0
                    } else {
                        offset(&run, start)
                    },
                ));
            }
        }
    }
    Ok((0, 0))
}

fn gapless_tag(boxes: &mut Boxes<impl Read + Seek>, movie: &Atom) -> Result<Vec<u8>> {
    // This box has a version and flags before its children.
    let metadata = boxes.find(movie, &[b"udta", b"meta"])?.after(4);
    let tags = boxes.find(&metadata, &[b"ilst"])?;
    for tag in boxes.named(&tags, b"----")? {
        if boxes.fields(&tag, &[b"name"])?.ends_with(b"iTunSMPB") {
            return boxes.fields(&tag, &[b"data"]);
        }
    }
    Ok(Vec::new())
}

/// After its type and locale, the tag has hexadecimal words: zero, delay, padding and length.
fn tagged_edit(fields: &[u8], timescale_hz: f64) -> Option<Edit> {
    let words: Vec<_> = str::from_utf8(fields.get(8..)?)
        .ok()?
        .split_whitespace()
        .collect();
    let seconds =
        |index: usize| Some(u64::from_str_radix(words.get(index)?, 16).ok()? as f64 / timescale_hz);
    Some(Edit {
        at_seconds: 0.0,
        start_seconds: seconds(1)?,
        length_seconds: seconds(3).filter(|&length| length > 0.0),
    })
}

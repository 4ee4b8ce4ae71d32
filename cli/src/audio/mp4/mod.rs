//! Prepares an MP4 or MOV file for Symphonia, which finds the packets.
//!
//! Symphonia refuses a file for a fault in any track or tag, so all but the sound is hidden from
//! it. It ignores edit lists, and misreads much that is uncompressed, so those are read here.

mod boxes;
mod description;
mod edits;

use std::io::{Read, Seek};

use anyhow::{Context, Result, ensure};

use super::bytes::{ByteOrder::Big, length_bytes};
use super::container::{Description, Hints};
use super::excerpt::Patch;
use super::packets::warn_of_other_tracks;
use boxes::{Atom, Boxes, Name, after_dates};

/// Every reader skips a box of this name.
const HIDDEN: Name = *b"free";
const SAMPLE_TABLE: [&Name; 3] = [b"mdia", b"minf", b"stbl"];
/// A version, flags and a count come before the descriptions of a track.
const DESCRIPTIONS_OFFSET: u64 = 8;

pub struct Movie {
    pub hints: Hints,
    pub patches: Vec<Patch>,
}

/// If so, a tag at the end of the file is within a box, and must stay.
pub fn ends_with_a_box(file: &mut (impl Read + Seek)) -> Result<bool> {
    let root = Atom::root(length_bytes(file)?);
    let last = Boxes(file).children(&root)?.pop();
    Ok(last.is_some_and(|last| last.body.end == root.body.end))
}

pub fn read_movie(file: &mut (impl Read + Seek), warnings: &mut Vec<String>) -> Result<Movie> {
    let root = Atom::root(length_bytes(file)?);
    let boxes = &mut Boxes(file);
    let movie = boxes.find(&root, &[b"moov"])?;
    ensure!(
        movie.exists(),
        "it is cut short or unfinished: it has no index (moov)"
    );
    let sounds = tracks_of_kind(boxes, &movie, b"soun")?;
    let sound = sounds.first().context("it has no audio track")?;
    warn_of_other_tracks(sounds.len() - 1, warnings);
    let pictures = tracks_of_kind(boxes, &movie, b"vide")?;
    let mut patches = hide_all_but(boxes, &root, &movie, sound)?;

    let table = boxes.find(sound, &SAMPLE_TABLE)?;
    let timescale_hz = after_dates(&boxes.fields(sound, &[b"mdia", b"mdhd"])?);
    let entry = description::Entry::read(boxes, &table, timescale_hz.unwrap_or(0))?;
    let description = entry.description(boxes)?;
    if description.is_some() {
        patches.push((entry.name_position(), HIDDEN));
    } else if entry.is_mp2() {
        // Symphonia knows only this name for MPEG audio.
        patches.push((entry.name_position(), *b".mp3"));
    }
    if let Some(Description::Pcm(encoding)) = &description {
        // Older programs give 1 as the size of every uncompressed sample.
        let sizes = boxes.find(&table, &[b"stsz"])?;
        if Big.field(&boxes.fields(&sizes, &[])?, 4..8) == Some(1) {
            patches.push((
                sizes.body.start + 4,
                (encoding.frame_bytes() as u32).to_be_bytes(),
            ));
        }
    }
    let hints = Hints {
        track_id: after_dates(&boxes.fields(sound, &[b"tkhd"])?),
        description,
        speakers: entry.speakers(boxes)?,
        timeline: edits::read_timeline(boxes, &root, sound, pictures.first(), warnings)?,
    };
    Ok(Movie { hints, patches })
}

fn tracks_of_kind(
    boxes: &mut Boxes<impl Read + Seek>,
    movie: &Atom,
    kind: &Name,
) -> Result<Vec<Atom>> {
    let mut tracks = Vec::new();
    for track in boxes.named(movie, b"trak")? {
        if boxes.fields(&track, &[b"mdia", b"hdlr"])?.get(8..12) == Some(kind) {
            tracks.push(track);
        }
    }
    Ok(tracks)
}

fn hide_all_but(
    boxes: &mut Boxes<impl Read + Seek>,
    root: &Atom,
    movie: &Atom,
    sound: &Atom,
) -> Result<Vec<Patch>> {
    let is_fragmented = boxes.find(movie, &[b"mvex"])?.exists();
    let mut patches = Vec::new();
    for atom in [boxes.children(root)?, boxes.children(movie)?].concat() {
        match &atom.name {
            b"trak" if atom.body == sound.body => {}
            // Fragments refer to their tracks, so these stay, with one description of no known kind.
            b"trak" if is_fragmented => {
                let table = boxes.find(&atom, &SAMPLE_TABLE)?;
                let list = boxes.find(&table, &[b"stsd"])?;
                if let Some(first) = boxes.children(&list.after(DESCRIPTIONS_OFFSET))?.first() {
                    patches.extend([
                        (list.body.start + 4, 1u32.to_be_bytes()),
                        (first.name_position, HIDDEN),
                    ]);
                }
            }
            b"trak" | b"udta" | b"meta" => patches.push((atom.name_position, HIDDEN)),
            _ => {}
        }
    }
    Ok(patches)
}

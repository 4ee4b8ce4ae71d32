//! Writes MusicXML briefly. At the default tempo a duration of 12 is a quarter, or 500 ms.

use std::io::{Cursor, Write};

use untutti_score::{Dealing, Guide, Score};
use zip::write::SimpleFileOptions;

/// `name` is a step and an octave, or `r` for a rest. `more` goes inside the note.
pub fn note(name: &str, duration: u32, more: &str) -> String {
    let pitch = match name.split_at(1) {
        ("r", _) => "<rest/>".into(),
        (step, octave) => format!("<pitch><step>{step}</step><octave>{octave}</octave></pitch>"),
    };
    format!("<note>{more}{pitch}<duration>{duration}</duration></note>")
}

/// A quarter for each word of `names`.
pub fn quarters(names: &str) -> String {
    names.split(' ').map(|name| note(name, 12, "")).collect()
}

pub fn backup(duration: u32) -> String {
    format!("<backup><duration>{duration}</duration></backup>")
}

pub fn attributes(inner: &str) -> String {
    format!("<attributes>{inner}</attributes>")
}

pub fn metre(beats: u8, unit: u8) -> String {
    attributes(&format!(
        "<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>"
    ))
}

/// Each part is a name and its measures.
pub fn document(parts: &[(&str, &[String])]) -> String {
    let (mut list, mut music) = (String::new(), String::new());
    for (index, (name, measures)) in parts.iter().enumerate() {
        list += &format!("<score-part id='P{index}'><part-name>{name}</part-name></score-part>");
        music += &format!("<part id='P{index}'>");
        for (number, measure) in (1..).zip(*measures) {
            music += &format!(
                "<measure number='{number}'><attributes><divisions>12</divisions></attributes>{measure}</measure>"
            );
        }
        music += "</part>";
    }
    format!("<score-partwise><part-list>{list}</part-list>{music}</score-partwise>")
}

pub fn solo(measures: &[String]) -> String {
    document(&[("Flute", measures)])
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn guide(bytes: impl AsRef<[u8]>) -> Guide {
    Guide::new(&Score::parse(bytes.as_ref()).unwrap(), &Dealing::default()).unwrap()
}

pub fn keys(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    played(bytes).iter().map(|note| note.0).collect()
}

/// Each pitched note's key, and its start in milliseconds.
pub fn onsets(bytes: impl AsRef<[u8]>) -> Vec<(u8, u32)> {
    played(bytes).iter().map(|note| (note.0, note.1)).collect()
}

/// Each pitched note's key, and its start and end in milliseconds.
pub fn played(bytes: impl AsRef<[u8]>) -> Vec<(u8, u32, u32)> {
    let milliseconds = |seconds: f64| (seconds * 1e3).round() as u32;
    let notes = guide(bytes).notes.into_iter();
    notes
        .map(|note| {
            (
                note.semitones as u8,
                milliseconds(note.start_seconds),
                milliseconds(note.end_seconds),
            )
        })
        .collect()
}

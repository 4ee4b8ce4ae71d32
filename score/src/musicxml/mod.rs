//! MusicXML, plain or compressed. `container` finds its text, `reading` takes in what is written,
//! `form` unrolls the repeats and `playing` plays the result into a score.

mod container;
mod form;
mod playing;
mod reading;
mod times;
mod written;
mod xml;

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

use crate::Score;
use crate::foreign::Foreign;
use crate::score::check_event_count;
pub use container::is_xml_or_zip;
use reading::{PartReader, first_divisions};
use xml::{Element, Reader};

/// The largest orchestras have a tenth of this.
const MOST_PARTS: usize = 1_000;
/// In all parts together. Real ones would not fit in the largest file.
const MOST_WRITTEN_MEASURES: usize = 500_000;

/// The parts, as far as they are read.
#[derive(Default)]
struct Parts {
    /// In the order of the part list.
    all: Vec<PartReader>,
    indices: BTreeMap<String, usize>,
    measures: usize,
    events: usize,
}

/// A piece of the file that is read as one tree.
enum Piece<'a> {
    Declaration(&'a Element<'a>),
    Measure {
        /// The element that has its number.
        heading: &'a Element<'a>,
        music: &'a Element<'a>,
    },
}

pub fn read(bytes: &[u8], should_stop: &dyn Fn() -> bool) -> Result<Score> {
    let bytes = container::unpack(bytes)?;
    let text = container::decode(&bytes)?;
    let (mut parts, mut late_divisions) = (Parts::default(), None);
    walk(&text, should_stop, &mut |id, piece| {
        let index = parts.index_of(id)?;
        let part = &mut parts.all[index];
        let (heading, music) = match piece {
            Piece::Declaration(declaration) => {
                part.declare(declaration);
                return Ok(());
            }
            Piece::Measure { heading, music } => (heading, music),
        };
        if part.lacks_divisions(music) {
            let late = match &mut late_divisions {
                Some(late) => late,
                unknown => unknown.insert(find_divisions(&text, should_stop)?),
            };
            // A part that never states any is most likely written like the others.
            let divisions = late.get(id).or(late.values().next());
            part.assume_divisions(divisions.copied().unwrap_or(1.0));
        }
        let (measures, events) = part.add_measure(heading, music)?;
        (parts.measures, parts.events) = (parts.measures + measures, parts.events + events);
        ensure!(
            parts.measures <= MOST_WRITTEN_MEASURES,
            "its parts have more than {MOST_WRITTEN_MEASURES} measures in all"
        );
        check_event_count(parts.events)
    })?;
    let mut parts = Vec::from_iter(parts.all.into_iter().map(PartReader::finish));
    reading::silence_tablature_parts(&mut parts);
    playing::perform(&parts, &form::playing_order(&parts)?)
}

/// Gives each piece to `visit`, with the id of its part.
fn walk(
    text: &str,
    should_stop: &dyn Fn() -> bool,
    visit: &mut dyn FnMut(&str, Piece<'_>) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::new(text, should_stop);
    let root = reader.next_child()?.context("it is empty")?;
    // One form has measures within parts, and the other parts within measures.
    let is_partwise = match root.name {
        "score-partwise" => true,
        "score-timewise" => false,
        "opus" => bail!("it is a MusicXML opus, which only lists other files"),
        name => match Foreign::of_xml_root(name) {
            Some(foreign) => bail!(foreign),
            None => bail!("it is XML, but not a MusicXML score"),
        },
    };
    while let Some(outer) = reader.next_child()? {
        while let Some(inner) = reader.next_child()? {
            let music = &reader.read_whole(inner)?;
            let measure = |heading| Piece::Measure { heading, music };
            let (part, piece) = match (outer.name, music.name) {
                ("part-list", "score-part") => (music, Piece::Declaration(music)),
                ("part", "measure") if is_partwise => (&outer, measure(music)),
                ("measure", "part") if !is_partwise => (music, measure(&outer)),
                _ => continue,
            };
            visit(part.attribute("id").unwrap_or_default(), piece)?;
        }
    }
    Ok(())
}

/// The first divisions of each part, by its id. Few files need this second reading.
fn find_divisions(text: &str, should_stop: &dyn Fn() -> bool) -> Result<BTreeMap<String, f64>> {
    let mut found = BTreeMap::new();
    if text.contains("divisions>") {
        walk(text, should_stop, &mut |id, piece| {
            if let Piece::Measure { music, .. } = piece
                && found.len() < MOST_PARTS
                && let Some(divisions) = first_divisions(music)
            {
                found.entry(id.into()).or_insert(divisions);
            }
            Ok(())
        })?;
    }
    Ok(found)
}

impl Parts {
    fn index_of(&mut self, id: &str) -> Result<usize> {
        if let Some(&index) = self.indices.get(id) {
            return Ok(index);
        }
        let index = self.all.len();
        ensure!(index < MOST_PARTS, "it has more than {MOST_PARTS} parts");
        self.indices.insert(id.into(), index);
        self.all.push(PartReader::default());
        Ok(index)
    }
}

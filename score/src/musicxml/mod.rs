//! MusicXML, plain or compressed. `container` finds its text, `measure` reads what is written,
//! `order` unrolls the repeats and `perform` plays the result into a score.

mod container;
mod direction;
mod jumps;
mod measure;
mod order;
mod perform;
mod xml;

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

use crate::Score;
use crate::score::{HIGHEST_KEY, check_event_count};
pub use container::is_xml_or_zip;
use measure::{Measure, MeasureReader};
use xml::{Element, Reader};

/// The largest orchestras have a tenth of this.
const MOST_PARTS: usize = 1_000;

/// One instrument's music.
#[derive(Default)]
struct Part {
    name: String,
    /// The General MIDI program, from 0.
    program: Option<u8>,
    reader: MeasureReader,
    measures: Vec<Measure>,
}

#[derive(Default)]
struct Parts {
    /// In the order of the part list.
    all: Vec<Part>,
    indices: BTreeMap<String, usize>,
    events: usize,
}

pub fn read(bytes: &[u8]) -> Result<Score> {
    let bytes = container::unpack(bytes)?;
    let text = container::decode(&bytes)?;
    let mut reader = Reader::new(&text);
    let root = reader.next_child()?.context("it is empty")?;
    // One form has measures within parts, and the other parts within measures.
    let is_partwise = match root.name {
        "score-partwise" => true,
        "score-timewise" => false,
        "opus" => bail!("it is a MusicXML opus, which only lists other files"),
        "museScore" => bail!("it is in MuseScore's own format; export it as MusicXML"),
        _ => bail!("it is XML, but not a MusicXML score"),
    };
    let mut parts = Parts::default();
    while let Some(outer) = reader.next_child()? {
        while let Some(inner) = reader.next_child()? {
            let inner = reader.read_whole(inner)?;
            match (outer.name, inner.name) {
                ("part-list", "score-part") => parts.declare(&inner)?,
                ("part", "measure") if is_partwise => parts.add_measure(&outer, &inner, &inner)?,
                ("measure", "part") if !is_partwise => parts.add_measure(&inner, &outer, &inner)?,
                _ => {}
            }
        }
    }
    perform::perform(&parts.all, &order::playing_order(&parts.all)?)
}

impl Parts {
    fn named_by(&mut self, element: &Element<'_>) -> Result<&mut Part> {
        let id = element.attribute("id").unwrap_or_default();
        let index = *self.indices.entry(id.into()).or_insert(self.all.len());
        ensure!(index < MOST_PARTS, "it has more than {MOST_PARTS} parts");
        self.all
            .resize_with(self.all.len().max(index + 1), Part::default);
        Ok(&mut self.all[index])
    }

    fn declare(&mut self, declaration: &Element<'_>) -> Result<()> {
        let part = self.named_by(declaration)?;
        let instrument = declaration
            .child("score-instrument")
            .and_then(|own| own.text_of("instrument-name"));
        let name = declaration
            .text_of("part-name")
            .filter(|name| !name.is_empty())
            .or(instrument);
        part.name = Vec::from_iter(name.unwrap_or_default().split_whitespace()).join(" ");
        for instrument in declaration.children("midi-instrument") {
            // MusicXML counts both from 1.
            let number = |name| {
                instrument
                    .text_of(name)?
                    .parse::<u8>()
                    .ok()?
                    .checked_sub(1)
                    .filter(|&number| number <= HIGHEST_KEY)
            };
            part.program = part.program.or(number("midi-program"));
            if let (Some(id), Some(key)) = (instrument.attribute("id"), number("midi-unpitched")) {
                part.reader.add_drum(id, key);
            }
        }
        Ok(())
    }

    fn add_measure(
        &mut self,
        part: &Element<'_>,
        measure: &Element<'_>,
        music: &Element<'_>,
    ) -> Result<()> {
        let part = self.named_by(part)?;
        let read = part.reader.read(music).with_context(|| {
            let number = measure
                .attribute("number")
                .map_or((part.measures.len() + 1).to_string(), xml::excerpt);
            format!(
                "measure {number} of the part \"{}\" is damaged",
                xml::excerpt(&part.name)
            )
        })?;
        let events = read.events();
        part.measures.push(read);
        self.events += events;
        check_event_count(self.events)
    }
}

//! Reads what one part has in one measure.

use anyhow::Result;

use super::direction::{dynamics_percent, read_marks};
use super::head::Head;
use super::instrument::Instrument;
use super::layout::{Placed, first_divisions, lay_out};
use super::ornaments::OrnamentReader;
use super::shorthand::Shorthand;
use super::staves::Staves;
use super::tablature::Tablature;
use super::{bends, harmonics};
use crate::musicxml::form::Signs;
use crate::musicxml::written::{Measure, WrittenNote};
use crate::musicxml::xml::Element;
use crate::score::{HIGHEST_KEY, check_event_count};

/// MusicXML gives dynamics as percentages of forte, which is this velocity.
const FORTE_VELOCITY: f32 = 90.0;

/// What holds from one measure to the next.
#[derive(Default)]
pub struct MeasureReader {
    divisions: Option<f64>,
    dynamics_percent: Option<f32>,
    instrument: Instrument,
    staves: Staves,
    ornaments: OrnamentReader,
    tablature: Tablature,
    shorthand: Shorthand,
    /// Its note heads name the degrees of the scale, so a diamond is no harmonic.
    has_shape_notes: bool,
    has_drums_by_channel: bool,
}

impl MeasureReader {
    /// Returns the part's General MIDI program.
    pub fn declare(&mut self, declaration: &Element<'_>, name: &str) -> Option<u8> {
        self.instrument = Instrument::new(declaration, name);
        self.instrument.program()
    }

    pub fn has_divisions(&self) -> bool {
        self.divisions.is_some()
    }

    pub fn assume_divisions(&mut self, divisions: f64) {
        self.divisions = Some(divisions);
    }

    pub fn has_drums_by_channel(&self) -> bool {
        self.has_drums_by_channel
    }

    pub fn read(&mut self, music: &Element<'_>, earlier: &[Measure]) -> Result<Measure> {
        let divisions = self.divisions.or_else(|| first_divisions(music));
        let (elements, mut layout) =
            lay_out(music, self.divisions.insert(divisions.unwrap_or(1.0)))?;
        let (mut measure, mut signs, mut heads) =
            (Measure::default(), Signs::default(), Vec::new());
        self.ornaments.start_measure();
        for placed in &elements {
            let element = placed.element;
            match element.name {
                "attributes" => self.staves.read(element)?,
                "barline" => signs.read_barline(element, layout.place(placed))?,
                "direction" => signs.read_direction(element, layout.place(placed)),
                "sound" => signs.read_sound(element),
                "note" => {
                    let first = heads.len();
                    self.read_chord(placed, &mut heads)?;
                    for head in heads[first..].iter().filter(|head| !head.note.is_drum) {
                        layout.sound(placed.voice, head.note.end_quarters());
                    }
                }
                _ => {}
            }
            if matches!(element.name, "direction" | "sound") {
                let sound = element.child("sound").unwrap_or(element);
                self.dynamics_percent = dynamics_percent(sound).or(self.dynamics_percent);
                read_marks(placed, &mut measure.marks);
            }
        }
        self.tablature.merge(&mut heads);
        let doubled = Vec::from_iter(heads.iter().filter_map(Head::doubled));
        measure.notes.reserve_exact(heads.len() + doubled.len());
        (measure.notes).extend(heads.into_iter().map(|head| head.note).chain(doubled));
        let is_playable = |note: &WrittenNote| (0.0..=HIGHEST_KEY.into()).contains(&note.semitones);
        measure.notes.retain(is_playable);
        measure.signature = self.staves.signature();
        measure.extent = layout.extent(measure.signature.metre_quarters);
        measure.barlines = signs.finish();
        (self.shorthand).write_out(&elements, layout.end_quarters(), &mut measure, earlier)?;
        check_event_count(measure.events())?;
        Ok(measure)
    }

    /// Adds the notes that sound.
    fn read_chord<'a>(&mut self, placed: &Placed<'a>, heads: &mut Vec<Head<'a>>) -> Result<()> {
        let mut chord = Vec::new();
        for &(element, quarters) in &placed.chord {
            let percent = dynamics_percent(element).or(self.dynamics_percent);
            let note = WrittenNote {
                start_quarters: placed.quarters,
                quarters,
                grace_places: placed.grace_places,
                velocity: percent.unwrap_or(100.0) / 100.0 * FORTE_VELOCITY
                    / f32::from(HIGHEST_KEY),
                ..WrittenNote::default()
            };
            chord.extend(Head::read(
                element,
                note,
                placed,
                &mut self.staves,
                &self.instrument,
            )?);
        }
        self.has_shape_notes |= chord.iter().any(Head::is_shape_note);
        self.has_drums_by_channel |= chord.iter().any(|head| head.is_drum_by_channel);
        heads.extend(chord.extract_if(.., |head| head.note.is_drum));
        harmonics::resolve(&mut chord, !self.has_shape_notes);
        for head in &mut chord {
            head.note.bend = bends::curve(head, placed);
        }
        self.ornaments.read(&mut chord, placed, &self.staves, heads);
        heads.append(&mut chord);
        Ok(())
    }
}

//! One note head: whether it sounds, and at what pitch.

use anyhow::{Result, ensure};

use super::instrument::Instrument;
use super::layout::Placed;
use super::staves::{Clef, Role, Spelling, Staves, staff_index};
use super::strings::HIGHEST_FRET;
use crate::musicxml::times::Times;
use crate::musicxml::written::WrittenNote;
use crate::musicxml::xml::Element;
use crate::score::HIGHEST_KEY;

/// For an unpitched note that names no drum: the snare.
const DEFAULT_DRUM_KEY: u8 = 38;
const SHAPE_NOTES: [&str; 11] = [
    "do",
    "re",
    "mi",
    "fa",
    "fa up",
    "so",
    "la",
    "ti",
    "triangle",
    "square",
    "rectangle",
];

/// A note, with what is needed only until its measure is read.
pub struct Head<'a> {
    pub element: &'a Element<'a>,
    pub note: WrittenNote,
    pub spelling: Spelling,
    /// Its pitch if it were no harmonic.
    pub stopped_semitones: f32,
    /// What the capo has added to both.
    pub capo_semitones: f32,
    pub fret: Option<u8>,
    /// How far it is above what its string and fret sound, if those are known.
    pub above_fret_semitones: Option<f32>,
    /// For a harmonic, the open strings that it may be played on.
    pub open_semitones: Vec<f32>,
    /// Its staff says that it shows another's music.
    pub is_alternate: bool,
    /// It is taken for a drum on no other evidence than its MIDI channel.
    pub is_drum_by_channel: bool,
    doubling_semitones: Option<f32>,
}

impl<'a> Head<'a> {
    /// Completes `note`, unless it is silent.
    pub fn read(
        element: &'a Element<'a>,
        note: WrittenNote,
        placed: &Placed<'_>,
        staves: &mut Staves,
        instrument: &Instrument,
    ) -> Result<Option<Self>> {
        let index = staff_of(element);
        let (staff, shape) = (staves.get(index), element.text_of("notehead"));
        // A cue shows what somebody else plays, a slash only a rhythm, and a cross a damped string.
        if element.child("cue").or(element.child("rest")).is_some()
            || staff.role == Role::Shown
            || shape == Some("slash")
        {
            return Ok(None);
        }
        let fret = technical(element, "fret").and_then(|fret| fret.text().parse::<u8>().ok());
        let is_damped = shape == Some("x") && (fret.is_some() || staves.has_tablature());
        let mut head = Self {
            element,
            note: WrittenNote {
                staff: index,
                is_tablature: staff.clef == Clef::Tablature,
                delays_quarters: delays_quarters(element, placed),
                tie: tie(element, &["start", "continue"]),
                times: Times::of(element),
                ..note
            },
            spelling: Spelling::default(),
            stopped_semitones: 0.0,
            capo_semitones: 0.0,
            fret: fret.filter(|&fret| fret <= HIGHEST_FRET),
            above_fret_semitones: None,
            open_semitones: Vec::new(),
            is_alternate: staff.role == Role::Alternate,
            is_drum_by_channel: false,
            doubling_semitones: None,
        };
        let named_drum = instrument.drum_key(element);
        let is_on_drum_channel = instrument.is_on_drum_channel(element, staff.has_key_signature());
        let pitch = element.child("pitch");
        match pitch.filter(|_| named_drum.is_none() && staff.clef != Clef::Percussion) {
            Some(pitch) => head.spelling = Spelling::read(pitch, ["step", "alter", "octave"])?,
            None => return Ok(Some(head.into_drum(named_drum.unwrap_or(DEFAULT_DRUM_KEY)))),
        }
        if is_on_drum_channel {
            // Tablature programs keep the drum's key in the fret.
            let key = fret.unwrap_or(head.spelling.semitones() as u8);
            head.is_drum_by_channel = !instrument.is_named_as_drums();
            return Ok(Some(head.into_drum(key.min(HIGHEST_KEY))));
        }
        head.find_pitch(staves, instrument)?;
        Ok((!is_damped).then_some(head))
    }

    fn into_drum(mut self, key: u8) -> Self {
        (self.note.semitones, self.note.is_drum) = (key.into(), true);
        self
    }

    fn find_pitch(&mut self, staves: &mut Staves, instrument: &Instrument) -> Result<()> {
        let staff = staves.get_mut(self.note.staff);
        let written = self.spelling.semitones();
        let sounding = written + staff.transposition_semitones;
        ensure!(
            (0.0..=HIGHEST_KEY.into()).contains(&sounding),
            "a note lies beyond the range of MIDI"
        );
        let strings = staff.strings.open_semitones(instrument.open_strings());
        let string = technical(self.element, "string").and_then(|string| {
            let index = string.text().parse::<usize>().ok()?.checked_sub(1)?;
            strings.get(index).copied()
        });
        if self.technical("harmonic").is_some() {
            self.open_semitones = string.map_or_else(|| strings.into(), |open| vec![open]);
        }
        self.above_fret_semitones = (string.zip(self.fret)).map(|(open, fret)| {
            (staff.strings).compare([written, sounding], open + f32::from(fret))
        });
        self.capo_semitones = staff.strings.missing_semitones();
        self.stopped_semitones = sounding + self.capo_semitones;
        self.note.semitones = self.stopped_semitones;
        self.doubling_semitones = staff.doubling_semitones;
        Ok(())
    }

    /// The same note in the octave in which its staff is doubled.
    pub fn doubled(&self) -> Option<WrittenNote> {
        Some(WrittenNote {
            semitones: self.note.semitones + self.doubling_semitones?,
            ..self.note.clone()
        })
    }

    pub fn technical(&self, name: &'static str) -> Option<&'a Element<'a>> {
        technical(self.element, name)
    }

    /// What its notations have of one kind, such as "ornaments".
    pub fn notations(&self, kind: &'static str) -> impl Iterator<Item = &'a Element<'a>> + use<'a> {
        notations(self.element, kind)
    }

    pub fn is_diamond(&self) -> bool {
        self.element.text_of("notehead") == Some("diamond")
    }

    pub fn is_shape_note(&self) -> bool {
        (self.element.text_of("notehead")).is_some_and(|shape| SHAPE_NOTES.contains(&shape))
    }
}

/// From 0.
pub fn staff_of(note: &Element<'_>) -> u8 {
    staff_index(note.text_of("staff")).unwrap_or(0) as u8
}

fn notations<'a>(
    note: &'a Element<'a>,
    kind: &'static str,
) -> impl Iterator<Item = &'a Element<'a>> {
    (note.children("notations")).flat_map(move |notations| notations.grandchildren(kind))
}

fn technical<'a>(note: &'a Element<'a>, name: &'static str) -> Option<&'a Element<'a>> {
    notations(note, "technical").find(|element| element.name == name)
}

/// The playings in which it has a tie of one of these types, played or only printed.
fn tie(note: &Element<'_>, types: &[&str]) -> Option<Times> {
    let printed = note
        .grandchildren("notations")
        .filter(|it| it.name == "tied");
    let mut ties = note.children("tie").chain(printed);
    let tie = ties.find(|tie| tie.attribute("type").is_some_and(|it| types.contains(&it)));
    tie.map(Times::of)
}

/// Within a tie the note goes on, whatever is said of its start and end.
fn delays_quarters(note: &Element<'_>, placed: &Placed<'_>) -> [f32; 2] {
    [("attack", "stop"), ("release", "start")].map(|(name, tie_type)| {
        let delay = note.attribute(name).and_then(|it| placed.quarters_of(it));
        let delay = delay.filter(|_| tie(note, &[tie_type, "continue"]).is_none());
        delay.unwrap_or(0.0) as f32
    })
}

//! What a part's `<attributes>` have said: its metre, and each staff's clef, key and transposition.

use anyhow::{Context, Result};

use super::SEMITONES;
use super::strings::Strings;
use crate::beats::{Key, Metre};
use crate::musicxml::written::{OCTAVE_SEMITONES, Signature, pitch_class};
use crate::musicxml::xml::Element;
use crate::text::excerpt;

/// An organ has three. Any further ones are taken for the last.
pub const STAVES: usize = 16;
pub const STEPS: usize = 7;
const STEP_NAMES: [&str; STEPS] = ["C", "D", "E", "F", "G", "A", "B"];
const STEP_SEMITONES: [f32; STEPS] = [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0];
/// The steps in the order in which they get their sharps.
const SHARPENED_STEPS: [usize; STEPS] = [3, 0, 4, 1, 5, 2, 6];

#[derive(Default)]
pub struct Staves {
    staves: [Staff; STAVES],
    metre_quarters: Option<f64>,
    metre: Option<Metre>,
}

#[derive(Clone, Default)]
pub struct Staff {
    pub clef: Clef,
    pub role: Role,
    pub transposition_semitones: f32,
    /// Its notes are also played this far away.
    pub doubling_semitones: Option<f32>,
    /// What the key signature adds to each step, from C.
    pub alters_semitones: [f32; STEPS],
    pub strings: Strings,
    key: Option<Key>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Clef {
    #[default]
    Pitched,
    Percussion,
    Tablature,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    #[default]
    Played,
    /// It shows the music of another staff in another way.
    Alternate,
    /// It shows an ossia or a cue.
    Shown,
}

/// A pitch as it is written.
#[derive(Clone, Copy, Default)]
pub struct Spelling {
    /// Steps of the scale above the C of key 0.
    pub degree: i16,
    pub alter_semitones: f32,
}

impl Staves {
    pub fn read(&mut self, attributes: &Element<'_>) -> Result<()> {
        for element in attributes.all_children() {
            let number = staff_index(element.attribute("number"));
            // With no number, a clef or a tuning is the first staff's, and all else is everyone's.
            let (one, all) = (
                number.unwrap_or(0),
                number.map_or(0..STAVES, |it| it..it + 1),
            );
            match element.name {
                "time" => self.read_time(element),
                "clef" => {
                    self.staves[one].clef = match element.text_of("sign") {
                        Some("percussion") => Clef::Percussion,
                        Some("TAB") => Clef::Tablature,
                        _ => Clef::Pitched,
                    }
                }
                "staff-details" => self.staves[one].read_details(element),
                "key" => {
                    let key = read_key(element);
                    for staff in &mut self.staves[all] {
                        (staff.key, staff.alters_semitones) = key;
                    }
                }
                "transpose" => {
                    let transposition = read_transposition(element)?;
                    for staff in &mut self.staves[all] {
                        (staff.transposition_semitones, staff.doubling_semitones) = transposition;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn get(&self, index: u8) -> &Staff {
        &self.staves[usize::from(index)]
    }

    pub fn get_mut(&mut self, index: u8) -> &mut Staff {
        &mut self.staves[usize::from(index)]
    }

    pub fn has_tablature(&self) -> bool {
        (self.staves.iter()).any(|staff| staff.clef == Clef::Tablature)
    }

    pub fn signature(&self) -> Signature {
        let first = &self.staves[0];
        let semitones = pitch_class(first.transposition_semitones);
        Signature {
            metre_quarters: self.metre_quarters,
            metre: self.metre,
            key: (first.key.map(|key| key.transposed(semitones.into())))
                .filter(|_| first.clef != Clef::Percussion),
            is_transposed: semitones != 0,
        }
    }

    fn read_time(&mut self, time: &Element<'_>) {
        let sum = |element: &Element<'_>| {
            let terms = element.text().split('+');
            (terms.map(|term| term.trim().parse::<u16>().ok().map(f64::from))).sum::<Option<f64>>()
        };
        let fractions = time.children("beats").zip(time.children("beat-type"));
        let quarters: Option<f64> = fractions
            .map(|(beats, unit)| Some(4.0 * sum(beats)? / sum(unit)?))
            .sum();
        self.metre_quarters = quarters.filter(|quarters| quarters.is_normal());
        let unit = (time.children("beat-type").filter_map(sum)).fold(1.0, f64::max);
        let beat = Metre::new(1, unit.log2() as u8);
        self.metre = (beat.zip(self.metre_quarters)).and_then(|(beat, all)| beat.resized(all));
    }
}

impl Staff {
    pub fn has_key_signature(&self) -> bool {
        self.alters_semitones != [0.0; STEPS]
    }

    fn read_details(&mut self, details: &Element<'_>) {
        self.role = match details.text_of("staff-type") {
            None => self.role,
            Some("alternate") => Role::Alternate,
            Some("ossia" | "cue") => Role::Shown,
            Some(_) => Role::Played,
        };
        self.strings.read(details);
    }
}

impl Spelling {
    /// `names` are those of the children that give the step, the alteration and the octave.
    pub fn read(pitch: &Element<'_>, names: [&'static str; 3]) -> Result<Self> {
        let name = pitch.text_of(names[0]).unwrap_or_default();
        let step = step(name).with_context(|| format!("<step> cannot be \"{}\"", excerpt(name)))?;
        let octave = pitch.number_of(names[2], -1..=9i16)?;
        let octave = octave.context("a <pitch> has no <octave>")?;
        Ok(Self {
            degree: (octave + 1) * STEPS as i16 + step as i16,
            alter_semitones: pitch.number_of(names[1], SEMITONES)?.unwrap_or(0.0),
        })
    }

    /// From C.
    pub fn step(self) -> usize {
        self.degree.rem_euclid(STEPS as i16) as usize
    }

    pub fn semitones(self) -> f32 {
        let octaves = f32::from(self.degree.div_euclid(STEPS as i16));
        octaves * OCTAVE_SEMITONES + STEP_SEMITONES[self.step()] + self.alter_semitones
    }
}

/// From 0, where the file counts from 1.
pub fn staff_index(number: Option<&str>) -> Option<usize> {
    Some(number?.parse::<usize>().ok()?.clamp(1, STAVES) - 1)
}

fn step(name: &str) -> Option<usize> {
    (STEP_NAMES.iter()).position(|known| known.eq_ignore_ascii_case(name))
}

fn read_key(key: &Element<'_>) -> (Option<Key>, [f32; STEPS]) {
    let mut alters = [0.0; STEPS];
    let sharps = key.text_of("fifths").and_then(|it| it.parse::<i8>().ok());
    for (place, step) in (1..).zip(SHARPENED_STEPS) {
        let beyond = i16::from(sharps.unwrap_or(0)) - place;
        alters[step] = f32::from(beyond.div_euclid(STEPS as i16) + 1);
    }
    for (name, alter) in key.children("key-step").zip(key.children("key-alter")) {
        let alter = alter
            .text()
            .parse()
            .ok()
            .filter(|it| SEMITONES.contains(it));
        if let Some((step, alter)) = step(name.text()).zip(alter) {
            alters[step] = alter;
        }
    }
    let is_minor = matches!(key.text_of("mode"), Some("minor" | "aeolian"));
    (sharps.and_then(|it| Key::new(it, is_minor)), alters)
}

/// With the doubling.
fn read_transposition(transpose: &Element<'_>) -> Result<(f32, Option<f32>)> {
    let number = |name| anyhow::Ok(transpose.number_of(name, SEMITONES)?.unwrap_or(0.0));
    let semitones = number("chromatic")? + OCTAVE_SEMITONES * number("octave-change")?;
    let doubling = |double: &Element<'_>| match double.attribute("above") {
        Some("yes") => OCTAVE_SEMITONES,
        _ => -OCTAVE_SEMITONES,
    };
    Ok((semitones, transpose.child("double").map(doubling)))
}

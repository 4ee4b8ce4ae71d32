//! Reads what one part has in one measure. Times count quarter notes from the measure's start.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail};

use super::direction::{read_direction, read_sound};
use super::jumps::{Jumps, passes};
use super::xml::{Element, excerpt};
use crate::score::{HIGHEST_KEY, KEYS_PER_OCTAVE};

/// Wide enough for any real file, and narrow enough that no sum of them overflows.
const DIVISIONS: RangeInclusive<f64> = 1e-3..=1e9;
const DURATIONS: RangeInclusive<f64> = 0.0..=1e12;
const SEMITONES: RangeInclusive<f32> = -128.0..=128.0;
/// MusicXML gives dynamics as percentages of forte, which is this velocity.
const FORTE_VELOCITY: f32 = 90.0;
/// For an unpitched note that names no drum: the snare.
const DEFAULT_DRUM_KEY: u8 = 38;

#[derive(Default)]
pub struct Measure {
    /// As far as its notes and rests reach, which is less than its metre in a pickup.
    pub quarters: f64,
    pub metre_quarters: Option<f64>,
    pub notes: Vec<WrittenNote>,
    /// Each change with its time: quarters to the minute, and whether the pedal is down.
    pub tempos: Vec<(f64, f64)>,
    pub pedallings: Vec<(f64, bool)>,
    /// Few measures have any.
    pub jumps: Option<Box<Jumps>>,
}

pub struct WrittenNote {
    pub start_quarters: f64,
    pub quarters: f64,
    /// As it sounds. For a drum, its key.
    pub semitones: f32,
    pub is_drum: bool,
    pub velocity: f32,
    /// A grace note comes so many places before its time. Other notes have 0.
    pub grace_places: usize,
    /// Some programs never mark where a tie stops, so only this is read.
    pub starts_tie: bool,
    /// The playings of its measure in which it sounds, if not all.
    pub only_times: Option<Vec<u32>>,
}

/// What holds from one measure to the next. Staves are told by their numbers, and `None` is all.
#[derive(Default)]
pub struct MeasureReader {
    divisions: Option<f64>,
    metre_quarters: Option<f64>,
    transpositions_semitones: BTreeMap<Option<u8>, f32>,
    has_drum_clef: BTreeMap<u8, bool>,
    drum_keys: BTreeMap<String, u8>,
    dynamics_percent: Option<f32>,
    /// Where the next note starts, and where the last did.
    now_quarters: f64,
    chord_quarters: f64,
    /// How many notes at the end of the measure's list are a run of grace notes.
    graces: usize,
}

impl Measure {
    /// How many messages it comes to, with one for itself.
    pub fn events(&self) -> usize {
        1 + 2 * self.notes.len() + self.tempos.len() + self.pedallings.len()
    }
}

impl MeasureReader {
    pub fn add_drum(&mut self, id: &str, key: u8) {
        self.drum_keys.insert(id.into(), key);
    }

    pub fn read(&mut self, music: &Element<'_>) -> Result<Measure> {
        let mut measure = Measure::default();
        (self.now_quarters, self.chord_quarters) = (0.0, 0.0);
        for element in music.all_children() {
            let is_grace = element.child("grace").is_some();
            if matches!(element.name, "note" | "backup" | "forward") && !is_grace {
                self.close_graces(&mut measure);
            }
            match element.name {
                "attributes" => self.read_attributes(element)?,
                "note" => self.read_note(element, is_grace, &mut measure)?,
                "backup" => {
                    self.now_quarters = (self.now_quarters - self.quarters(element)?).max(0.0)
                }
                "forward" => self.now_quarters += self.quarters(element)?,
                "direction" => read_direction(element, self.now_quarters, &mut measure),
                "sound" => read_sound(element, self.now_quarters, &mut measure),
                "barline" => {
                    let is_at_end = element
                        .attribute("location")
                        .is_none_or(|side| side == "right")
                        && self.now_quarters > 0.0;
                    measure
                        .jumps
                        .get_or_insert_default()
                        .read_barline(element, is_at_end)?;
                }
                _ => {}
            }
            let sound = if element.name == "sound" {
                Some(element)
            } else {
                element.child("sound")
            };
            self.dynamics_percent = sound.and_then(percent).or(self.dynamics_percent);
            measure.quarters = measure.quarters.max(self.now_quarters);
        }
        self.close_graces(&mut measure);
        measure.metre_quarters = self.metre_quarters;
        Ok(measure)
    }

    fn quarters(&self, element: &Element<'_>) -> Result<f64> {
        let duration = element.number_of("duration", DURATIONS)?;
        let duration =
            duration.with_context(|| format!("a <{}> has no <duration>", element.name))?;
        Ok(duration / self.divisions.unwrap_or(1.0))
    }

    fn read_attributes(&mut self, attributes: &Element<'_>) -> Result<()> {
        self.divisions = attributes
            .number_of("divisions", DIVISIONS)?
            .or(self.divisions);
        if let Some(time) = attributes.child("time") {
            let sum = |element: &Element<'_>| {
                element
                    .text()
                    .split('+')
                    .map(|term| term.trim().parse::<u16>().ok().map(f64::from))
                    .sum::<Option<f64>>()
            };
            let fractions = time.children("beats").zip(time.children("beat-type"));
            let quarters: Option<f64> = fractions
                .map(|(beats, unit)| Some(4.0 * sum(beats)? / sum(unit)?))
                .sum();
            self.metre_quarters = quarters.filter(|quarters| quarters.is_normal());
        }
        let staff = |element: &Element<'_>| {
            element
                .attribute("number")
                .and_then(|number| number.parse().ok())
        };
        for clef in attributes.children("clef") {
            self.has_drum_clef.insert(
                staff(clef).unwrap_or(1),
                clef.text_of("sign") == Some("percussion"),
            );
        }
        for transpose in attributes.children("transpose") {
            let [semitones, octaves] =
                ["chromatic", "octave-change"].map(|name| transpose.number_of(name, SEMITONES));
            if staff(transpose).is_none() {
                self.transpositions_semitones.clear();
            }
            let semitones =
                semitones?.unwrap_or(0.0) + KEYS_PER_OCTAVE as f32 * octaves?.unwrap_or(0.0);
            self.transpositions_semitones
                .insert(staff(transpose), semitones);
        }
        Ok(())
    }

    fn read_note(
        &mut self,
        note: &Element<'_>,
        is_grace: bool,
        measure: &mut Measure,
    ) -> Result<()> {
        let (quarters, is_in_chord) = (
            if is_grace { 0.0 } else { self.quarters(note)? },
            note.child("chord").is_some(),
        );
        if !is_in_chord {
            self.chord_quarters = self.now_quarters;
            self.now_quarters += quarters;
        }
        let staff = note
            .text_of("staff")
            .and_then(|number| number.parse().ok())
            .unwrap_or(1);
        let drum = note
            .child("instrument")
            .and_then(|instrument| self.drum_keys.get(instrument.attribute("id")?));
        let has_drum_clef = self.has_drum_clef.get(&staff) == Some(&true);
        let (semitones, is_drum) = match note.child("pitch") {
            // A cue shows what somebody else plays.
            _ if note.child("cue").or(note.child("rest")).is_some() => return Ok(()),
            Some(pitch) if drum.is_none() && !has_drum_clef => {
                let transposition = [Some(staff), None]
                    .iter()
                    .find_map(|staff| self.transpositions_semitones.get(staff));
                (
                    written_semitones(pitch)? + transposition.unwrap_or(&0.0),
                    false,
                )
            }
            _ => (drum.copied().unwrap_or(DEFAULT_DRUM_KEY).into(), true),
        };
        if !(0.0..=HIGHEST_KEY.into()).contains(&semitones) {
            bail!("a note lies beyond the range of MIDI");
        }
        let printed = || {
            note.children("notations")
                .flat_map(|notations| notations.children("tied"))
        };
        let leads_on =
            |tie: &Element<'_>| matches!(tie.attribute("type"), Some("start" | "continue"));
        let percent = percent(note).or(self.dynamics_percent).unwrap_or(100.0);
        // For now, grace notes count their places forwards.
        let last_place = measure
            .notes
            .last()
            .filter(|_| self.graces > 0)
            .map_or(0, |last| last.grace_places);
        self.graces += usize::from(is_grace);
        measure.notes.push(WrittenNote {
            start_quarters: self.chord_quarters,
            quarters,
            semitones,
            is_drum,
            velocity: percent / 100.0 * FORTE_VELOCITY / f32::from(HIGHEST_KEY),
            grace_places: if is_grace {
                (last_place + usize::from(!is_in_chord)).max(1)
            } else {
                0
            },
            starts_tie: note.children("tie").chain(printed()).any(leads_on),
            only_times: note.attribute("time-only").map(passes),
        });
        Ok(())
    }

    fn close_graces(&mut self, measure: &mut Measure) {
        let first = measure.notes.len() - std::mem::take(&mut self.graces);
        let places = measure.notes.last().map_or(0, |last| last.grace_places);
        for grace in &mut measure.notes[first..] {
            grace.grace_places = places + 1 - grace.grace_places;
        }
    }
}

fn percent(element: &Element<'_>) -> Option<f32> {
    element
        .attribute("dynamics")?
        .parse()
        .ok()
        .filter(|percent: &f32| percent.is_finite())
}

fn written_semitones(pitch: &Element<'_>) -> Result<f32> {
    let step = pitch.text_of("step").unwrap_or_default();
    let above_c = ["C", "", "D", "", "E", "F", "", "G", "", "A", "", "B"]
        .iter()
        .position(|name| !name.is_empty() && name.eq_ignore_ascii_case(step));
    let above_c = above_c.with_context(|| format!("<step> cannot be \"{}\"", excerpt(step)))?;
    let octave = pitch
        .number_of("octave", -1..=9i16)?
        .context("a <pitch> has no <octave>")?;
    let key = (octave + 1) * KEYS_PER_OCTAVE as i16 + above_c as i16;
    Ok(f32::from(key) + pitch.number_of("alter", SEMITONES)?.unwrap_or(0.0))
}

//! The signs that decide what is played next. Each belongs to a barline, whichever of the two
//! measures it is written in.

use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::{Result, ensure};

use super::words::{Instruction, instructions};
use crate::musicxml::times::Times;
use crate::musicxml::xml::Element;

/// Minimal music asks for a few dozen.
const MOST_TIMES: u32 = 1_000;
const LEFT: usize = 0;
const RIGHT: usize = 1;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Barline {
    pub starts_repeat: bool,
    pub ends_repeat: Option<Repeat>,
    /// The passes on which the ending that starts here is played.
    pub starts_ending: Option<Times>,
    pub ends_ending: bool,
    pub segno: Option<Name>,
    pub coda: Option<Name>,
    /// A dal segno, or with no name a da capo.
    pub back: Option<Jump>,
    pub to_coda: Option<Jump>,
    pub fine: Option<Times>,
    /// A coda sign that does not say whether it is left from or jumped to stands on it.
    pub has_coda_sign: bool,
    /// Such a sign stands over the measure that follows.
    pub precedes_coda_sign: bool,
    /// It is drawn as at the end of a movement.
    pub is_final: bool,
}

/// Tells the signs of a piece apart, where it has several of a kind. The default is no name.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(u32);

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Jump {
    pub to: Option<Name>,
    pub times: Times,
    /// The repeats are played again after it.
    pub keeps_repeats: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Repeat {
    /// How often the passage is played in all, if that is said.
    pub times: Option<u32>,
    /// It is also repeated after a da capo or dal segno.
    pub after_jump: bool,
}

/// Where an element stands among its measure's notes.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Start,
    Middle,
    End,
    /// The measure is empty.
    Alone,
}

/// Those of one measure.
#[derive(Default)]
pub struct Signs([Barline; 2]);

impl Signs {
    pub fn finish(self) -> Option<Box<[Barline; 2]>> {
        (self.0 != Self::default().0).then(|| self.0.into())
    }

    pub fn read_barline(&mut self, barline: &Element<'_>, place: Place) -> Result<()> {
        // Where the stated side and the place disagree, a sign is taken to face its own measure.
        let side = match (barline.attribute("location"), place) {
            (Some("left"), Place::Start | Place::Alone) => Some(LEFT),
            (None | Some("right"), Place::Middle | Place::End) => Some(RIGHT),
            (Some("right"), Place::Alone) => Some(RIGHT),
            _ => None,
        };
        let (opening, closing) = (side.unwrap_or(LEFT), side.unwrap_or(RIGHT));
        for repeat in barline.children("repeat") {
            match repeat.attribute("direction") {
                Some("forward") => self.0[opening].starts_repeat = true,
                _ => self.0[closing].ends_repeat = Some(Repeat::read(repeat)?),
            }
        }
        for ending in barline.children("ending") {
            if ending.attribute("type") == Some("start") {
                let numbers = ending.attribute("number").filter(|it| !it.is_empty());
                let passes = Times::parse(numbers.unwrap_or(ending.text()));
                self.0[opening].starts_ending = passes.are_named().then_some(passes);
            } else {
                self.0[closing].ends_ending = true;
                // What starts and then stops on one barline is this measure's own ending.
                let own = self.0[RIGHT].starts_ending.take();
                self.0[LEFT].starts_ending = self.0[LEFT].starts_ending.or(own);
            }
        }
        self.0[closing].is_final |= barline.text_of("bar-style") == Some("light-heavy");
        if barline.child("segno").is_some() {
            self.0[opening].segno.get_or_insert_default();
        }
        if barline.child("coda").is_some() {
            self.add_coda_sign(side);
        }
        self.0[opening].read_names(barline);
        Ok(())
    }

    /// What a direction's `<sound>` says overrules what it prints. Many programs write none.
    pub fn read_direction(&mut self, direction: &Element<'_>, place: Place) {
        let sound = direction.child("sound");
        let is_said = |name| sound.is_some_and(|sound| sound.attribute(name).is_some());
        let says_jump = ["segno", "coda", "dacapo", "dalsegno", "tocoda", "fine"].map(is_said);
        let is_drawn_earlier = (direction.text_of("offset")).is_some_and(|it| it.starts_with('-'));
        let side = (place == Place::End && !is_drawn_earlier).then_some(RIGHT);
        if let Some(sound) = sound {
            self.read_sound_at(sound, side.unwrap_or(LEFT));
        }
        let times = sound.map(Times::of).unwrap_or_default();
        let jump = |to, keeps_repeats| Jump {
            to,
            times,
            keeps_repeats,
        };
        for instruction in instructions(direction) {
            let right = &mut self.0[RIGHT];
            match instruction {
                Instruction::Back {
                    is_to_segno,
                    keeps_repeats,
                } => match &mut right.back {
                    Some(back) => back.keeps_repeats |= keeps_repeats,
                    None if says_jump.contains(&true) => {}
                    none => *none = Some(jump(is_to_segno.then(Name::default), keeps_repeats)),
                },
                _ if says_jump.contains(&true) => {}
                Instruction::ToCoda => {
                    (right.to_coda).get_or_insert(jump(Some(Name::default()), false));
                }
                Instruction::Fine => right.fine = right.fine.or(Some(times)),
                Instruction::Segno => {
                    self.0[side.unwrap_or(LEFT)].segno.get_or_insert_default();
                }
                Instruction::Coda => self.add_coda_sign(side),
            }
        }
    }

    pub fn read_sound(&mut self, sound: &Element<'_>) {
        self.read_sound_at(sound, LEFT);
    }

    /// `side` is that of the signs that are jumped to.
    fn read_sound_at(&mut self, sound: &Element<'_>, side: usize) {
        self.0[side].read_names(sound);
        self.0[side].starts_repeat |= sound.attribute("forward-repeat") == Some("yes");
        let (right, times) = (&mut self.0[RIGHT], Times::of(sound));
        let jump = |to| Jump {
            to,
            times,
            keeps_repeats: false,
        };
        let named = |attribute| Name::of(sound, attribute).map(Some).map(jump);
        let da_capo = (sound.attribute("dacapo") == Some("yes")).then(|| jump(None));
        right.back = named("dalsegno").or(da_capo).or(right.back);
        right.to_coda = named("tocoda").or(right.to_coda);
        right.fine = sound.attribute("fine").map(|_| times).or(right.fine);
    }

    fn add_coda_sign(&mut self, side: Option<usize>) {
        match side {
            Some(side) => self.0[side].has_coda_sign = true,
            None => self.0[LEFT].precedes_coda_sign = true,
        }
    }
}

impl Barline {
    fn read_names(&mut self, element: &Element<'_>) {
        self.segno = Name::of(element, "segno").or(self.segno);
        self.coda = Name::of(element, "coda").or(self.coda);
    }

    /// Adds the signs that another measure or part has on the same barline.
    pub fn merge(&mut self, other: &Self) {
        // What is only printed has no name and no times, and yields to what has.
        let fuller = |own: Option<Jump>, other: Option<Jump>| {
            let jumps = other.into_iter().chain(own);
            jumps.max_by_key(|jump| (jump.times.are_named(), jump.to, jump.keeps_repeats))
        };
        *self = Self {
            starts_repeat: self.starts_repeat || other.starts_repeat,
            ends_repeat: self.ends_repeat.or(other.ends_repeat),
            starts_ending: self.starts_ending.or(other.starts_ending),
            ends_ending: self.ends_ending || other.ends_ending,
            segno: self.segno.max(other.segno),
            coda: self.coda.max(other.coda),
            back: fuller(self.back, other.back),
            to_coda: fuller(self.to_coda, other.to_coda),
            fine: (other.fine.into_iter().chain(self.fine)).max_by_key(|it| it.are_named()),
            has_coda_sign: self.has_coda_sign || other.has_coda_sign,
            precedes_coda_sign: self.precedes_coda_sign || other.precedes_coda_sign,
            is_final: self.is_final || other.is_final,
        };
    }

    /// Whether the music may be cut here in the middle of a bar, as it is before an upbeat.
    pub fn ends_section(&self) -> bool {
        self.starts_repeat
            || self.ends_repeat.is_some()
            || self.ends_ending
            || self.back.is_some()
            || self.fine.is_some()
            || self.is_final
    }
}

impl Name {
    fn of(element: &Element<'_>, attribute: &str) -> Option<Self> {
        let mut hasher = DefaultHasher::new();
        element.attribute(attribute)?.hash(&mut hasher);
        Some(Self(hasher.finish() as u32))
    }
}

impl Repeat {
    fn read(repeat: &Element<'_>) -> Result<Self> {
        let times = repeat.number_in::<f64>("times");
        ensure!(
            times.is_none_or(|times| times <= MOST_TIMES.into()),
            "it has a repeat that is played more than {MOST_TIMES} times"
        );
        Ok(Self {
            times: times.map(|times| times as u32),
            after_jump: repeat.attribute("after-jump") == Some("yes"),
        })
    }
}

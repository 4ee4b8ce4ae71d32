//! A score as it is written, before its repeats are unrolled. Times count quarter notes from the
//! start of their measure.

use super::form::Barline;
use super::times::Times;
use crate::beats::{Key, Metre};
use crate::score::KEYS_PER_OCTAVE;

pub const OCTAVE_SEMITONES: f32 = KEYS_PER_OCTAVE as f32;
/// Its rest also serves for a whole bar of any length.
pub const SEMIBREVE_QUARTERS: f64 = 4.0;

/// One instrument's music.
#[derive(Default)]
pub struct Part {
    pub name: String,
    /// The General MIDI program, from 0.
    pub program: Option<u8>,
    /// It has pitches, and is taken for drums only because of its MIDI channel.
    pub is_on_drum_channel: bool,
    pub measures: Vec<Measure>,
}

#[derive(Default)]
pub struct Measure {
    pub extent: Extent,
    pub signature: Signature,
    /// It is not counted, as a pickup is not.
    pub is_implicit: bool,
    pub notes: Vec<WrittenNote>,
    pub marks: Vec<Mark>,
    /// The left one and the right one. Few have any signs.
    pub barlines: Option<Box<[Barline; 2]>>,
}

#[derive(Clone, Copy, Default)]
pub struct Signature {
    pub metre_quarters: Option<f64>,
    /// Only if a MIDI file can state it.
    pub metre: Option<Metre>,
    pub key: Option<Key>,
    /// The part is written in another key than it sounds in.
    pub is_transposed: bool,
}

/// How far a measure's voices reach, which need not be as far as its metre says.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// To the end of the last pitched note.
    pub sounding_quarters: f64,
    /// The longest voice that has a pitched note.
    pub played_quarters: f64,
    /// The longest voice that is more than a whole-bar rest.
    pub longest_quarters: f64,
    /// The longest whole-bar rest.
    pub rest_quarters: f64,
    /// Some voice ends just where the metre does.
    pub bears_metre_out: bool,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub quarters: f64,
    pub times: Times,
    pub change: Change,
}

#[derive(Clone, Copy)]
pub enum Change {
    Tempo { quarters_per_minute: f64 },
    Pedal { is_down: bool },
}

#[derive(Clone, Default)]
pub struct WrittenNote {
    pub start_quarters: f64,
    pub quarters: f64,
    /// How much later than written it starts, and ends.
    pub delays_quarters: [f32; 2],
    /// From 0.
    pub staff: u8,
    pub is_tablature: bool,
    /// As it sounds, unbent. For a drum, its key.
    pub semitones: f32,
    pub is_drum: bool,
    pub velocity: f32,
    /// A grace note comes so many places before its time. Other notes have 0.
    pub grace_places: u32,
    /// The playings in which a tie leaves it. Some programs never mark where a tie stops.
    pub tie: Option<Times>,
    pub times: Times,
    pub ornament: Option<Ornament>,
    /// Shares of its length, and how many semitones it is bent there. It glides between them.
    pub bend: Box<[(f32, f32)]>,
}

/// Its neighbours are given in semitones from the note.
#[derive(Clone, Copy, PartialEq)]
pub enum Ornament {
    Trill {
        neighbour: f32,
    },
    Mordent {
        neighbour: f32,
    },
    Turn {
        neighbours: [f32; 2],
        is_delayed: bool,
    },
    /// The note is struck again and again. Two that alternate each take every other stroke.
    Tremolo {
        stroke_quarters: f32,
        turn: Option<u8>,
    },
}

impl Measure {
    /// How many messages it comes to, with one for itself.
    pub fn events(&self) -> usize {
        let bends: usize = self.notes.iter().map(|note| note.bend.len()).sum();
        1 + 2 * self.notes.len() + bends + self.marks.len()
    }
}

impl Extent {
    /// Takes in the voices of another part or staff.
    pub fn include(&mut self, other: Self) {
        *self = Self {
            sounding_quarters: self.sounding_quarters.max(other.sounding_quarters),
            played_quarters: self.played_quarters.max(other.played_quarters),
            longest_quarters: self.longest_quarters.max(other.longest_quarters),
            rest_quarters: self.rest_quarters.max(other.rest_quarters),
            bears_metre_out: self.bears_metre_out || other.bears_metre_out,
        };
    }
}

impl WrittenNote {
    pub fn end_quarters(&self) -> f64 {
        self.start_quarters + self.quarters
    }
}

/// A time as a whole number, so that the sum of a triplet meets the beat.
pub fn instant(quarters: f64) -> i64 {
    const STEPS_PER_QUARTER: f64 = 1e6;
    (quarters * STEPS_PER_QUARTER).round() as i64
}

/// The note's name without its octave, as semitones above C.
pub fn pitch_class(semitones: f32) -> u8 {
    semitones.round().rem_euclid(OCTAVE_SEMITONES) as u8
}

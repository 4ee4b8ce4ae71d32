//! What a part has played so far: its register, its last pitch and its timbre.

use crate::guide::listener::HeardNote;
use crate::simd::Lanes;

/// The lowest harmonics tell instruments apart, and the highest notes still have this many.
pub const TIMBRE_HARMONICS: usize = 8;
/// The share of a note's mass in each of its lowest harmonics.
pub type Timbre = Lanes<TIMBRE_HARMONICS>;

/// The cost of each octave from the middle of the part's register, and from its last note.
const REGISTER_COST: f32 = 1.0;
const LEAP_COST: f32 = 0.5;
/// The cost of a timbre with nothing in common with the part's.
const TIMBRE_COST: f32 = 6.0;
/// Register and timbre are means over about this many frames, a few seconds.
const MEMORY_FRAMES: f32 = 200.0;
/// The last pitch moves this much of the way in a frame, so that a short mistake does not move it.
const FOLLOWING: f32 = 0.1;
const YOUTH_FRAMES: f32 = 20.0;

#[derive(Clone, Copy)]
pub struct Player {
    frames: f32,
    register_semitones: f32,
    last_semitones: f32,
    timbre: Timbre,
}

impl Player {
    pub const NEW: Self = Self {
        frames: 0.0,
        register_semitones: 0.0,
        last_semitones: 0.0,
        timbre: Lanes::ZERO,
    };

    /// How unlike this part a note is.
    pub fn cost(&self, semitones: f32, timbre: Timbre) -> f32 {
        let octaves = |from: f32| ((semitones - from).abs() / 12.0).min(1.0);
        let unlikeness = 0.5 * (timbre - self.timbre).map(f32::abs).sum();
        let cost = REGISTER_COST * octaves(self.register_semitones)
            + LEAP_COST * octaves(self.last_semitones)
            + TIMBRE_COST * unlikeness;
        cost * self.frames / (self.frames + YOUTH_FRAMES)
    }

    pub fn learn(&mut self, semitones: f32, timbre: Timbre) {
        self.frames = (self.frames + 1.0).min(MEMORY_FRAMES);
        let step = self.frames.recip();
        self.register_semitones += (semitones - self.register_semitones) * step;
        self.last_semitones += (semitones - self.last_semitones) * step.max(FOLLOWING);
        self.timbre += (timbre - self.timbre) * step;
    }
}

pub fn timbre_of(note: &HeardNote) -> Timbre {
    let mass = Timbre::load(&note.mass.0, 0);
    mass * (mass.sum() + f32::MIN_POSITIVE).recip()
}

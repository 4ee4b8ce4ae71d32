//! What a part has played so far, and so how unlike it a note is.

use super::note::Traits;

/// The cost of each octave from the middle of the part's register, and from its last note. Beyond
/// an octave it grows no more: any leap that wide is as unusual.
const REGISTER_COST: f32 = 1.0;
const LEAP_COST: f32 = 0.5;
/// The cost of a timbre with nothing in common with the part's.
const TIMBRE_COST: f32 = 6.0;
/// The cost of half the image's width between a note and the part.
const PAN_COST: f32 = 2.0;
/// The traits are means over about this many frames, a few seconds.
const MEMORY_FRAMES: f32 = 200.0;
/// The last pitch moves this much of the way in a frame, so that a short mistake does not move it.
const FOLLOWING: f32 = 0.1;
/// After this many frames the traits are half trusted.
const YOUTH_FRAMES: f32 = 20.0;

#[derive(Clone, Copy)]
pub struct Habits {
    frames: f32,
    mean: Traits,
    last_semitones: f32,
}

impl Habits {
    pub const NEW: Self = Self {
        frames: 0.0,
        mean: Traits::NONE,
        last_semitones: 0.0,
    };

    pub fn cost(&self, note: &Traits) -> f32 {
        let octaves = |from: f32| ((note.semitones - from).abs() / 12.0).min(1.0);
        let cost = REGISTER_COST * octaves(self.mean.semitones)
            + LEAP_COST * octaves(self.last_semitones)
            + TIMBRE_COST * 0.5 * (note.timbre - self.mean.timbre).map(f32::abs).sum()
            + PAN_COST * (note.pan - self.mean.pan).abs();
        cost * self.frames / (self.frames + YOUTH_FRAMES)
    }

    pub fn learn(&mut self, note: &Traits) {
        self.frames = (self.frames + 1.0).min(MEMORY_FRAMES);
        let step = self.frames.recip();
        self.mean.approach(note, step);
        self.last_semitones += (note.semitones - self.last_semitones) * step.max(FOLLOWING);
    }
}

//! Names the key of a heard pitch, allowing for an ensemble that plays sharp or flat.

use crate::dsp::units::{A4_HZ, hz_to_semitones};

/// The tuning is a mean over this many frames of notes: several seconds of chords.
const MEMORY_FRAMES: f32 = 1000.0;
/// It starts from the Tuning setting, as firmly as this many frames would say so.
const PRIOR_FRAMES: f32 = 50.0;

#[derive(Default)]
pub struct Keys {
    /// The Tuning setting, and how far from it the notes have been.
    setting_semitones: f32,
    detune_semitones: f32,
    frames: f32,
}

impl Keys {
    pub fn set_tuning(&mut self, tuning_hz: f32) {
        self.setting_semitones = hz_to_semitones(tuning_hz) - hz_to_semitones(A4_HZ);
    }

    pub fn learn(&mut self, semitones: f32) {
        self.frames = (self.frames + 1.0).min(MEMORY_FRAMES);
        let tuned = self.tuned(semitones);
        let step = (tuned - tuned.round()) / (self.frames + PRIOR_FRAMES);
        self.detune_semitones = (self.detune_semitones + step).clamp(-0.5, 0.5);
    }

    pub fn key(&self, semitones: f32) -> u8 {
        self.tuned(semitones).round() as u8
    }

    fn tuned(&self, semitones: f32) -> f32 {
        semitones - self.setting_semitones - self.detune_semitones
    }
}

//! How the score's pitches relate to the recording's, before the key is sought.

use std::f32::consts::TAU;

use untutti_engine::Settings;
use untutti_fft::Complex32;

use super::roll::Tone;
use crate::guide::Sound;
use crate::tuning::{Tuning, a4_hz, a4_semitones};

/// A note under the pedal soon stops counting beside the new ones.
const LONGEST_RING_SECONDS: f64 = 0.5;
/// The shortest notes are heard for this long.
const SHORTEST_TONE_SECONDS: f64 = 0.02;

pub struct Pitch {
    given_transpose_semitones: i32,
    /// How far the score lies from equal temperament at A = 440 Hz.
    score_semitones: f32,
    /// Where the settings then put the recording.
    expected_semitones: f32,
}

impl Pitch {
    pub fn new(sounds: &[Sound], settings: &Settings) -> Self {
        let arrows = sounds
            .iter()
            .map(|sound| Complex32::cis(TAU * sound.semitones.fract()));
        let score_semitones = arrows.sum::<Complex32>().arg() / TAU;
        Self {
            given_transpose_semitones: settings.transpose_semitones,
            score_semitones,
            expected_semitones: score_semitones + a4_semitones(settings.tuning_hz),
        }
    }

    pub fn expected_semitones(&self) -> f32 {
        self.expected_semitones
    }

    /// From a pitch of the score to the recording's at one time, by the settings and the tuning.
    pub fn shift_semitones(&self, tuning: &Tuning, seconds: f64) -> f32 {
        self.given_transpose_semitones as f32 + tuning.semitones_at(seconds) - self.score_semitones
    }

    /// Where the recording begins.
    pub fn tuning_hz(&self, tuning: &Tuning) -> f32 {
        a4_hz(tuning.semitones_at(0.0) - self.score_semitones)
    }

    pub fn tone(&self, sound: &Sound) -> Tone {
        let note = sound.span.note;
        let end_seconds = sound
            .damped_seconds
            .min(note.end_seconds + LONGEST_RING_SECONDS);
        Tone {
            key: (sound.semitones - self.score_semitones).round() as i32
                + self.given_transpose_semitones,
            start_seconds: note.start_seconds,
            end_seconds: end_seconds.max(note.start_seconds + SHORTEST_TONE_SECONDS),
        }
    }
}

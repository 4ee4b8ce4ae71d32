//! How the score's pitches relate to the recording's, before the key is sought.

use std::f32::consts::TAU;

use untutti_engine::{Settings, hz_to_semitones, semitones_to_hz};
use untutti_fft::Complex32;

use super::evidence;
use super::roll::Tone;
use crate::Features;
use crate::guide::Sound;

const A4_SEMITONES: f32 = 69.0;
/// A note under the pedal soon stops counting beside the new ones.
const LONGEST_RING_SECONDS: f64 = 0.5;
/// The shortest notes are heard for this long.
const SHORTEST_TONE_SECONDS: f64 = 0.02;

pub struct Pitch {
    given_transpose_semitones: i32,
    /// How far each lies from equal temperament at A = 440 Hz.
    score_semitones: f32,
    recording_semitones: f32,
}

impl Pitch {
    pub fn new(sounds: &[Sound], features: &Features, settings: &Settings) -> Self {
        let arrows = sounds
            .iter()
            .map(|sound| Complex32::cis(TAU * sound.semitones.fract()));
        let score_semitones = arrows.sum::<Complex32>().arg() / TAU;
        let expected = score_semitones + hz_to_semitones(settings.tuning_hz) - A4_SEMITONES;
        let measured = evidence::tuning_semitones(features);
        Self {
            given_transpose_semitones: settings.transpose_semitones,
            score_semitones,
            recording_semitones: measured + (expected - measured).round(),
        }
    }

    pub fn recording_semitones(&self) -> f32 {
        self.recording_semitones
    }

    /// From a pitch of the score to the recording's, by the settings and the tuning.
    pub fn shift_semitones(&self) -> f32 {
        self.given_transpose_semitones as f32 + self.tuning_semitones()
    }

    pub fn tuning_hz(&self) -> f32 {
        semitones_to_hz(A4_SEMITONES + self.tuning_semitones())
    }

    fn tuning_semitones(&self) -> f32 {
        self.recording_semitones - self.score_semitones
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

//! The demo's ensembles: synthetic players whose true parts are known.

mod band;
mod drums;
mod low_pass;
mod noise;
mod quartet;
mod room;
mod string;
mod timbre;

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use untutti_engine::{Config, Framing, Mode, Part, Settings};

use crate::audio::Audio;
use crate::case::{Case, Stems};
use crate::midi::{Note, encode_notes, plain_guide, timed_events};

const VELOCITY: f32 = 0.7;

/// Keys, and their lengths in beats.
type Line = [(u8, f64)];

/// A recording, with the truth about it.
pub struct Performance {
    /// The players of parts 1, 2 and so on, and the sound of each, channel by channel.
    parts: Vec<(&'static str, Vec<Vec<f32>>)>,
    /// What is in the mix and has no notes.
    unguided: Vec<Vec<f32>>,
    notes: Vec<Note>,
    sample_rate_hz: u32,
}

impl Performance {
    pub fn quartet(sample_rate_hz: u32, channels: usize) -> Result<Self> {
        check_format(sample_rate_hz, channels)?;
        Ok(quartet::play(sample_rate_hz, channels))
    }

    pub fn band(sample_rate_hz: u32, channels: usize) -> Result<Self> {
        check_format(sample_rate_hz, channels)?;
        Ok(band::play(sample_rate_hz, channels))
    }

    pub fn players(&self) -> Vec<&'static str> {
        self.parts.iter().map(|(name, _)| *name).collect()
    }

    pub fn midi_file(&self) -> Result<Vec<u8>> {
        encode_notes(&self.notes)
    }

    pub fn into_case(self) -> Result<Case> {
        let settings = Settings::default();
        let events = timed_events(
            &plain_guide(&self.midi_file()?, settings)?,
            self.sample_rate_hz,
        );
        let references: Stems = Part::all()
            .zip(self.parts)
            .map(|(part, (_, sound))| (part, sound))
            .collect();
        let mut mix = self.unguided;
        for (index, channel) in references.values().flat_map(|stem| stem.iter().enumerate()) {
            mix[index]
                .iter_mut()
                .zip(channel)
                .for_each(|(sum, sample)| *sum += sample);
        }
        Ok(Case {
            mix: Audio {
                sample_rate_hz: self.sample_rate_hz,
                channels: mix,
            },
            events,
            sidechain: Vec::new(),
            settings,
            references,
        })
    }
}

impl Case {
    /// About ten seconds of the demo's quartet, in mono or panned stereo, with all parts' notes.
    pub fn demo(sample_rate_hz: u32, channels: usize) -> Result<Self> {
        Performance::quartet(sample_rate_hz, channels)?.into_case()
    }

    /// About eighteen seconds of the demo's band, in mono or stereo. Parts 1 to 3 are a singer, a
    /// guitar and a bass, with plain notes. The drums have no notes and no reference.
    pub fn demo_band(sample_rate_hz: u32, channels: usize) -> Result<Self> {
        Performance::band(sample_rate_hz, channels)?.into_case()
    }
}

fn check_format(sample_rate_hz: u32, channels: usize) -> Result<()> {
    Framing::new(Config {
        sample_rate_hz,
        channels,
        mode: Mode::default(),
    })?;
    Ok(())
}

/// Lays a line out in time, with a gap before each next note.
fn lay_out(
    line: &Line,
    channel: u8,
    start_seconds: f64,
    beat_seconds: f64,
    gap_seconds: f64,
) -> Vec<Note> {
    let notes = line
        .iter()
        .scan(start_seconds, |now_seconds, &(key, beats)| {
            let start_seconds = std::mem::replace(now_seconds, *now_seconds + beats * beat_seconds);
            Some(Note {
                channel,
                key,
                velocity: VELOCITY,
                start_seconds,
                end_seconds: *now_seconds - gap_seconds,
            })
        });
    notes.collect()
}

/// `seat` is from 0 (left) to 1 (right).
fn pan(sound: &[f32], seat: f32, channels: usize) -> Vec<Vec<f32>> {
    if channels == 1 {
        return vec![sound.into()];
    }
    let (right, left) = (seat * FRAC_PI_2).sin_cos();
    [left, right]
        .map(|gain| sound.iter().map(|sample| sample * gain).collect())
        .into()
}

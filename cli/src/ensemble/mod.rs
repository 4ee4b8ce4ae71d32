//! The demo ensemble: four synthetic players whose true parts are known.
//!
//! The piece is hard on purpose. Nobody plays in tune, three players use vibrato, and most chords
//! double a note at the octave, where every partial of the upper note collides with the lower one's.

mod timbre;

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use untutti_engine::{Config, Framing, Mode, Part, Settings};

use crate::audio::Audio;
use crate::case::{Case, Stems};
use crate::midi::{Note, Score, encode_notes};
use timbre::Timbre;

const BEAT_SECONDS: f64 = 0.6;
/// Before the first note and after the last.
const SILENCE_SECONDS: f64 = 0.3;
/// The players leave this gap before each next note.
const TONGUING_SECONDS: f64 = 0.03;
const VELOCITY: f32 = 0.7;

pub struct Musician {
    pub name: &'static str,
    /// From 0 (left) to 1 (right).
    seat: f32,
    timbre: Timbre,
    /// Keys, and their lengths in beats.
    line: &'static [(u8, f64)],
}

/// Top to bottom, as parts 1 to 4.
#[rustfmt::skip]
pub const MUSICIANS: [Musician; 4] = [
    Musician {
        name: "violin", seat: 0.2,
        timbre: Timbre { cents: 9.0, vibrato_cents: 22.0, vibrato_hz: 5.9, formant_hz: 2800.0, rolloff: 1.1, even_gain: 1.0 },
        line: &[(74, 1.0), (77, 0.5), (76, 0.5), (74, 1.0), (81, 1.0), (79, 1.5), (77, 0.5), (76, 2.0), (77, 1.0), (79, 0.5), (77, 0.5), (76, 1.0), (73, 1.0), (74, 3.0)],
    },
    Musician {
        name: "clarinet", seat: 0.6,
        timbre: Timbre { cents: -7.0, vibrato_cents: 0.0, vibrato_hz: 0.0, formant_hz: 1500.0, rolloff: 1.3, even_gain: 0.2 },
        line: &[(65, 2.0), (65, 1.0), (72, 1.0), (70, 2.0), (69, 1.0), (67, 1.0), (69, 1.0), (70, 1.0), (69, 1.0), (67, 1.0), (66, 3.0)],
    },
    Musician {
        name: "horn", seat: 0.4,
        timbre: Timbre { cents: 4.0, vibrato_cents: 12.0, vibrato_hz: 5.1, formant_hz: 700.0, rolloff: 1.5, even_gain: 0.9 },
        line: &[(57, 2.0), (62, 1.0), (60, 1.0), (62, 2.0), (61, 2.0), (62, 2.0), (64, 2.0), (57, 3.0)],
    },
    Musician {
        name: "cello", seat: 0.8,
        timbre: Timbre { cents: -12.0, vibrato_cents: 15.0, vibrato_hz: 4.6, formant_hz: 450.0, rolloff: 1.0, even_gain: 1.0 },
        line: &[(50, 2.0), (46, 1.0), (53, 1.0), (55, 2.0), (45, 2.0), (50, 1.0), (43, 1.0), (45, 2.0), (50, 3.0)],
    },
];

impl Musician {
    fn notes(&self, part: Part) -> impl Iterator<Item = Note> {
        self.line
            .iter()
            .scan(SILENCE_SECONDS, move |now_seconds, &(key, beats)| {
                let start_seconds =
                    std::mem::replace(now_seconds, *now_seconds + beats * BEAT_SECONDS);
                let end_seconds = *now_seconds - TONGUING_SECONDS;
                Some(Note {
                    channel: part.index() as u8,
                    key,
                    velocity: VELOCITY,
                    start_seconds,
                    end_seconds,
                })
            })
    }

    fn play(
        &self,
        part: Part,
        sample_rate_hz: u32,
        channels: usize,
        samples: usize,
    ) -> Vec<Vec<f32>> {
        let mut sound = vec![0.0; samples];
        for note in self.notes(part) {
            self.timbre
                .add_note(&note, f64::from(sample_rate_hz), &mut sound);
        }
        if channels == 1 {
            return vec![sound];
        }
        let (right, left) = (self.seat * FRAC_PI_2).sin_cos();
        [left, right]
            .map(|gain| sound.iter().map(|sample| sample * gain).collect())
            .into()
    }
}

fn notes() -> Vec<Note> {
    Part::all()
        .zip(&MUSICIANS)
        .flat_map(|(part, musician)| musician.notes(part))
        .collect()
}

/// The ensemble's notes as a MIDI file.
pub fn midi_file() -> Result<Vec<u8>> {
    encode_notes(&notes())
}

impl Case {
    /// About ten seconds of the demo ensemble, in mono or panned stereo, with all parts' notes.
    pub fn demo(sample_rate_hz: u32, channels: usize) -> Result<Self> {
        Framing::new(Config {
            sample_rate_hz,
            channels,
            mode: Mode::default(),
        })?;
        let seconds = notes()
            .iter()
            .map(|note| note.end_seconds)
            .fold(0.0, f64::max)
            + SILENCE_SECONDS;
        let samples = (seconds * f64::from(sample_rate_hz)) as usize;
        let references: Stems = Part::all()
            .zip(&MUSICIANS)
            .map(|(part, musician)| (part, musician.play(part, sample_rate_hz, channels, samples)))
            .collect();
        let mut mix = vec![vec![0.0; samples]; channels];
        for (index, channel) in references.values().flat_map(|stem| stem.iter().enumerate()) {
            mix[index]
                .iter_mut()
                .zip(channel)
                .for_each(|(sum, sample)| *sum += sample);
        }
        let settings = Settings::default();
        Ok(Self {
            mix: Audio {
                sample_rate_hz,
                channels: mix,
            },
            events: Score::parse(&midi_file()?, &settings, false)?.timed_events(sample_rate_hz),
            sidechain: Vec::new(),
            settings,
            references,
        })
    }
}

//! Makes up pieces, and plays them.

use std::f32::consts::TAU;

use untutti_engine::semitones_to_hz;
use untutti_score::{Analyser, Features, Note};

pub const RATE_HZ: u32 = 8_000;
pub const BEAT_SECONDS: f64 = 0.5;

/// Three voices in C major, on channels 1 to 3, each of which moves with every note.
pub fn piece(seed: u64, beats: usize) -> Vec<Note> {
    let (mut random, mut notes) = (fastrand::Rng::with_seed(seed), Vec::new());
    for (channel, lowest) in [(0, 72), (1, 60), (2, 48)] {
        let (mut beat, mut degree) = (0, 0);
        while beat < beats {
            let end = (beat + random.usize(1..3)).min(beats);
            degree = (degree + random.usize(1..7)) % 7;
            let key = lowest + [0, 2, 4, 5, 7, 9, 11][degree];
            notes.push(Note::new(
                channel,
                key,
                0.7,
                beat as f64 * BEAT_SECONDS..end as f64 * BEAT_SECONDS,
            ));
            beat = end;
        }
    }
    notes
}

pub fn retimed(notes: &[Note], time: impl Fn(f64) -> f64) -> Vec<Note> {
    let moved = |note: &Note| {
        Note::new(
            note.channel,
            note.key,
            note.velocity,
            time(note.start_seconds)..time(note.end_seconds),
        )
    };
    notes.iter().map(moved).collect()
}

/// With five harmonics, over faint noise.
pub fn play(notes: &[Note], detune_semitones: f32) -> Vec<f32> {
    let sample_at = |seconds: f64| (seconds * f64::from(RATE_HZ)) as usize;
    let end_seconds = notes
        .iter()
        .map(|note| note.end_seconds)
        .fold(0.0, f64::max);
    let mut sound = noise(end_seconds + 0.5, 1e-3);
    for note in notes {
        let own = &mut sound[sample_at(note.start_seconds)..sample_at(note.end_seconds)];
        let (cycles, length) = (
            semitones_to_hz(f32::from(note.key) + detune_semitones) / RATE_HZ as f32,
            own.len(),
        );
        let harmonics = (1..=5u8)
            .map(f32::from)
            .filter(|harmonic| harmonic * cycles < 0.5);
        for (index, sample) in own.iter_mut().enumerate() {
            let fade = (index.min(length - index) as f32 / 80.0).min(1.0);
            let phase = TAU * (cycles * index as f32).fract();
            *sample += 0.1
                * fade
                * harmonics
                    .clone()
                    .map(|harmonic| (harmonic * phase).sin() / harmonic)
                    .sum::<f32>();
        }
    }
    sound
}

pub fn noise(seconds: f64, amplitude: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..(seconds * f64::from(RATE_HZ)) as usize)
        .map(|_| amplitude * (2.0 * random.f32() - 1.0))
        .collect()
}

pub fn features(sound: &[f32]) -> Features {
    let (mut features, mut analyser) = (Features::default(), Analyser::new(RATE_HZ, 1, 0));
    analyser.hear(&[sound], &mut features);
    analyser.finish(&mut features);
    features
}

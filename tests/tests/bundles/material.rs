//! What the tests play: the demo's quartet, and a tone that shows whether a note is held.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use untutti::{Case, Stems, sdr_db};
use untutti_engine::{Event, NoteMatch, Part};
use untutti_score::Note;
use untutti_tests::{Channels, Recording, Take, assert_same, cut, level_db};

/// Low, to keep the tests quick. Those about sample rates choose their own.
pub const RATE_HZ: u32 = 16_000;
pub const SECOND: usize = RATE_HZ as usize;
/// The rounding of a few additions in single precision.
pub const ROUNDING: f32 = 1e-6;
/// Far above what the mix or silence scores, and well below what the engine gives.
pub const SEPARATED_DB: f64 = 8.0;
pub const TONE_KEY: u8 = 57;

static QUARTET: LazyLock<Case> = LazyLock::new(|| Case::demo(RATE_HZ, 2).unwrap());

pub fn whole_quartet() -> Take {
    Take::of(&QUARTET)
}

/// The quartet's first seconds.
pub fn quartet(seconds: usize) -> Take {
    let mut take = whole_quartet();
    take.mix = cut(&take.mix, 0..seconds * SECOND);
    take
}

/// With no MIDI input.
pub fn unguided(mut take: Take) -> Take {
    take.messages.clear();
    take
}

/// As routed MIDI guides it.
pub fn unannounced(mut case: Case) -> Case {
    (case.events).retain(|timed| !matches!(timed.event, Event::NoteAhead { .. }));
    case
}

#[track_caller]
pub fn assert_parts(recording: &Recording, expected: &Stems, tolerance: f32) {
    assert!(!expected.is_empty());
    for (part, stem) in expected {
        assert_same(recording.part(part.number()), stem, tolerance);
    }
}

/// The quartet as it is played, without its bends.
pub fn quartet_notes() -> Vec<Note> {
    let mut notes = Vec::new();
    for timed in &QUARTET.events {
        let seconds = timed.sample as f64 / SECOND as f64;
        match timed.event {
            Event::NoteOn {
                channel,
                key,
                velocity,
                ..
            } => notes.push(Note::new(channel, key, velocity, seconds..f64::MAX)),
            Event::NoteOff(lifted) => {
                let is_lifted = |it: &&mut Note| {
                    it.end_seconds > seconds && lifted == NoteMatch::key(it.channel, it.key)
                };
                notes.iter_mut().find(is_lifted).unwrap().end_seconds = seconds;
            }
            _ => {}
        }
    }
    notes
}

/// One of the quartet's parts as it really is, counted from 1.
pub fn true_part(number: usize) -> &'static Channels {
    &QUARTET.references[&Part::from_index(number - 1).unwrap()]
}

/// How close a stretch of `estimate` is to a part of the quartet.
pub fn quality_db(estimate: &Channels, number: usize, range: Range<usize>) -> f64 {
    sdr_db(
        &cut(true_part(number), range.clone()),
        &cut(estimate, range),
    )
}

/// The mean over all four parts.
pub fn mean_quality_db(recording: &Recording, range: Range<usize>) -> f64 {
    let quality = |number| quality_db(recording.part(number), number, range.clone());
    (1..=4).map(quality).sum::<f64>() / 4.0
}

/// Eight harmonics of [`TONE_KEY`].
pub fn tone(sample_rate_hz: u32, samples: usize) -> Vec<f32> {
    let cycles_per_sample = 220.0 / f64::from(sample_rate_hz);
    let sample = |index: usize| {
        let phase = TAU * (index as f64 * cycles_per_sample).fract() as f32;
        (1..=8)
            .map(|harmonic| (phase * harmonic as f32).sin() * 0.1 / harmonic as f32)
            .sum()
    };
    (0..samples).map(sample).collect()
}

/// A second of the tone under its note.
pub fn held_tone(sample_rate_hz: u32, channels: usize) -> Take {
    let tone = tone(sample_rate_hz, sample_rate_hz as usize);
    let mut take = Take::new(sample_rate_hz, vec![tone; channels]);
    take.add_notes([(0, on(0, TONE_KEY))]);
    take
}

/// The tone, silence, and the tone again, for a second each. Only a note that is still held takes
/// the second tone.
pub fn probe(events: impl IntoIterator<Item = (usize, Event)>) -> Take {
    let tone = tone(RATE_HZ, SECOND);
    let mut take = Take::new(RATE_HZ, vec![[&tone[..], &[0.0; SECOND], &tone].concat()]);
    take.add_notes(events);
    take
}

/// Whether the main output has the tone in the middle of this second of a [`probe`].
#[track_caller]
pub fn isolates(recording: &Recording, second: usize) -> bool {
    let middle = second * SECOND + SECOND / 2..second * SECOND + SECOND * 3 / 4;
    let tone_db = level_db(&vec![tone(RATE_HZ, SECOND)]);
    let gain_db = level_db(&cut(recording.main(), middle)) - tone_db;
    assert!(
        gain_db.abs() < 1.5 || gain_db < -30.0,
        "neither whole nor gone: {gain_db} dB"
    );
    gain_db > -30.0
}

/// Which of a [`probe`]'s two tones the main output has.
#[track_caller]
pub fn isolated_tones(recording: &Recording) -> [bool; 2] {
    [isolates(recording, 0), isolates(recording, 2)]
}

pub fn on(channel: u8, key: u8) -> Event {
    Event::NoteOn {
        channel,
        key,
        velocity: 0.8,
        voice_id: None,
    }
}

pub fn with_voice(key: u8, voice_id: i32) -> Event {
    Event::NoteOn {
        channel: 0,
        key,
        velocity: 0.8,
        voice_id: Some(voice_id),
    }
}

pub fn off(channel: u8, key: u8) -> Event {
    Event::NoteOff(NoteMatch::key(channel, key))
}

pub fn controller(channel: u8, number: u8, value: u8) -> Event {
    Event::Controller {
        channel,
        number,
        value,
    }
}

/// The largest difference between neighbouring samples, which a click raises.
pub fn steepest_step(channels: &Channels) -> f32 {
    let pairs = channels.iter().flat_map(|channel| channel.windows(2));
    pairs
        .map(|pair| (pair[1] - pair[0]).abs())
        .fold(0.0, f32::max)
}

//! What is not a steady note: drums, a singer's slides and consonants, and a room.

use std::f32::consts::TAU;

use untutti_engine::*;

use crate::run::{EachFrame, Run};
use crate::synth::*;

#[test]
fn a_snare_neither_leaks_into_the_part_nor_spoils_it_afterwards() {
    let (duet, drum) = (Duet::new(), snare(&[0.25, 0.8, 1.3]));
    let run = Run::mono(&add(&duet.mix(), &drum), &duet.all_notes());
    let score = |isolated: &[f32], seconds: std::ops::Range<f32>| {
        sdr_db(
            &duet.sounds[0][span(seconds.clone())],
            &isolated[span(seconds)],
        )
    };
    let isolated = run.isolated();
    let error = add(&duet.sounds[0], &scaled(&isolated, -1.0));
    assert_above(level_db(&drum) - level_db(&error), 12.0);
    assert_above(
        score(&isolated, 0.0..1.5),
        score(&run.isolated_without(Stage::Guard), 0.0..1.5) + 3.0,
    );
    let undisturbed = Run::mono(&duet.mix(), &duet.all_notes()).isolated();
    assert_above(
        score(&isolated, 2.0..3.0),
        score(&undisturbed, 2.0..3.0) - 1.0,
    );
}

/// A voice that slides up four keys with a wide vibrato, and its MIDI: a new key wherever the pitch
/// is nearer to one, and a bend for the difference.
struct Singer {
    sound: Vec<f32>,
    notes: Vec<Note>,
}

impl Singer {
    const SECONDS: f32 = 2.4;

    fn semitones(seconds: f32) -> f32 {
        60.0 + 4.0 * seconds / Self::SECONDS + 0.5 * (TAU * 5.5 * seconds).sin()
    }

    fn key(seconds: f32) -> u8 {
        60 + (4.0 * seconds / Self::SECONDS) as u8
    }

    fn new() -> Self {
        let mut turns = 0.0;
        let at = |index: usize| {
            let seconds = index as f32 / RATE_HZ as f32;
            turns = (turns + semitones_to_hz(Self::semitones(seconds)) / RATE_HZ as f32).fract();
            let wave: f32 = (1..=8)
                .map(|number| (TAU * turns * number as f32).sin() / number as f32)
                .sum();
            0.1 * wave * ((Self::SECONDS - seconds) / 0.02).clamp(0.0, 1.0)
        };
        Self {
            sound: (0..samples(Duet::SECONDS)).map(at).collect(),
            notes: line(0, &[60, 61, 62, 63], Self::SECONDS / 4.0),
        }
    }

    fn run(&self, with: &[f32]) -> Run {
        let bends = (0..(Self::SECONDS * 100.0) as usize).map(|step| {
            let seconds = (step as f32 + 0.5) / 100.0;
            let amount = (Self::semitones(seconds) - f32::from(Self::key(seconds))) / 2.0;
            (step as f32 / 100.0, Event::PitchBend { channel: 0, amount })
        });
        Run::mono(&add(&self.sound, with), &self.notes).sending(bends)
    }
}

#[test]
fn keys_that_a_bend_joins_are_one_note() {
    let singer = Singer::new();
    let run = singer.run(&Duet::new().sounds[1]);
    let mut ids = std::collections::BTreeSet::new();
    let mut observer = EachFrame(|report: &FrameReport<'_>| {
        ids.extend(
            report
                .notes
                .iter()
                .filter(|note| note.part.is_some())
                .map(|note| note.id),
        );
    });
    let isolated = &run.play_on(&mut run.engine(), &mut observer).parts[0][0];
    assert_eq!(ids.len(), 1);
    assert_above(sdr_db(&singer.sound, isolated), 12.0);
}

#[test]
fn a_singer_keeps_the_consonant_after_a_note_but_not_a_snare_there() {
    let (singer, start_seconds) = (Singer::new(), Singer::SECONDS + 0.08);
    let hiss = bursts(&[start_seconds], |age| {
        0.05 * (1.0 - (age / 0.06 - 1.0).abs()).max(0.0)
    });
    let sibilant = brightened(&hiss);
    let kept_db = |noise: &[f32]| {
        let after = span(start_seconds..Duet::SECONDS);
        level_db(&singer.run(noise).isolated()[after.clone()]) - level_db(&noise[after])
    };
    assert_above(kept_db(&sibilant), -6.0);
    assert_above(-10.0, kept_db(&snare(&[start_seconds])));
}

#[test]
fn a_part_keeps_its_reverb_without_release_being_set() {
    let notes: Vec<_> = (0..5)
        .map(|index| {
            note(
                0,
                64 + index,
                f32::from(index) * 0.6..f32::from(index) * 0.6 + 0.25,
            )
        })
        .collect();
    let wet = in_room(&bowed(&notes, Duet::SECONDS), 0.2);
    let (run, later) = (Run::mono(&wet, &notes), span(1.2..3.0));
    let score = |isolated: Vec<f32>| sdr_db(&wet[later.clone()], &isolated[later.clone()]);
    assert_above(
        score(run.isolated()),
        score(run.isolated_without(Stage::Room)) + 3.0,
    );
}

//! The listener on synthetic notes.

use super::synthetic::{Performance, Tone, mono};
use crate::{Config, Mode, Origin};

const CHORD: [f32; 4] = [45.0, 61.0, 64.0, 71.0];

fn chord(keys: &[f32]) -> Vec<Tone> {
    keys.iter().map(|&key| Tone::new(key, 0.1, 0.8)).collect()
}

#[test]
fn a_chord_is_heard_in_every_mode_and_at_every_rate() {
    for mode in [Mode::Studio, Mode::Balanced, Mode::Live] {
        for sample_rate_hz in [8_000, 44_100, 96_000] {
            let config = Config {
                sample_rate_hz,
                channels: 1,
                mode,
            };
            let heard = Performance::new(config, &chord(&CHORD)).play();
            assert_eq!(heard.keys(), [45, 61, 64, 71], "{config:?}");
        }
    }
}

#[test]
fn the_level_changes_nothing() {
    let play = |gain: f32| {
        let mut performance = Performance::new(mono(), &chord(&CHORD));
        performance.audio[0]
            .iter_mut()
            .for_each(|sample| *sample *= gain);
        let times = |cue: crate::guide::Cue| (cue.key, cue.onset_sample, cue.offset_sample);
        performance.play().notes().map(times).collect::<Vec<_>>()
    };
    assert_eq!(play(1.0).len(), CHORD.len());
    assert_eq!(play(1.0), play(1e-4));
    assert_eq!(play(1.0), play(1e3));
}

#[test]
fn one_note_is_not_taken_for_its_octaves() {
    for key in [31, 43, 57, 69, 84] {
        let heard = Performance::new(mono(), &chord(&[f32::from(key)])).play();
        assert_eq!(heard.keys(), [key]);
    }
}

#[test]
fn a_note_on_another_notes_harmonics_is_heard() {
    for upper in [60, 67] {
        let heard = Performance::new(mono(), &chord(&[48.0, f32::from(upper) + 0.06])).play();
        assert_eq!(heard.keys(), [48, upper]);
    }
}

#[test]
fn a_melody_lines_up_with_the_audio() {
    let melody = [
        Tone::new(60.0, 0.2, 0.5),
        Tone::new(61.0, 0.5, 0.9),
        Tone::new(68.0, 1.1, 1.4),
    ];
    for mode in [Mode::Studio, Mode::Live] {
        let heard = Performance::new(Config { mode, ..mono() }, &melody).play();
        assert_eq!(heard.keys(), [60, 61, 68]);
        for (note, tone) in heard.notes().zip(melody) {
            let onset_seconds = heard.framing.seconds(note.onset_sample);
            let offset_seconds = heard.framing.seconds(note.offset_sample.unwrap());
            assert!((onset_seconds - tone.seconds.0).abs() < 0.05, "{note:?}");
            assert!((offset_seconds - tone.seconds.1).abs() < 0.05, "{note:?}");
        }
    }
}

#[test]
fn vibrato_is_followed_within_one_note() {
    let tone = Tone {
        vibrato_semitones: 0.25,
        ..Tone::new(67.0, 0.0, 1.0)
    };
    let heard = Performance::new(mono(), &[tone]).play();
    assert_eq!(heard.keys(), [67]);
    for seconds in [0.3, 0.35, 0.4, 0.45, 0.5] {
        let (centre_seconds, cues) = heard.at(seconds);
        assert!((cues[0].semitones() - tone.semitones_at(*centre_seconds)).abs() < 0.1);
    }
}

#[test]
fn an_ensemble_that_plays_sharp_keeps_its_keys() {
    let mut tones = CHORD.map(|key| Tone::new(key + 0.35, 0.0, 1.5)).to_vec();
    tones.push(Tone::new(66.6, 1.5, 1.9));
    assert_eq!(
        Performance::new(mono(), &tones).play().keys(),
        [45, 61, 64, 66, 71]
    );
}

#[test]
fn given_notes_are_not_heard_again() {
    for given_count in 1..=CHORD.len() {
        let mut performance = Performance::new(mono(), &chord(&CHORD));
        performance.given = chord(&CHORD[..given_count]);
        let others: Vec<u8> = CHORD[given_count..].iter().map(|&key| key as u8).collect();
        assert_eq!(performance.play().keys(), others);
    }
}

#[test]
fn a_complete_guide_keeps_its_tails_until_an_instrument_joins() {
    let line = [60.0, 64.0, 67.0, 62.0, 65.0, 69.0, 59.0, 63.0];
    let tones = |overhang_seconds: f32| -> Vec<Tone> {
        let starts = (0..).map(|index| index as f32 * 0.5);
        line.iter()
            .zip(starts)
            .map(|(&key, start)| Tone::new(key, start, start + 0.5 + overhang_seconds))
            .collect()
    };
    let mut played = tones(0.15);
    played.push(Tone::new(49.0, 2.7, 4.0));
    let mut performance = Performance::new(mono(), &played);
    performance.given = tones(0.0);
    let heard = performance.play();
    let heard_keys = |seconds: f32| -> Vec<u8> {
        let cues = heard.at(seconds).1.iter();
        cues.filter(|cue| cue.id.origin == Origin::Heard)
            .map(|cue| cue.key)
            .collect()
    };
    assert_eq!(heard_keys(2.1), []);
    assert_eq!(heard_keys(3.85), [49]);
}

#[test]
fn a_singers_uneven_partials_are_no_notes() {
    let sung = |key: f32| Tone {
        vibrato_semitones: 0.45,
        ..Tone::new(key, 0.0, 2.5)
    };
    let mut performance =
        Performance::new(mono(), &[sung(55.0), sung(67.0), Tone::new(61.0, 0.0, 2.5)]);
    performance.given = vec![sung(55.0)];
    let keys: Vec<u8> = performance
        .play()
        .at(2.2)
        .1
        .iter()
        .map(|cue| cue.key)
        .collect();
    assert_eq!(keys, [55, 61]);
}

#[test]
fn noise_is_no_note() {
    let mut performance = Performance::new(mono(), &[Tone::new(60.0, 0.0, 2.0)]);
    let mut state = 1u32;
    performance.audio[0].fill_with(|| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        state as i32 as f32 / i32::MAX as f32
    });
    assert_eq!(performance.play().keys(), []);
}

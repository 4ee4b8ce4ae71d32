//! The Auto guide on synthetic notes.

use crate::guide::listener::synthetic::{Heard, Performance, Tone, mono};
use crate::{Config, Mode, Place, Stage};

fn stereo() -> Config {
    Config {
        channels: 2,
        ..mono()
    }
}

fn panned(key: f32, pan: f32, seconds: (f32, f32)) -> Tone {
    Tone {
        place: Place {
            pan,
            delay_seconds: 0.0,
        },
        ..Tone::new(key, seconds.0, seconds.1)
    }
}

/// Every sounding note's part number and key, by part.
fn parts_at(heard: &Heard, seconds: f32) -> Vec<(usize, u8)> {
    let sounding = heard
        .at(seconds)
        .1
        .iter()
        .filter(|cue| cue.offset_sample.is_none());
    let mut parts: Vec<_> = sounding
        .map(|cue| (cue.part.unwrap().number(), cue.key))
        .collect();
    parts.sort_unstable();
    parts
}

#[test]
fn panned_instruments_are_numbered_left_to_right() {
    let tones =
        [(64.0, -0.6), (53.0, 0.1), (71.0, 0.7)].map(|(key, pan)| panned(key, pan, (0.0, 0.6)));
    for mode in [Mode::Studio, Mode::Live] {
        let performance = || Performance::new(Config { mode, ..stereo() }, &tones).auto(3);
        for heard in [
            performance().play(),
            performance().without(Stage::CueIteration).play(),
        ] {
            assert_eq!(parts_at(&heard, 0.4), [(1, 64), (2, 53), (3, 71)]);
        }
    }
}

#[test]
fn a_delay_alone_places_an_instrument() {
    for step_seconds in [15e-6, 200e-6] {
        let tones = [(62.0, 1.0), (69.0, 0.0), (66.0, -1.0)].map(|(key, steps)| Tone {
            place: Place {
                pan: 0.0,
                delay_seconds: steps * step_seconds,
            },
            ..Tone::new(key, 0.0, 0.6)
        });
        let heard = Performance::new(stereo(), &tones).auto(3).play();
        assert_eq!(
            parts_at(&heard, 0.4),
            [(1, 62), (2, 69), (3, 66)],
            "{step_seconds}"
        );
    }
}

#[test]
fn without_an_image_parts_go_from_top_to_bottom() {
    let tones = [53.0, 71.0, 64.0].map(|key| Tone::new(key, 0.0, 0.6));
    let from_the_top = [(1, 71), (2, 64), (3, 53)];
    assert_eq!(
        parts_at(&Performance::new(mono(), &tones).auto(3).play(), 0.4),
        from_the_top
    );
    for right_gain in [1.0, 0.0, -1.0] {
        let mut performance = Performance::new(stereo(), &tones).auto(3);
        performance.audio[1]
            .iter_mut()
            .for_each(|sample| *sample *= right_gain);
        assert_eq!(
            parts_at(&performance.play(), 0.4),
            from_the_top,
            "{right_gain}"
        );
    }
}

#[test]
fn a_part_keeps_its_number_in_mono_while_the_one_above_rests() {
    let tones = [
        Tone::new(74.0, 0.0, 1.0),
        Tone::new(55.0, 0.0, 1.0),
        Tone::new(57.0, 1.2, 1.7),
    ];
    let heard = Performance::new(mono(), &tones).auto(2).play();
    assert_eq!(parts_at(&heard, 1.5), [(2, 57)]);
}

#[test]
fn parts_keep_their_numbers_when_they_cross() {
    let tones = [
        panned(70.0, -0.5, (0.0, 0.5)),
        panned(59.0, 0.5, (0.0, 0.5)),
        panned(57.0, -0.5, (0.5, 1.0)),
        panned(68.0, 0.5, (0.5, 1.0)),
    ];
    let heard = Performance::new(stereo(), &tones).auto(2).play();
    assert_eq!(parts_at(&heard, 0.3), [(1, 70), (2, 59)]);
    assert_eq!(parts_at(&heard, 0.8), [(1, 57), (2, 68)]);
}

#[test]
fn a_late_entry_renumbers_nobody() {
    let tones = [
        panned(59.0, 0.6, (0.0, 1.2)),
        panned(70.0, -0.6, (0.6, 1.2)),
    ];
    let heard = Performance::new(stereo(), &tones).auto(2).play();
    assert_eq!(parts_at(&heard, 0.4), [(2, 59)]);
    assert_eq!(parts_at(&heard, 1.0), [(1, 70), (2, 59)]);
}

#[test]
fn an_automated_pan_is_followed() {
    let moving = Tone {
        pan_per_second: 0.25,
        ..panned(59.0, -0.8, (0.0, 4.0))
    };
    let heard = Performance::new(stereo(), &[moving, panned(70.0, 0.5, (0.0, 4.0))])
        .auto(2)
        .play();
    for seconds in [0.5, 1.5, 2.5, 3.8] {
        assert_eq!(parts_at(&heard, seconds), [(1, 59), (2, 70)], "{seconds}");
    }
}

#[test]
fn a_unison_goes_to_both_parts() {
    let tones = [
        panned(70.0, -0.5, (0.0, 1.0)),
        panned(59.0, 0.5, (0.0, 1.0)),
        panned(63.97, -0.5, (1.0, 1.6)),
        panned(64.03, 0.5, (1.0, 1.6)),
    ];
    let heard = Performance::new(stereo(), &tones).auto(2).play();
    assert_eq!(parts_at(&heard, 1.4), [(1, 64), (2, 64)]);
}

//! The link, with the real engine at one end.

use std::f32::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};

use nice_assert_no_alloc::assert_no_alloc;
use untutti_engine::{Config, Engine, Mode, Observer, Part};

use super::rig::{Rig, note_on, part};
use crate::editor::link::{ROWS, Viewer, row_semitones};
use crate::editor::{Tap, size};

const RATE_HZ: u32 = 8_000;

fn engine(mode: Mode) -> Engine {
    let mut engine = Engine::new(Config {
        sample_rate_hz: RATE_HZ,
        channels: 1,
        mode,
    })
    .unwrap();
    engine.send(note_on(1, 69));
    engine
}

/// A4 with two more partials, and a tone at C6 that no note explains.
fn mix(seconds: f32) -> Vec<f32> {
    let tones = [(440.0, 0.2), (880.0, 0.1), (1320.0, 0.05), (1046.5, 0.1)];
    let sample = |time: f32| {
        tones
            .iter()
            .map(|(hz, gain)| gain * (TAU * hz * time).sin())
            .sum()
    };
    (0..(seconds * RATE_HZ as f32) as u32)
        .map(|index| sample(index as f32 / RATE_HZ as f32))
        .collect()
}

/// Appends the main output to `output`.
fn play(
    engine: &mut Engine,
    mut input: &[f32],
    observer: &mut dyn Observer,
    output: &mut Vec<f32>,
) {
    while !input.is_empty() {
        let block = engine.process(&[input], &[], observer);
        output.extend_from_slice(block.main(0));
        input = &input[block.samples()..];
    }
}

fn row_of(key: f32) -> usize {
    (0..ROWS)
        .rfind(|&row| row_semitones(row as f32) <= key)
        .unwrap()
}

#[test]
fn a_snapshot_shows_the_note_and_who_owns_each_partial() {
    let mut tap = Tap::default();
    let viewer = Viewer::open(tap.link());
    // The weighting takes two tones that begin together and never change for one instrument.
    let mut engine = engine(Mode::Studio);
    engine.switch_off(untutti_engine::Stage::Weighting);
    play(&mut engine, &mix(0.6), &mut tap, &mut Vec::new());
    let snapshot = viewer.snapshots().last().unwrap();
    let (power, shares) = (snapshot.slice.power, snapshot.slice.shares[0]);
    let loudest = (0..ROWS)
        .max_by(|&one, &other| power[one].total_cmp(&power[other]))
        .unwrap();
    assert!(loudest.abs_diff(row_of(69.0)) <= 1, "{loudest}");
    assert!((power[loudest].sqrt() - 0.2).abs() < 0.04);
    assert!(shares[row_of(69.0)] > 200 && shares[row_of(81.0)] > 200);
    assert!(shares[row_of(84.0)] < 25);
    let given = snapshot
        .notes
        .iter()
        .find(|note| note.part == Some(Part::FIRST))
        .unwrap();
    assert!(given.held && (given.pitch_semitones - 69.0).abs() < 0.1);
}

#[test]
fn every_mode_scrolls_at_about_the_same_speed() {
    for mode in [Mode::Studio, Mode::Balanced, Mode::Live] {
        let mut tap = Tap::default();
        let viewer = Viewer::open(tap.link());
        play(&mut engine(mode), &mix(0.9), &mut tap, &mut Vec::new());
        let count = viewer.snapshots().count();
        assert!((36..=42).contains(&count), "{mode:?}: {count}");
    }
}

#[test]
fn snapshots_are_made_only_while_an_editor_is_open_and_keeps_up() {
    let tap = Tap::default();
    let never = || panic!("a snapshot was made for nobody");
    tap.send(never);
    let viewer = Viewer::open(tap.link());
    (0..1000).for_each(|_| tap.send(|| super::rig::sounding(&[])));
    tap.send(never);
    assert!(viewer.snapshots().count() > 0);
    drop(viewer);
    tap.send(never);
}

#[test]
fn a_channel_that_falls_silent_while_others_play_is_dropped() {
    let mut tap = Tap::default();
    tap.see_event(note_on(1, 60));
    play(
        &mut engine(Mode::Studio),
        &vec![0.0; 31 * RATE_HZ as usize],
        &mut tap,
        &mut Vec::new(),
    );
    let viewer = Viewer::open(tap.link());
    assert_eq!(viewer.channels_with_notes(), [part(1)]);
    tap.see_event(note_on(3, 60));
    assert_eq!(viewer.channels_with_notes(), [part(3)]);
}

#[test]
fn opening_and_closing_during_playback_changes_no_sample_and_allocates_nothing() {
    let (input, mut tap) = (mix(0.25), Tap::default());
    let (link, done) = (tap.link(), AtomicBool::new(false));
    let (mut watched, mut unwatched) = (engine(Mode::Live), engine(Mode::Live));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for _ in 0..20 {
                let viewer = Viewer::open(link.clone());
                while viewer.snapshots().next().is_none() {
                    std::thread::yield_now();
                }
            }
            done.store(true, Ordering::Relaxed);
        });
        let mut same = true;
        while !done.load(Ordering::Relaxed) {
            let [mut heard, mut expected] = [(); 2].map(|()| Vec::with_capacity(input.len()));
            // In a debug build, this aborts on any allocation.
            assert_no_alloc(|| play(&mut watched, &input, &mut tap, &mut heard));
            play(&mut unwatched, &input, &mut (), &mut expected);
            same &= heard == expected;
        }
        assert!(same);
    });
}

#[test]
fn an_editor_opened_again_shows_the_music_that_is_playing() {
    let (mut engine, mut tap) = (engine(Mode::Studio), Tap::default());
    tap.see_event(note_on(1, 69));
    for _ in 0..3 {
        let mut rig = Rig::open(tap, size::DEFAULT);
        assert_eq!(rig.read("Part 1 note"), "–");
        play(&mut engine, &mix(0.5), &mut rig.tap, &mut Vec::new());
        rig.harness.step();
        assert!(rig.read("Part 1 note").starts_with("A4"));
        assert_eq!(rig.read("Status"), "Isolating Part 1.");
        tap = rig.tap;
    }
}

#[test]
fn the_engines_complaints_reach_the_status_line() {
    let cases = [
        (73..74, "The notes of Part 1 do not match"),
        (10..120, "Too many notes"),
    ];
    for (keys, complaint) in cases {
        let (mut rig, mut engine) = (Rig::new(), engine(Mode::Studio));
        engine.forget();
        keys.for_each(|key| engine.send(note_on(1, key)));
        rig.midi(1);
        for half_second in mix(5.0).chunks(RATE_HZ as usize / 2) {
            play(&mut engine, half_second, &mut rig.tap, &mut Vec::new());
            rig.harness.step();
        }
        let status = rig.read("Status");
        assert!(status.starts_with(complaint), "{status}");
    }
}

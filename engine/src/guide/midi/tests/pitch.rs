//! Bends, tunings and transpositions.

use std::f32::consts::TAU;

use super::*;
use crate::guide::given::contour_samples;

#[test]
fn a_channels_own_bend_range_overrides_the_setting() {
    let mut player = Player::with(|settings| settings.bend_range_semitones = 4.0);
    player.register(1, 0, 12).control(1, 38, 50);
    player.register(2, 0, 1).control(2, 99, 0).control(2, 6, 24);
    for channel in 0..3 {
        player.on(channel, 60).bend(channel, -0.5);
    }
    assert_eq!(player.cents(), [5800, 5375, 5950]);
    player.frame.settings.bend_range_semitones = 1.0;
    assert_eq!(player.cents(), [5950, 5375, 5950]);
}

#[test]
fn all_tunings_add_up() {
    let mut player = Player::with(|settings| {
        settings.tuning_hz = 415.305;
        settings.transpose_semitones = -12;
    });
    player
        .register(0, 1, 80)
        .control(0, 38, 64)
        .register(0, 2, 66);
    player.on(0, 60).on(0, 72).send(Event::NoteTuning {
        notes: NoteMatch::key(0, 72),
        semitones: 0.1,
    });
    assert_eq!(player.cents(), [4926, 6136]);
    assert_eq!(player.cued_keys(), [50, 62]);
}

#[test]
fn pitch_stays_on_the_keyboard() {
    let mut player = Player::new();
    player.on(0, 0).bend(0, -1.0).on(1, 127).bend(1, 1.0);
    assert_eq!(player.cents(), [0, 12_700]);
    player.frame.settings.transpose_semitones = 1;
    assert_eq!(player.wait(50).cued_keys(), [1]);
}

#[test]
fn the_contour_follows_a_vibrato_sent_at_any_spacing() {
    let vibrato = |sample: i64| (TAU * 6.0 * sample as f32 / RATE_HZ as f32).sin();
    for spacing_ms in [1, 3, 10, 20] {
        let mut player = Player::new();
        player.on(0, 60);
        while player.now_sample < 500 * SAMPLES_PER_MS {
            let described_sample = player.now_sample + 5 * SAMPLES_PER_MS;
            player
                .bend(0, vibrato(described_sample) / 2.0)
                .wait(spacing_ms);
        }
        let contour = player.cues.notes[0].contour_semitones;
        for (semitones, sample) in contour.iter().zip(contour_samples(&player.frame)).take(7) {
            let error = semitones - 60.0 - vibrato(sample);
            assert!(
                error.abs() < 0.075,
                "{error} at a spacing of {spacing_ms} ms"
            );
        }
    }
}

#[test]
fn a_bend_at_a_change_of_note_belongs_to_the_new_one() {
    let mut player = Player::new();
    player.bend(0, 0.25).on(0, 60).wait(200);
    player.bend(0, -0.25).wait(2).off(0, 60).on(0, 62).wait(48);
    player.off(0, 62).on(0, 64).bend(0, 0.5).wait(20);
    let contours = player.played.iter().map(|cue| cue.contour_semitones);
    assert_eq!(
        contours.collect::<Vec<_>>(),
        [[60.5; 9], [61.5; 9], [65.0; 9]]
    );
}

#[test]
fn mpe_bends_each_note_by_its_channel_and_by_the_manager() {
    let mut player = Player::with(|settings| settings.parts_by = PartsBy::Mpe);
    player.register(0, 6, 15).control(0, 64, 127);
    player.on(1, 60).bend(1, 0.25).on(2, 50).bend(0, 0.5);
    assert_eq!(player.cents(), [7300, 5100]);
    player.off(1, 60).register(2, 0, 12).bend(1, -0.5).on(1, 70);
    assert_eq!(player.cents(), [7300, 5100, 6500]);
    assert_eq!(player.parts(), [(60, 1), (50, 1), (70, 1)]);
    assert_eq!(player.cued_keys(), [60, 50, 70]);
}

#[test]
fn mpe_has_no_manager_if_the_first_channel_plays_notes() {
    let mut player = Player::with(|settings| settings.parts_by = PartsBy::Mpe);
    assert_eq!(
        player.on(0, 60).on(1, 50).bend(0, 0.5).cents(),
        [6100, 5000]
    );
}

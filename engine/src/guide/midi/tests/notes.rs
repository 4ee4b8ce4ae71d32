//! When notes begin and end.

use super::*;

#[test]
fn a_note_is_cued_from_its_onset_until_its_offset_passes_the_centre() {
    let mut player = Player::new();
    assert_eq!(player.on(0, 60).wait(25).cued_keys(), [60]);
    assert_eq!(player.wait(175).off(0, 60).wait(45).cued_keys(), [60]);
    assert_eq!(player.spans(), [(60, 0, Some(200))]);
    assert_eq!(player.cued_keys(), []);
}

#[test]
fn stray_offs_empty_notes_and_bad_values_leave_nothing() {
    let mut player = Player::new();
    player.off(0, 60).on(0, 61).off(0, 61).on(16, 60).on(0, 128);
    player
        .strike(0, 62, f32::NAN, None)
        .strike(0, 63, 1.5, None);
    player
        .bend(0, f32::NAN)
        .bend(99, 0.5)
        .control(200, 64, 127)
        .control(0, 64, 255);
    player.wait(50).on(0, 60).wait(50).strike(0, 60, 0.0, None);
    assert_eq!(player.spans(), [(60, 50, Some(100))]);
    assert_eq!(player.cents(), [6000]);
}

#[test]
fn a_key_struck_twice_sounds_once_until_its_second_off() {
    let mut player = Player::new();
    player.on(0, 60).wait(100).on(0, 60).wait(100);
    player.off(0, 60).wait(100).off(0, 60);
    assert_eq!(player.spans(), [(60, 0, Some(100)), (60, 100, Some(300))]);
}

#[test]
fn a_plain_note_off_spares_a_numbered_note_on_its_key() {
    let mut player = Player::new();
    player.strike(0, 60, 0.5, Some(7)).wait(100);
    player.on(0, 60).wait(100).off(0, 60);
    assert_eq!(player.spans(), [(60, 0, None), (60, 100, Some(200))]);
}

#[test]
fn a_note_on_sent_twice_is_one_note() {
    assert_eq!(Player::new().on(0, 60).on(0, 60).spans(), [(60, 0, None)]);
}

#[test]
fn a_missing_off_is_forgotten_once_the_note_is_not_heard() {
    let mut player = Player::new();
    player.model = |_| (0.0, 0.0);
    player
        .on(0, 48)
        .on(0, 60)
        .wait(100)
        .on(0, 60)
        .wait(100)
        .off(0, 60);
    assert_eq!(player.wait(1200).cued_keys(), [48]);
    player.on(0, 60).wait(100).off(0, 60);
    assert_eq!(player.spans()[3], (60, 1400, Some(1500)));
}

#[test]
fn the_pedal_holds_notes_and_a_new_stroke_ends_the_old_one() {
    let mut player = Player::new();
    player.control(0, 64, 127).on(0, 60).on(1, 64).wait(50);
    player.off(0, 60).off(1, 64).wait(50).on(0, 60).wait(50);
    player.off(0, 60).on(0, 67).wait(50).control(0, 64, 0);
    let held = [(60, 0, Some(100)), (64, 0, Some(50)), (60, 100, Some(200))];
    assert_eq!(player.spans(), [&held[..], &[(67, 150, None)]].concat());
}

#[test]
fn sostenuto_holds_only_what_sounded_when_it_went_down() {
    let mut player = Player::new();
    player
        .on(0, 40)
        .wait(50)
        .control(0, 66, 127)
        .on(0, 70)
        .wait(50);
    player
        .control(0, 66, 100)
        .off(0, 40)
        .off(0, 70)
        .wait(100)
        .control(0, 66, 0);
    assert_eq!(player.spans(), [(40, 0, Some(200)), (70, 50, Some(100))]);
}

#[test]
fn all_notes_off_respects_the_pedal_and_all_sound_off_does_not() {
    let mut player = Player::new();
    for channel in 0..3 {
        player
            .control(channel, 64, 127)
            .on(channel, 60)
            .on(channel, 60);
    }
    player.wait(50).control(0, 123, 0).control(1, 120, 0);
    player.wait(50).control(0, 121, 0);
    assert_eq!(
        player.spans(),
        [(60, 0, Some(100)), (60, 0, Some(50)), (60, 0, None)]
    );
}

#[test]
fn wildcards_and_voice_ids_pick_their_notes() {
    let mut player = Player::new();
    let any = NoteMatch::ANY;
    player
        .strike(0, 60, 0.5, Some(1))
        .strike(0, 60, 0.5, Some(2));
    player
        .on(1, 62)
        .on(2, 62)
        .on(3, 64)
        .control(3, 64, 127)
        .wait(50);
    player
        .send(Event::NoteOff(NoteMatch {
            voice_id: Some(2),
            ..any
        }))
        .wait(50);
    player
        .send(Event::NoteOff(NoteMatch {
            key: Some(62),
            ..any
        }))
        .wait(50);
    player
        .send(Event::NoteOff(any))
        .wait(50)
        .send(Event::Choke(any));
    let offsets: Vec<_> = player.spans().iter().map(|span| span.2.unwrap()).collect();
    assert_eq!(offsets, [150, 50, 100, 100, 200]);
}

#[test]
fn an_interrupt_ends_notes_pedals_and_bends_but_keeps_the_bend_range() {
    let mut player = Player::new();
    player
        .register(0, 0, 12)
        .control(0, 64, 127)
        .bend(0, 1.0)
        .on(0, 60)
        .wait(100);
    player
        .send(Event::Interrupt)
        .on(0, 60)
        .on(0, 40)
        .wait(100)
        .off(0, 60)
        .bend(0, 0.5);
    assert_eq!(
        player.spans(),
        [(60, 0, Some(100)), (60, 100, Some(200)), (40, 100, None)]
    );
    assert_eq!(player.cents(), [7200, 6000, 4600]);
}

#[test]
fn the_guide_delay_moves_notes_both_ways() {
    for delay_ms in [-100, 500] {
        let mut player = Player::with(|settings| settings.guide_delay_ms = delay_ms as f32);
        player.wait(200).on(0, 60).wait(100).off(0, 60).wait(500);
        assert_eq!(player.spans(), [(60, 200 + delay_ms, Some(300 + delay_ms))]);
    }
}

#[test]
fn a_moving_delay_or_an_interrupt_leaves_no_delayed_note_stuck() {
    let mut player = Player::with(|settings| settings.guide_delay_ms = 500.0);
    player.on(0, 60).wait(100).frame.settings.guide_delay_ms = 0.0;
    player.off(0, 60).wait(600).frame.settings.guide_delay_ms = 500.0;
    player.on(0, 62).wait(100).send(Event::Interrupt).wait(600);
    assert_eq!(player.spans(), []);
}

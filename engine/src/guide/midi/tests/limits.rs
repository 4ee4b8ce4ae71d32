//! More notes and events than there is room for.

use super::*;

fn every_key() -> impl Iterator<Item = (u8, u8)> {
    (0..16).flat_map(|channel| (0..128).map(move |key| (channel, key)))
}

#[test]
fn all_notes_at_once_fill_the_model_and_then_leave_it() {
    for parts_by in [PartsBy::Channel, PartsBy::Voice, PartsBy::Mpe] {
        let mut player = Player::with(|settings| settings.parts_by = parts_by);
        for (channel, key) in every_key() {
            player.strike(channel, key, if key == 33 { 1.0 } else { 0.5 }, None);
        }
        let keys = player.wait(500).cued_keys();
        assert_eq!(keys.len(), MAX_NOTES);
        assert_eq!(keys.iter().filter(|&&key| key == 33).count(), 16);
        assert!(player.cues.overflowed);
        for (channel, key) in every_key() {
            player.off(channel, key);
        }
        assert_eq!(player.wait(100).cued_keys(), []);
        assert!(!player.cues.overflowed);
    }
}

#[test]
fn the_faintest_note_makes_room_and_stays_out() {
    let mut player = Player::new();
    player.model = |cue| (f32::from(cue.key.abs_diff(50)), 1.0);
    for key in 0..MAX_NOTES as u8 {
        player.on(0, key);
    }
    assert!(!player.wait(200).cues.overflowed);
    let keys = player.strike(0, 100, 0.01, None).wait(200).cued_keys();
    assert!(keys.contains(&100) && !keys.contains(&50) && player.cues.overflowed);
    let keys = player.off(0, 100).wait(200).cued_keys();
    assert!(keys.len() == MAX_NOTES - 1 && !keys.contains(&50));
}

#[test]
fn minutes_of_pedal_double_no_note_and_lose_no_new_one() {
    let mut player = Player::new();
    player.control(0, 64, 127);
    for stroke in 0..400 {
        let key = (21 + stroke * 37 % 88) as u8;
        let mut keys = player
            .on(0, key)
            .wait(100)
            .off(0, key)
            .wait(200)
            .cued_keys();
        assert!(keys.contains(&key));
        keys.sort_unstable();
        assert!(keys.is_sorted_by(|lower, higher| lower < higher));
    }
    assert_eq!(player.control(0, 64, 0).wait(100).cued_keys(), []);
}

#[test]
fn a_flood_of_controllers_loses_no_delayed_note() {
    let mut player = Player::with(|settings| settings.guide_delay_ms = 200.0);
    let capacity = player.guide.queue.capacity();
    player.on(0, 60).wait(100).off(0, 60);
    for _ in 0..10_000 {
        player.control(0, 7, 100).bend(0, 0.0);
    }
    assert_eq!(player.wait(50).cued_keys(), []);
    assert_eq!(player.wait(200).spans(), [(60, 200, Some(300))]);
    assert_eq!(player.guide.queue.capacity(), capacity);
}

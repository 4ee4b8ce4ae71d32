//! Which part a note goes to.

use super::*;

fn by_voice() -> Player {
    Player::with(|settings| settings.parts_by = PartsBy::Voice)
}

impl Player {
    /// One voice moves from one key to the next, which it then holds.
    fn step(&mut self, from_key: u8, to_key: u8) -> &mut Self {
        self.off(0, from_key).on(0, to_key).wait(400)
    }
}

#[test]
fn the_guide_decides_which_channels_are_heard() {
    let parts = |guide| {
        Player::with(|settings| settings.guide = guide)
            .on(0, 60)
            .on(15, 50)
            .parts()
    };
    assert_eq!(parts(GuideSource::Midi), [(60, 1), (50, 16)]);
    assert_eq!(parts(GuideSource::Sidechain), [(50, 16)]);
    assert_eq!(parts(GuideSource::Auto), []);
}

#[test]
fn the_split_key_is_the_lowest_of_part_one_before_transposition() {
    let mut player = Player::with(|settings| {
        settings.parts_by = PartsBy::KeySplit;
        settings.transpose_semitones = 12;
    });
    assert_eq!(player.on(3, 60).on(3, 59).parts(), [(72, 1), (71, 2)]);
}

#[test]
fn a_spread_chord_is_dealt_from_the_top_and_its_voices_are_followed() {
    let mut player = by_voice();
    player
        .on(0, 48)
        .wait(40)
        .on(0, 72)
        .wait(40)
        .on(0, 60)
        .wait(500);
    player
        .off(0, 60)
        .wait(20)
        .on(0, 65)
        .wait(30)
        .off(0, 72)
        .off(0, 48);
    player.on(0, 53).wait(30).on(0, 77).wait(300);
    assert_eq!(
        player.parts(),
        [(48, 3), (72, 1), (60, 2), (65, 2), (53, 3), (77, 1)]
    );
}

#[test]
fn a_held_note_keeps_its_voice_while_another_crosses_it() {
    let mut player = by_voice();
    player
        .on(0, 64)
        .on(0, 60)
        .wait(400)
        .step(60, 62)
        .step(62, 67)
        .step(67, 59);
    assert_eq!(
        player.parts(),
        [(64, 1), (60, 2), (62, 2), (67, 2), (59, 2)]
    );
}

#[test]
fn a_voice_keeps_its_number_while_those_above_it_rest() {
    let mut player = by_voice();
    player.on(0, 72).on(0, 48).wait(1500).off(0, 72).wait(5000);
    player.step(48, 50).on(0, 74).wait(400);
    assert_eq!(player.parts(), [(72, 1), (48, 2), (50, 2), (74, 1)]);
}

#[test]
fn a_legato_melody_stays_in_one_voice() {
    let mut player = by_voice();
    player.on(0, 60).wait(400);
    for [from_key, to_key] in [[60, 55], [55, 67], [67, 66]] {
        player.on(0, to_key).wait(80).off(0, from_key).wait(300);
    }
    assert_eq!(player.parts(), [(60, 1), (55, 1), (67, 1), (66, 1)]);
}

#[test]
fn two_voices_part_from_a_unison_in_their_order() {
    for (key, expected) in [(57, [(60, 1), (57, 2)]), (64, [(60, 2), (64, 1)])] {
        let mut player = by_voice();
        player.on(0, 60).on(0, 60).wait(600).step(60, key);
        assert_eq!(player.parts()[1..], expected);
    }
}

#[test]
fn a_stray_note_does_not_renumber_the_voices_for_good() {
    let mut player = by_voice();
    player
        .on(0, 60)
        .on(0, 48)
        .wait(1500)
        .on(0, 72)
        .wait(400)
        .off(0, 72)
        .wait(2500);
    assert_eq!(player.parts(), [(60, 1), (48, 2), (72, 1)]);
}

#[test]
fn a_note_of_the_rest_takes_no_part_voice_bend_or_pedal() {
    let (key, velocity, voice_id) = (72, 0.5, -7);
    for parts_by in [
        PartsBy::Channel,
        PartsBy::Mpe,
        PartsBy::Voice,
        PartsBy::KeySplit,
    ] {
        let mut player = Player::with(|settings| settings.parts_by = parts_by);
        player
            .send(Event::RestNoteOn {
                key,
                velocity,
                voice_id,
            })
            .bend(0, 1.0);
        player.send(Event::Controller {
            channel: 0,
            number: 64,
            value: 127,
        });
        let channel = u8::from(parts_by == PartsBy::Mpe);
        player.on(channel, 60).wait(600);
        let notes = NoteMatch {
            voice_id: Some(voice_id),
            ..NoteMatch::ANY
        };
        player.send(Event::NoteOff(notes)).wait(200);
        let [rest, own] = player.played[..] else {
            panic!("{:?}", player.played)
        };
        assert_eq!((rest.part, rest.semitones()), (None, 72.0));
        assert_eq!((own.part, own.offset_sample), (Some(Part::FIRST), None));
        assert!(rest.offset_sample.is_some());
    }
}

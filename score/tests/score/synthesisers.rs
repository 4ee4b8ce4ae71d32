//! GS and XG messages move pitches and drums as they do in a synthesiser, and games' keys are none.

use untutti_score::{Score, Warning};

use crate::notation::{guide, keys};
use crate::sequenced::{Timed, exclusive, file, line, meta};

fn gs(body: &[u8]) -> Timed {
    let checksum = body.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte)) & 0x7f;
    exclusive(0, &[&[0x41, 0x10, 0x42, 0x12], body, &[checksum]].concat())
}

fn xg(body: &[u8]) -> Timed {
    exclusive(0, &[&[0x43, 0x10, 0x4c], body].concat())
}

/// What middle C on a channel sounds after `set_up`, in cents. A saved file must sound the same.
fn cents(channel: u8, set_up: &[Timed]) -> Option<i32> {
    let bytes = file(&[
        ("Set-up", set_up.into()),
        ("Tune", line(channel, 10, &[60])),
    ]);
    let saved = Score::parse(&bytes).unwrap().to_midi().unwrap();
    let [read, saved] = [bytes, saved].map(|bytes| {
        let note = guide(bytes).notes.pop();
        note.map(|note| (100.0 * note.semitones).round() as i32)
    });
    assert_eq!(read, saved);
    read
}

#[test]
fn key_shifts_and_master_tunings_move_the_notes() {
    assert_eq!(cents(1, &[gs(&[0x40, 0x12, 0x16, 52])]), Some(4_800));
    assert_eq!(cents(0, &[gs(&[0x40, 0x12, 0x16, 52])]), Some(6_000));
    assert_eq!(cents(9, &[gs(&[0x40, 0x10, 0x15, 0, 66])]), Some(6_200));
    assert_eq!(cents(1, &[xg(&[8, 1, 8, 71])]), Some(6_700));
    assert_eq!(cents(1, &[gs(&[0x40, 0, 5, 61])]), Some(5_700));
    assert_eq!(
        cents(1, &[xg(&[0, 0, 6, 61]), xg(&[8, 1, 8, 76])]),
        Some(6_900)
    );
    assert_eq!(cents(1, &[gs(&[0x40, 0, 0, 0, 4, 12, 8])]), Some(6_020));
    assert_eq!(cents(1, &[xg(&[0, 0, 0, 0, 3, 3, 8])]), Some(5_980));
    assert_eq!(cents(1, &[xg(&[8, 1, 0x41, 34])]), Some(5_970));
    let bulk = exclusive(0, &[0x43, 0, 0x4c, 0, 2, 8, 1, 7, 0, 65, 0]);
    assert_eq!(cents(1, &[bulk]), Some(6_100));
    let moved = [xg(&[8, 1, 4, 0x7f]), xg(&[8, 5, 4, 1]), xg(&[8, 5, 8, 65])];
    assert_eq!(cents(1, &moved), Some(6_100));
    assert_eq!(
        cents(1, &[xg(&[8, 1, 8, 71]), xg(&[0, 0, 0x7e, 0])]),
        Some(6_000)
    );
}

#[test]
fn a_bend_range_holds_until_a_reset() {
    let half_up = || (5, vec![0xe1, 0, 0x60]);
    let octave = || gs(&[0x40, 0x22, 0x10, 76]);
    assert_eq!(cents(1, &[octave(), half_up()]), Some(6_600));
    assert_eq!(cents(1, &[xg(&[8, 1, 0x23, 72]), half_up()]), Some(6_400));
    assert_eq!(cents(1, &[xg(&[8, 1, 0x23, 56]), half_up()]), Some(5_600));
    assert_eq!(
        cents(1, &[octave(), gs(&[0x40, 0, 0x7f, 0]), half_up()]),
        Some(6_100)
    );
}

#[test]
fn xg_moves_the_drums() {
    assert_eq!(cents(10, &[xg(&[8, 10, 7, 2])]), None);
    assert_eq!(cents(10, &[xg(&[8, 10, 1, 127])]), None);
    assert_eq!(cents(9, &[xg(&[8, 9, 7, 0])]), Some(6_000));
}

#[test]
fn only_the_sung_keys_of_a_rhythm_game_guide() {
    let mut vocals = line(0, 0, &[60, 62, 105, 116, 96, 0]);
    vocals.push(meta(500, 5, b"hey#"));
    let bytes = file(&[
        ("PART VOCALS", vocals),
        ("PART GUITAR", line(0, 0, &[60, 96])),
        ("BEAT", line(0, 0, &[12, 13])),
    ]);
    assert_eq!(keys(&bytes), [60]);
    assert_eq!(
        guide(bytes).warnings,
        [(0, Warning::GameMarkers { count: 9 })]
    );
    assert_eq!(keys(file(&[("PART BASS", line(0, 0, &[40]))])), [40]);
    assert_eq!(
        keys(file(&[("Piccolo", line(0, 0, &[84, 105]))])),
        [84, 105]
    );
}

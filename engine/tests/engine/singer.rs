//! A singer whose guide is plain notes, and sometimes the wrong ones.

use std::f32::consts::TAU;

use untutti_engine::*;

use crate::band::{Band, SECONDS};
use crate::run::{MODES, Run};
use crate::synth::*;

const KEYS: [u8; 12] = [62, 64, 67, 66, 64, 62, 59, 62, 64, 66, 62, 59];
const NOTE_SECONDS: f32 = 0.5;
/// Every fourth note ends a phrase, and leaves this long for a breath.
const BREATH_SECONDS: f32 = 0.2;

pub fn written() -> Vec<Note> {
    let mut notes = line(0, &KEYS, NOTE_SECONDS);
    notes
        .iter_mut()
        .skip(3)
        .step_by(4)
        .for_each(|note| note.offset_seconds -= BREATH_SECONDS);
    notes
}

/// It scoops up to each phrase, slides from note to note, and has a wide vibrato.
pub fn performed(seconds: f32) -> Option<f32> {
    let (index, age) = ((seconds / NOTE_SECONDS) as usize, seconds % NOTE_SECONDS);
    let key = f32::from(*KEYS.get(index)?);
    let from = if index % 4 == 0 {
        key - 3.0
    } else {
        f32::from(KEYS[index - 1])
    };
    let vibrato = 0.9 * (age / 0.2).min(1.0) * (TAU * 5.5 * seconds).sin();
    let breathes = index % 4 == 3 && age > NOTE_SECONDS - BREATH_SECONDS;
    (!breathes).then(|| key + (from - key) * (-age / 0.07).exp() + vibrato)
}

/// The voice, and the voice over a band.
pub fn song() -> (Vec<f32>, Vec<f32>) {
    let (voice, band) = (sung(SECONDS, performed), Band::new());
    let mix = add(&voice, &add(&band.bass, &band.backing()));
    (voice, mix)
}

#[test]
fn scoops_slides_and_vibrato_are_followed_in_every_mode() {
    let (voice, mix) = song();
    for mode in MODES {
        let run = Run::mono(&mix, &written()).with(|run| run.mode = mode);
        let followed_db = sdr_db(&voice, &run.isolated());
        assert_above(followed_db, 7.0);
        assert_above(
            followed_db,
            sdr_db(&voice, &run.isolated_without(Stage::Singers)) + 1.0,
        );
    }
}

#[test]
fn a_missed_note_or_an_octave_slip_does_not_drop_the_phrase() {
    let (voice, mix) = song();
    let faulty = written()[5];
    let during = span(faulty.onset_seconds..faulty.offset_seconds);
    for key in [None, Some(faulty.key + 12), Some(faulty.key - 12)] {
        let mut notes = written();
        notes.splice(5..6, key.map(|key| Note { key, ..faulty }));
        let isolated = Run::mono(&mix, &notes).isolated();
        assert_above(
            sdr_db(&voice[during.clone()], &isolated[during.clone()]),
            5.0,
        );
    }
}

#[test]
fn a_player_who_keeps_to_the_notes_is_left_alone() {
    let duet = Duet::new();
    let run = Run::mono(&duet.mix(), &duet.all_notes());
    assert!(run.isolated() == run.isolated_without(Stage::Singers));
}

//! Edits in the state correct and mute single notes.

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::{Value, json};
use untutti::sdr_db;
use untutti_score::{Change, Dealing, Edits, Note, Score, Sequence};
use untutti_tests::*;

use crate::material::*;
use crate::score::midi;

const TAKE_SECONDS: usize = 4;

/// The index of a note of the second violin, with others of its own before and after it.
fn target(notes: &[Note]) -> usize {
    let is_target = |note: &Note| note.channel == 1 && note.start_seconds > 1.0;
    notes.iter().position(is_target).unwrap()
}

fn samples(note: &Note) -> Range<usize> {
    let sample = |seconds: f64| (seconds * SECOND as f64) as usize;
    sample(note.start_seconds)..sample(note.end_seconds)
}

/// The `score` field for these notes, with a change to one of them.
fn edited(notes: &[Note], index: usize, change: Change) -> Value {
    let file = midi(notes);
    let plain = Sequence::new(&Score::parse(&file).unwrap(), &Dealing::default()).unwrap();
    let wanted = notes[index];
    let chosen = plain.notes().iter().filter(|note| {
        note.channel == Some(wanted.channel)
            && (note.start_seconds - wanted.start_seconds).abs() < 0.01
    });
    let chosen = BTreeSet::from_iter(chosen.map(|note| note.identity));
    let (mut edits, mut score) = (Edits::default(), score_field(&file));
    edits.change(&plain, &chosen, change).unwrap();
    assert_eq!(edits.len(), 1);
    score["sheet"]["edits"] = json!(edits);
    score
}

/// The main output is the whole mix, unless `params` say otherwise.
fn bounce(host: &mut dyn Host, score: &Value, mut params: Value) -> Recording {
    params["output"] = json!({ "string": "remix" });
    assert!(host.load_state(&score_state(score, params)));
    unguided(quartet(TAKE_SECONDS)).bounce(host)
}

/// `sum` plus `gain` times `added`.
fn plus(sum: &Channels, gain: f32, added: &Channels) -> Channels {
    let channel =
        |(a, b): (&Vec<f32>, &Vec<f32>)| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a + gain * b));
    sum.iter().zip(added).map(channel).collect()
}

#[test]
fn a_corrected_pitch_brings_a_lost_note_back() {
    let mut notes = quartet_notes();
    let index = target(&notes);
    let own = samples(&notes[index]);
    let right = score_field(&midi(&notes));
    notes[index].key += 3;
    let (semitones, seconds) = (-3, 0.0);
    let corrected = edited(&notes, index, Change::Move { semitones, seconds });
    for mut host in both_hosts() {
        let [right, wrong, corrected] = [&right, &score_field(&midi(&notes)), &corrected]
            .map(|score| bounce(&mut *host, score, json!({})));
        let [wrong_db, corrected_db] =
            [&wrong, &corrected].map(|it| quality_db(it.part(2), 2, own.clone()));
        println!("from {wrong_db:.1} to {corrected_db:.1} dB");
        assert!(wrong_db < 2.0 && corrected_db > SEPARATED_DB);
        corrected.assert_equals(&right);
    }
}

#[test]
fn a_muted_note_falls_by_ten_decibels_and_all_else_stays_as_it_was() {
    let notes = quartet_notes();
    let (index, mix) = (target(&notes), quartet(TAKE_SECONDS).mix);
    let own = samples(&notes[index]);
    let others = cut(&plus(&mix, -1.0, true_part(2)), own.clone());
    for mut host in both_hosts() {
        let plain = bounce(&mut *host, &score_field(&midi(&notes)), json!({}));
        let muted = bounce(
            &mut *host,
            &edited(&notes, index, Change::Mute(true)),
            json!({}),
        );
        // All that differs from the other three players counts as what is left of the note.
        let left = plus(&cut(muted.main(), own.clone()), -1.0, &others);
        let fall_db = level_db(&cut(true_part(2), own.clone())) - level_db(&left);
        println!("it falls by {fall_db:.1} dB");
        assert!(fall_db >= 10.0);
        for far in [0..own.start - SECOND / 5, own.end + SECOND..mix[0].len()] {
            assert_same(&cut(muted.main(), far.clone()), &cut(&mix, far), ROUNDING);
        }
        assert_same(muted.rest(), plain.rest(), ROUNDING);
        for number in [1, 3, 4] {
            assert_eq!(muted.part(number), plain.part(number));
        }
    }
}

#[test]
fn a_gain_raises_a_note_but_not_in_bypass_and_a_reopened_project_sounds_the_same() {
    let notes = quartet_notes();
    let (index, mix) = (target(&notes), quartet(TAKE_SECONDS).mix);
    let (own, score) = (
        samples(&notes[index]),
        edited(&notes, index, Change::GainDb(6.0)),
    );
    for (mut host, mut other) in both_hosts().zip(both_hosts()) {
        let raised = bounce(&mut *host, &score, json!({}));
        let added = cut(&plus(raised.main(), -1.0, &mix), own.clone());
        assert!(sdr_db(&cut(true_part(2), own.clone()), &added) > SEPARATED_DB);

        assert!(other.load_state(host.save_state().to_string().as_bytes()));
        let take = unguided(quartet(TAKE_SECONDS));
        take.bounce(&mut *other).assert_equals(&raised);

        let bypassed = bounce(&mut *host, &score, json!({ "bypass": { "bool": true } }));
        assert_eq!(bypassed.main(), &mix);
    }
}

#[test]
fn an_edit_during_playback_leaves_the_other_parts_undisturbed() {
    let notes = quartet_notes();
    let index = target(&notes);
    let (plain, muted) = (
        score_field(&midi(&notes)),
        edited(&notes, index, Change::Mute(true)),
    );
    let (take, own) = (unguided(quartet(TAKE_SECONDS)), samples(&notes[index]));
    let middle = own.start + own.len() / 4;
    for mut host in both_hosts() {
        let [steady, changed] = [&plain, &muted].map(|later| {
            crate::score::load(&mut *host, &plain);
            host.activate(take.setup());
            take.play(&mut *host, 0..middle);
            crate::score::load(&mut *host, later);
            let end = own.end + host.latency_samples();
            take.play(&mut *host, middle..end)
        });
        assert_eq!(changed.part(1), steady.part(1));
        let length = steady.main()[0].len();
        let end_db =
            |it: &Recording| level_db(&cut(it.part(2), length - SECOND / 5..length - SECOND / 10));
        assert!(end_db(&changed) < end_db(&steady) - 10.0);
    }
}

//! Edits: what they do to a sequence, and how they outlast fits, saving and playing.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use untutti_engine::{Event, Part};
use untutti_score::{
    Change, Dealing, Destination, Edits, Note, Player, Score, Sequence, SequencedNote, align,
};

use crate::playing::{file, spans};
use crate::sound::{RATE_HZ, features, piece, play, retimed};

fn sequence(score: &Score) -> Sequence {
    Sequence::new(score, &Dealing::default()).unwrap()
}

/// Changes the notes that `is_chosen` picks from those that are heard.
fn change(
    edits: &mut Edits,
    plain: &Sequence,
    is_chosen: impl Fn(&SequencedNote) -> bool,
    change: Change,
) {
    let heard = plain.edited(edits);
    let chosen = heard.notes().iter().filter(|note| is_chosen(note));
    let chosen = BTreeSet::from_iter(chosen.map(|note| note.identity));
    assert!(!chosen.is_empty());
    edits.change(&heard, &chosen, change).unwrap();
}

fn moved(semitones: i32, seconds: f64) -> Change {
    Change::Move { semitones, seconds }
}

/// The fit of a stretch of a performance, in its place and as a project keeps it.
fn fit(score: &Score, sound: &[f32], seconds: Range<f64>) -> Score {
    let [start, end] = [seconds.start, seconds.end].map(|it| (it * f64::from(RATE_HZ)) as usize);
    let heard = features(&sound[start..end.min(sound.len())]);
    let go_on = &mut |_| ControlFlow::Continue(());
    let mut fit = align(score, &Dealing::default(), &heard, go_on).unwrap();
    fit.score.shift(seconds.start);
    Score::from_archive(&fit.score.to_archive()).unwrap()
}

fn muted(sequence: &Sequence) -> Vec<SequencedNote> {
    let muted = sequence.notes().iter().filter(|note| note.is_muted);
    muted.cloned().collect()
}

/// Five notes, and one edit of each kind.
fn edited_scale() -> (Score, Edits) {
    let note = |it: u8| Note::new(it % 2, 60 + it, 0.7, f64::from(it)..f64::from(it) + 0.5);
    let score = Score::from_notes(&Vec::from_iter((0..5).map(note)));
    let (plain, mut edits) = (sequence(&score), Edits::default());
    let changes = [
        (60, moved(12, 1.25)),
        (72, Change::Mute(true)),
        (61, Change::MoveStart(-0.25)),
        (61, Change::MoveEnd(-9.0)),
        (62, Change::Delete),
        (63, Change::Give(Destination::NewPart)),
        (63, Change::GainDb(-6.0)),
        (
            64,
            Change::Give(Destination::Part(Part::all().nth(1).unwrap())),
        ),
    ];
    for (key, how) in changes {
        change(&mut edits, &plain, |note| note.key == key, how);
    }
    let (heard, first) = (plain.edited(&edits), Destination::Part(Part::FIRST));
    edits.add(&heard, first, 50, 6.0..7.0).unwrap();
    (score, edits)
}

#[track_caller]
fn assert_is_edited_scale(heard: &Sequence) {
    let expected = [
        (61, 750, 770),
        (72, 1_250, 1_750),
        (63, 3_000, 3_500),
        (64, 4_000, 4_500),
        (50, 6_000, 7_000),
    ];
    assert_eq!(spans(heard), expected);
    let mixing = |note: &SequencedNote| (note.channel.unwrap(), note.gain_db, note.is_muted);
    assert_eq!(
        Vec::from_iter(heard.notes().iter().map(mixing)),
        [
            (1, 0.0, false),
            (0, 0.0, true),
            (2, -6.0, false),
            (1, 0.0, false),
            (0, 0.0, false)
        ]
    );
    assert_eq!(heard.parts.len(), 3);
}

#[test]
fn every_kind_of_edit_is_heard_and_goes_into_a_midi_file() {
    let (score, edits) = edited_scale();
    assert_is_edited_scale(&sequence(&score).edited(&edits));
    let saved = score.edited(&Dealing::default(), &edits).unwrap();
    let loaded = Score::parse(&saved.to_midi().unwrap()).unwrap();
    let packed = Score::from_archive(&loaded.to_archive()).unwrap();
    for score in [saved, loaded, packed] {
        assert_is_edited_scale(&sequence(&score));
    }
}

#[test]
fn edits_are_stored_in_a_form_that_never_changes() {
    let stored = r#"[[[1,0,[0,60],null],{"key":72,"start":1.25,"end":1.75,"muted":true}],
        [[1,0,[2000000,62],null],{"deleted":true}],[[1,0,[4000000,64],null],{"part":{"with":[2,1]}}],
        [[2,1,[1000000,61],null],{"start":0.75,"end":0.77}],
        [[2,1,[3000000,63],null],{"part":{"new":2},"gain_db":-6.0}],
        [0,{"key":50,"start":6.0,"end":7.0,"part":{"with":[1,0]}}]]"#;
    let (_, edits) = edited_scale();
    assert_eq!(serde_json::from_str::<Edits>(stored).unwrap(), edits);
    let stored = String::from_iter(stored.split_whitespace());
    assert_eq!(serde_json::to_string(&edits).unwrap(), stored);
}

#[test]
fn stored_edits_that_are_out_of_range_are_brought_into_it() {
    let stored = r#"[[[1,0,[0,60],null],{"key":255,"start":1e300,"end":-1e300,"gain_db":1e30}],
        [[1,0,[2000000,62],null],{"part":{"with":[99,99]}}],[7,{"key":3}],
        [8,{"key":3,"start":-5.0,"end":-9.0,"part":{"new":65535}}]]"#;
    let (score, edits) = (edited_scale().0, serde_json::from_str(stored).unwrap());
    let heard = sequence(&score).edited(&edits);
    let keys = heard.notes().iter().map(|note| (note.key, note.gain_db));
    assert!(keys.eq([(3, 0.0), (61, 0.0), (63, 0.0), (64, 0.0), (127, 12.0)]));
    let saved = score.edited(&Dealing::default(), &edits).unwrap();
    assert!(saved.to_midi().is_err());
}

#[test]
fn restoring_and_deleting_what_was_added_leave_no_edit() {
    let (score, mut edits) = edited_scale();
    let plain = sequence(&score);
    change(&mut edits, &plain, |_| true, Change::Restore);
    change(&mut edits, &plain, |note| note.key == 50, Change::Delete);
    assert_eq!(edits.len(), 1, "only the deleted note");
}

#[test]
fn notes_are_added_and_saved_without_any_score_until_no_part_is_free() {
    let (score, mut edits) = (Score::default(), Edits::default());
    let plain = sequence(&score);
    for key in 60..77 {
        let added = edits.add(&plain.edited(&edits), Destination::NewPart, key, 0.0..1.0);
        assert_eq!(added.is_ok(), key < 76);
    }
    let saved = score.edited(&Dealing::default(), &edits).unwrap();
    let loaded = sequence(&Score::parse(&saved.to_midi().unwrap()).unwrap());
    assert_eq!((loaded.notes().len(), loaded.parts.len()), (16, 16));
}

#[test]
fn a_moved_note_takes_its_bend_along_and_a_resized_one_leaves_it() {
    let track = [
        (0, [0x90, 60, 9]),
        (500, [0xE0, 0, 96]),
        (1_000, [0x80, 60, 0]),
    ];
    let plain = sequence(&file(&[&track]));
    for (how, seconds) in [(moved(0, 2.0), 2.5), (Change::MoveStart(0.25), 0.5)] {
        let mut edits = Edits::default();
        change(&mut edits, &plain, |_| true, how);
        let heard = plain.edited(&edits);
        assert_eq!(heard.tunings(&heard.notes()[0]), [(seconds, 1.0)]);
    }
}

#[test]
fn an_edit_of_the_written_score_follows_the_fit_in_time_and_key() {
    let written = piece(4, 24);
    let (score, mut edits) = (Score::from_notes(&written), Edits::default());
    let (plain, target) = (sequence(&score), written[5]);
    let is_target =
        |it: &SequencedNote| (it.key, it.start_seconds) == (target.key, target.start_seconds);
    change(&mut edits, &plain, is_target, Change::Mute(true));
    change(&mut edits, &plain, is_target, moved(1, 0.0));
    let sound = play(&retimed(&written, |seconds| 1.2 * seconds + 1.0), 2.0);
    let [note] = &muted(&sequence(&fit(&score, &sound, 0.0..99.0)).edited(&edits))[..] else {
        panic!("not one muted note");
    };
    assert_eq!(note.key, target.key + 3);
    assert!((note.start_seconds - (1.2 * target.start_seconds + 1.0)).abs() < 0.06);
}

#[test]
fn an_edit_stays_with_its_own_repeat_through_new_fits_and_splices() {
    let written = piece(5, 24);
    let again = retimed(&written, |seconds| seconds + 13.0);
    let sound = play(&[&written[..], &again].concat(), 0.0);
    let (score, target) = (Score::from_notes(&written), again[6]);
    let mut fitted = fit(&score, &sound, 12.5..26.0);
    let is_target = |it: &SequencedNote| {
        it.key == target.key && (it.start_seconds - target.start_seconds).abs() < 0.1
    };
    let mut edits = Edits::default();
    change(
        &mut edits,
        &sequence(&fitted),
        is_target,
        Change::Mute(true),
    );
    let identity = muted(&sequence(&fitted).edited(&edits))[0].identity;
    for seconds in [0.0..12.5, 12.7737..26.0] {
        let later = fit(&score, &sound, seconds.clone());
        fitted.splice(&later, seconds).unwrap();
        let muted = muted(&sequence(&fitted).edited(&edits));
        assert!(matches!(&muted[..], [it] if is_target(it) && it.identity == identity));
    }
    assert!(
        sequence(&fitted)
            .notes()
            .iter()
            .all(|it| it.identity != identity)
    );
}

#[test]
fn an_edit_of_a_found_note_outlasts_finding_more_and_finding_it_again() {
    let found = piece(6, 40);
    let (mut first, target) = (found.clone(), found[20]);
    first.retain(|note| note.start_seconds > 8.0);
    let is_target = |it: &SequencedNote| {
        it.key == target.key && (it.start_seconds - target.start_seconds).abs() < 0.1
    };
    let (plain, mut edits) = (sequence(&Score::from_notes(&first)), Edits::default());
    change(&mut edits, &plain, is_target, Change::Mute(true));
    for (late_seconds, count) in [(0.0, 1), (0.04, 1), (0.3, 0)] {
        let again = Score::from_notes(&retimed(&found, |seconds| seconds + late_seconds));
        let muted = muted(&sequence(&again).edited(&edits));
        assert!(muted.len() == count && muted.iter().all(is_target));
    }
}

#[test]
fn an_edit_during_playback_touches_only_its_own_note() {
    let chord = [60, 64, 67].map(|key| Note::new(0, key, 0.7, 0.0..9.0));
    let (plain, mut edits) = (sequence(&Score::from_notes(&chord)), Edits::default());
    let mut player = Player::default();
    player.play(&plain, 0, 10, 1_000, &mut |_| {});
    let mut now = 0;
    let mut sent_for = |key, how| {
        change(&mut edits, &plain, |note| note.key == key, how);
        let mut sent = Vec::new();
        now += 10;
        player.change_sequence();
        player.play(&plain.edited(&edits), now, 10, 1_000, &mut |it| {
            sent.push(it)
        });
        sent
    };
    use Event::*;
    assert!(matches!(
        sent_for(64, moved(-1, 0.0))[..],
        [Choke(_), NoteOn { key: 63, .. }]
    ));
    assert!(matches!(
        sent_for(67, Change::Mute(true))[..],
        [NoteGain { gain: 0.0, .. }]
    ));
    assert_eq!(sent_for(60, Change::MoveEnd(-1.0)), []);
    assert!(matches!(sent_for(60, Change::Delete)[..], [Choke(_)]));
}

#[test]
fn a_hundred_thousand_notes_are_all_edited_and_those_in_view_are_found() {
    let plain = sequence(&Score::from_notes(&piece(7, 50_500)));
    assert!(plain.notes().len() > 100_000);
    let mut edits = Edits::default();
    change(&mut edits, &plain, |_| true, moved(1, 0.125));
    let heard = plain.edited(&edits);
    assert!(edits.len() == plain.notes().len() && heard.notes().iter().all(|it| it.is_edited));
    let in_view = |&index: &usize| {
        let note = &heard.notes()[index];
        note.end_seconds > 9_000.0 && note.start_seconds <= 9_010.0
    };
    let expected = (0..heard.notes().len()).filter(in_view);
    assert!(heard.during(9_000.0..9_010.0).eq(expected));
}

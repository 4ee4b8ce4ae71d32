//! What the plugin does with a score: packs it, joins its fits, and plays it from anywhere.

use std::ops::{ControlFlow, Range};

use untutti_score::{Dealing, Guide, Note, Score, Sequence, align};

use crate::sound::{RATE_HZ, features, piece, play, retimed};

/// The fit of a stretch of a performance, in its place.
fn fit(written: &[Note], sound: &[f32], seconds: &Range<f64>) -> Score {
    let [start, end] = [seconds.start, seconds.end].map(|it| (it * f64::from(RATE_HZ)) as usize);
    let (score, heard) = (Score::from_notes(written), features(&sound[start..end]));
    let go_on = &mut |_| ControlFlow::Continue(());
    let mut fit = align(&score, &Dealing::default(), &heard, go_on).unwrap();
    fit.score.shift(seconds.start);
    fit.score
}

/// A bend range of 12, a note under the pedal, a bend, a text, a reset, and a second port.
fn busy_file() -> Vec<u8> {
    let track = |body: &[u8]| [b"MTrk", &(body.len() as u32).to_be_bytes()[..], body].concat();
    let first = b"\0\xFF\x03\x04Fl\xFBt\0\xF0\x05\x7E\x7F\x09\x01\xF7\0\xC0\x49\
        \0\xB0\x65\0\0\x64\0\0\x06\x0C\0\x40\x7F\0\x90\x3C\x64\x30\xE0\0\x60\x30\x80\x3C\0\
        \0\xFF\x05\x02la\x60\xB0\x40\0\0\xFF\x2F\0";
    let second = b"\0\xFF\x03\x011\0\xFF\x21\x01\x01\x60\x90\x30\x40\x60\x30\0\0\xFF\x2F\0";
    let header = b"MThd\0\0\0\x06\0\x01\0\x02\0\x60".to_vec();
    [header, track(first), track(second)].concat()
}

#[test]
fn an_archive_gives_back_the_same_file_and_the_same_guide() {
    let score = Score::parse(&busy_file()).unwrap();
    let unpacked = Score::from_archive(&score.to_archive()).unwrap();
    assert_eq!(unpacked.to_midi().unwrap(), score.to_midi().unwrap());
    let [before, after] = [score, unpacked].map(|it| Guide::new(&it, &Dealing::default()).unwrap());
    assert_eq!((after.parts.len(), after.parts), (2, before.parts));
    assert_eq!(after.events, before.events);
}

#[test]
fn an_archive_keeps_times_before_zero_and_the_parts_that_a_fit_left_silent() {
    let mut written = piece(1, 24);
    written.retain(|note| note.channel != 1 || note.start_seconds > 9.0);
    let mut fitted = fit(&written, &play(&written, 0.0), &(0.0..8.0));
    fitted.shift(-5.0);
    let unpacked = Score::from_archive(&fitted.to_archive()).unwrap();
    let sequence = Sequence::new(&unpacked, &Dealing::default()).unwrap();
    assert!(sequence.notes().iter().all(|note| note.channel != Some(1)));
    assert_eq!(sequence.parts.len(), 3);
    assert!((sequence.notes()[0].start_seconds + 5.0).abs() < 0.05);
}

#[test]
fn a_damaged_archive_is_refused_or_plays() {
    let written = piece(1, 8);
    let fitted = fit(&written, &play(&written, 0.0), &(0.0..4.0));
    for whole in [Score::parse(&busy_file()).unwrap(), fitted].map(|it| it.to_archive()) {
        for place in 0..whole.len() {
            assert!(Score::from_archive(&whole[..place]).is_err());
            for byte in [0, 1, 2, 0x7F, 0x80, 0x90, 0xFF] {
                let mut damaged = whole.clone();
                damaged[place] = byte;
                if let Ok(score) = Score::from_archive(&damaged) {
                    let notes = score.notes().len();
                    let sequence = Sequence::new(&score, &Dealing::default()).unwrap();
                    assert!(sequence.notes().len() <= notes);
                    drop(score.to_midi());
                }
            }
        }
    }
}

#[test]
fn spliced_fits_line_up_across_their_seams() {
    let written = piece(2, 40);
    let played = retimed(&written, |seconds| 1.2 * seconds);
    let sound = play(&played, 0.0);
    let mut score = fit(&written, &sound, &(0.0..9.3));
    for seconds in [15.3..24.0, 7.5..17.1] {
        let later = fit(&written, &sound, &seconds);
        score.splice(&later, seconds).unwrap();
    }
    let notes = score.notes();
    let is_found = |true_note: &&Note| {
        notes.iter().any(|note| {
            (note.channel, note.key) == (true_note.channel, true_note.key)
                && (note.start_seconds - true_note.start_seconds).abs() < 0.06
                && (note.end_seconds - true_note.end_seconds).abs() < 0.1
        })
    };
    let found = played.iter().filter(is_found).count();
    let most = played.len().max(notes.len());
    assert!(20 * found >= 19 * most, "{found} of {most}");
}

#[test]
fn a_sequenced_note_carries_its_bends_and_its_pedal() {
    let score = Score::parse(&busy_file()).unwrap();
    let sequence = Sequence::new(&score, &Dealing::default()).unwrap();
    let note = &sequence.notes()[0];
    assert_eq!(
        (note.key, note.start_seconds, note.end_seconds),
        (60, 0.0, 1.0)
    );
    assert_eq!(sequence.tunings(note), [(0.25, 6.0)]);
}

#[test]
fn a_track_is_chosen_by_its_number_whatever_the_others_are_named() {
    let mut dealing = Dealing::default();
    (dealing.tracks, dealing.tracks_are_numbers) = (vec!["1".into()], true);
    let sequence = Sequence::new(&Score::parse(&busy_file()).unwrap(), &dealing).unwrap();
    let notes = sequence.notes().iter().map(|note| (note.key, note.channel));
    assert_eq!(Vec::from_iter(notes), [(60, Some(0)), (48, None)]);
}

#[test]
fn a_long_note_is_found_among_few_from_anywhere() {
    let mut notes = piece(3, 2_000);
    notes.push(Note::new(3, 36, 0.5, 1.2..900.0));
    let sequence = Sequence::new(&Score::from_notes(&notes), &Dealing::default()).unwrap();
    let notes = sequence.notes();
    for seconds in (0..1_000).map(f64::from) {
        let started = notes.partition_point(|note| note.start_seconds <= seconds);
        let sounds = |&index: &usize| notes[index].end_seconds > seconds;
        assert!(sequence.lingering(started).count() < 80);
        assert!(
            sequence
                .lingering(started)
                .filter(sounds)
                .eq((0..started).filter(sounds))
        );
    }
}

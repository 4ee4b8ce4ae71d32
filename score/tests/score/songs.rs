//! A fit follows what whole songs do to their scores: other octaves, other keys and a tuning that moves.

use untutti_score::{Dealing, Guide, Note, Score};

use crate::alignment::{assert_lines_up, fit};
use crate::sound::{RATE_HZ, noise, piece, play, retimed};

fn moved(notes: &[Note], semitones: impl Fn(&Note) -> i8) -> Vec<Note> {
    let move_one = |note: &Note| {
        let key = note.key.saturating_add_signed(semitones(note));
        Note::new(
            note.channel,
            key,
            note.velocity,
            note.start_seconds..note.end_seconds,
        )
    };
    notes.iter().map(move_one).collect()
}

#[test]
fn a_melody_is_found_four_octaves_away_and_leaves_a_break_alone() {
    let written = piece(11, 48);
    let parted = retimed(&written, |seconds| {
        seconds + if seconds > 12.0 { 8.0 } else { 0.0 }
    });
    let sung = |note: &&Note| note.channel == 1 && note.end_seconds - note.start_seconds < 2.0;
    let played = Vec::from_iter(parted.iter().filter(sung).copied());
    let backing = Vec::from_iter(piece(12, 64).into_iter().filter(|note| note.channel == 2));
    let chart = retimed(&played, |seconds| {
        1.1 * (seconds - if seconds > 16.0 { 7.0 } else { 0.0 })
    });
    let fit = fit(
        &moved(&chart, |_| 48),
        &play(&[played.clone(), backing].concat(), 0.0),
    );
    assert_eq!(fit.transpose_semitones, -48);
    assert_lines_up(&fit, &played);
}

#[test]
fn each_part_finds_its_own_transposition_and_is_named() {
    let played = piece(3, 48);
    let written = moved(&played, |note| [0, 2, 12][usize::from(note.channel)]);
    let fit = fit(
        &retimed(&written, |seconds| 1.1 * seconds),
        &play(&played, 0.0),
    );
    let told = Vec::from_iter(fit.moved_parts.iter().map(ToString::to_string));
    assert_eq!(
        told,
        [
            "Part 2 is moved down 2 semitones",
            "Part 3 is moved down an octave"
        ]
    );
    assert_eq!(fit.transpose_semitones, 0);
    assert_lines_up(&fit, &played);
}

#[test]
fn a_last_verse_may_be_in_another_key() {
    let verse = piece(4, 40);
    let last = moved(&retimed(&verse, |seconds| seconds + 21.0), |_| 2);
    let played = [verse.clone(), last].concat();
    let fit = fit(&verse, &play(&played, 0.0));
    let changes = Vec::from_iter(
        fit.passages
            .iter()
            .map(|passage| passage.key_change_semitones),
    );
    assert_eq!(changes, [0, 2]);
    assert_lines_up(&fit, &played);
}

#[test]
fn a_choir_that_sinks_takes_its_notes_along_also_in_the_written_file() {
    let played = piece(6, 64);
    let sunk = |note: &Note| -1.5 * note.start_seconds as f32 / 32.0;
    let mut sound = noise(32.5, 1e-3);
    for note in &played {
        let own = play(
            &retimed(&[*note], |seconds| seconds - note.start_seconds),
            sunk(note),
        );
        let from = &mut sound[(note.start_seconds * f64::from(RATE_HZ)) as usize..];
        from.iter_mut()
            .zip(own)
            .for_each(|(sum, sample)| *sum += sample);
    }
    let fit = fit(&retimed(&played, |seconds| 0.9 * seconds), &sound);
    assert_lines_up(&fit, &played);
    assert!(
        (fit.drift_semitones + 1.4).abs() < 0.2,
        "{}",
        fit.drift_semitones
    );
    let file = Score::parse(&fit.score.to_midi().unwrap()).unwrap();
    let tuning_semitones = 12.0 * (fit.tuning_hz / 440.0).log2();
    for (heard, note) in Guide::new(&file, &Dealing::default())
        .unwrap()
        .notes
        .iter()
        .zip(file.notes())
    {
        let off = heard.semitones + tuning_semitones - f32::from(note.key) - sunk(&note);
        assert!(off.abs() < 0.15, "{off} at {note:?}");
    }
}

#[test]
fn notes_that_line_up_keep_their_times_and_a_stray_one_hours_later_is_left_out() {
    let played = piece(8, 32);
    let written = [
        played.clone(),
        vec![Note::new(0, 72, 0.7, 20_000.0..20_001.0)],
    ]
    .concat();
    let fit = fit(&written, &play(&played, 0.0));
    assert_eq!(fit.score.notes(), Score::from_notes(&played).notes());
}

//! The singer and the bass are found with no score, and nothing is taken for them.

use std::f32::consts::TAU;
use std::ops::ControlFlow;

use untutti_engine::{Part, Settings, semitones_to_hz};
use untutti_score::{Dealing, FindError, Guide, Line, Note, Score, find};

use crate::sound::{RATE_HZ, features, noise, piece, play, retimed};

fn line(channel: u8, semitones: i8) -> Vec<Note> {
    let own = piece(5, 24)
        .into_iter()
        .filter(|note| note.channel == channel);
    let moved = |note: Note| {
        Note::new(
            0,
            note.key.saturating_add_signed(semitones),
            0.7,
            note.start_seconds..note.end_seconds,
        )
    };
    own.map(moved).collect()
}

/// With a vibrato of a third of a semitone.
fn sing(notes: &[Note]) -> Vec<f32> {
    let (mut sound, mut phase) = (noise(notes[notes.len() - 1].end_seconds + 0.5, 1e-3), 0.0);
    for (index, sample) in sound.iter_mut().enumerate() {
        let seconds = index as f64 / f64::from(RATE_HZ);
        if let Some(note) = notes
            .iter()
            .find(|it| (it.start_seconds..it.end_seconds).contains(&seconds))
        {
            let semitones = f32::from(note.key) + 0.35 * (TAU * 5.5 * seconds as f32).sin();
            phase = (phase + TAU * semitones_to_hz(semitones) / RATE_HZ as f32) % TAU;
            *sample += (1..=7u8)
                .map(f32::from)
                .map(|it| 0.1 * (it * phase).sin() / it)
                .sum::<f32>();
        }
    }
    sound
}

fn mixed(sounds: &[Vec<f32>]) -> Vec<f32> {
    let samples = sounds.iter().map(Vec::len).max().unwrap();
    (0..samples)
        .map(|at| sounds.iter().filter_map(|sound| sound.get(at)).sum())
        .collect()
}

fn search(line: Line, sound: &[f32], settings: Settings) -> Result<Vec<Note>, FindError> {
    find(line, &features(sound), &settings, &mut |_| {
        ControlFlow::Continue(())
    })
    .map(|found| found.notes)
}

/// The share of `played` whose middles have a found note on their key.
fn share_found(played: &[Note], found: &[Note]) -> f32 {
    let is_found = |note: &&Note| {
        let middle = note.start_seconds.midpoint(note.end_seconds);
        found
            .iter()
            .any(|it| it.key == note.key && (it.start_seconds..it.end_seconds).contains(&middle))
    };
    played.iter().filter(is_found).count() as f32 / played.len() as f32
}

#[test]
fn the_singer_and_the_bass_are_found_and_a_solo_is_left_out() {
    let (voice, bass) = (line(1, 0), line(2, -12));
    let later = |notes: &[Note]| retimed(notes, |seconds| seconds + 12.5);
    let band = [bass.clone(), later(&bass), later(&line(0, -12))].concat();
    let song = mixed(&[sing(&voice), play(&band, 0.0)]);
    let sung = search(Line::Voice, &song, Settings::default()).unwrap();
    assert!(share_found(&voice, &sung) > 0.9);
    assert!(
        sung.iter().all(|note| note.start_seconds < 13.0),
        "{sung:?}"
    );
    let low = search(Line::Bass, &song, Settings::default()).unwrap();
    assert!(share_found(&[bass.clone(), later(&bass)].concat(), &low) > 0.9);
}

#[test]
fn a_line_that_is_not_there_is_said_to_be_absent() {
    let (tune, hiss) = (play(&line(0, -12), 0.0), noise(12.0, 0.1));
    for line in [Line::Voice, Line::Bass] {
        for sound in [&tune, &hiss] {
            assert_eq!(
                search(line, sound, Settings::default()),
                Err(FindError::Absent(line))
            );
        }
        for silence in [&[][..], &[0.0; 8_000]] {
            assert_eq!(
                search(line, silence, Settings::default()),
                Err(FindError::SilentRecording)
            );
        }
    }
}

#[test]
fn the_engines_transposition_is_taken_out_and_a_search_can_be_cancelled() {
    let sound = play(&line(2, -12), 0.0);
    let settings = Settings {
        transpose_semitones: 3,
        ..Settings::default()
    };
    assert!(
        share_found(
            &line(2, -15),
            &search(Line::Bass, &sound, settings).unwrap()
        ) > 0.9
    );
    let cancelled = find(Line::Bass, &features(&sound), &settings, &mut |_| {
        ControlFlow::Break(())
    });
    assert_eq!(cancelled.unwrap_err(), FindError::Cancelled);
}

#[test]
fn lines_are_the_next_parts_also_if_they_are_empty_and_keep_their_names_in_a_file() {
    let mut score = Score::from_notes(&piece(1, 4));
    score.add_line(Line::Voice, &[]);
    score.add_line(Line::Bass, &line(2, -12));
    let names = |score: &Score| {
        let parts = Guide::new(score, &Dealing::default()).unwrap().parts;
        [3, 4].map(|index| {
            parts
                .get(&Part::from_index(index).unwrap())
                .cloned()
                .unwrap_or_default()
        })
    };
    assert_eq!(names(&score), ["Voice", "Bass"]);
    assert_eq!(
        names(&Score::parse(&score.to_midi().unwrap()).unwrap()),
        ["", "Bass"]
    );
}

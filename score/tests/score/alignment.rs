//! A score is fitted to a performance that differs from it as real ones do.

use std::ops::ControlFlow;

use untutti_score::{Analyser, Dealing, Features, Fit, FitError, Guide, Note, Score, align};

use crate::sound::{RATE_HZ, features, noise, piece, play, retimed};

pub fn try_fit(score: &Score, features: &Features) -> Result<Fit, FitError> {
    align(score, &Dealing::default(), features, &mut |_| {
        ControlFlow::Continue(())
    })
}

pub fn fit(written: &[Note], sound: &[f32]) -> Fit {
    try_fit(&Score::from_notes(written), &features(sound)).unwrap()
}

/// In the written file, nearly all notes are where they were played, and there are no others.
#[track_caller]
pub fn assert_lines_up(fit: &Fit, played: &[Note]) {
    let fitted = Score::parse(&fit.score.to_midi().unwrap()).unwrap().notes();
    let is_found = |true_note: &&Note| {
        fitted.iter().any(|note| {
            (note.channel, note.key) == (true_note.channel, true_note.key)
                && (note.start_seconds - true_note.start_seconds).abs() < 0.04
                && (note.end_seconds - true_note.end_seconds).abs() < 0.08
        })
    };
    let found = played.iter().filter(is_found).count();
    assert!(
        10 * found >= 9 * played.len().max(fitted.len()),
        "{found} of {} in {}: {:?}",
        played.len(),
        fitted.len(),
        fit.passages
    );
}

/// Slower than written, with rubato and a fermata.
pub fn freely(seconds: f64) -> f64 {
    0.3 + 1.3 * seconds + 0.4 * (seconds / 2.0).sin() + 2.0 * (seconds - 8.0).clamp(0.0, 0.5)
}

fn only(notes: &[Note], is_kept: impl Fn(&Note) -> bool) -> Vec<Note> {
    notes.iter().copied().filter(is_kept).collect()
}

#[test]
fn all_parts_or_one_follow_rubato_and_a_fermata() {
    let written = piece(1, 32);
    let played = retimed(&written, freely);
    let sound = play(&played, 0.0);
    let whole = fit(&written, &sound);
    assert_lines_up(&whole, &played);
    assert_eq!(
        (
            whole.transpose_semitones,
            whole.unplayed_notes,
            whole.doubtful_seconds
        ),
        (0, 0, vec![])
    );
    let middle = |notes| only(notes, |note| note.channel == 1);
    assert_lines_up(&fit(&middle(&written), &sound), &middle(&played));
}

#[test]
fn a_player_who_lags_gets_onsets_of_their_own() {
    let written = piece(2, 32);
    let late = retimed(&only(&written, |note| note.channel == 0), |seconds| {
        seconds + 0.07
    });
    let played = [late, only(&written, |note| note.channel > 0)].concat();
    assert_lines_up(&fit(&written, &play(&played, 0.0)), &played);
}

#[test]
fn applause_and_the_level_make_no_difference() {
    let written = piece(3, 24);
    let sound = [noise(6.0, 0.3), play(&written, 0.0), noise(8.0, 0.3)].concat();
    for gain in [1.0, 1e-5] {
        let sound = Vec::from_iter(sound.iter().map(|sample| sample * gain));
        assert_lines_up(
            &fit(&written, &sound),
            &retimed(&written, |seconds| seconds + 6.0),
        );
    }
}

#[test]
fn another_key_and_tuning_are_found() {
    let written = piece(4, 24);
    let fit = fit(&written, &play(&written, -3.3));
    assert_eq!(fit.transpose_semitones, -3);
    assert!((fit.tuning_hz - 432.4).abs() < 0.5, "{}", fit.tuning_hz);
    let mut played = written;
    played.iter_mut().for_each(|note| note.key -= 3);
    assert_lines_up(&fit, &played);
}

#[test]
fn an_excerpt_is_found_and_the_parts_keep_their_numbers() {
    let (excerpt, mut before) = (piece(5, 24), piece(6, 40));
    before.iter_mut().for_each(|note| note.channel = 0);
    let played = only(&excerpt, |note| note.channel > 0);
    let written = [before.clone(), retimed(&played, |seconds| seconds + 20.0)].concat();
    let fit = fit(&written, &play(&played, 0.0));
    assert_lines_up(&fit, &played);
    assert_eq!(fit.unplayed_notes, before.len());
    let mut dealing = Dealing::default();
    dealing.tracks = vec!["3".into()];
    let guide = Guide::new(&fit.score, &dealing).unwrap();
    assert!(
        guide
            .notes
            .iter()
            .all(|note| note.part.is_some() == (note.semitones < 60.0))
    );
}

#[test]
fn a_repeat_may_be_left_out_by_the_players_or_by_the_score() {
    let sections = |seeds: &[u64]| -> Vec<Note> {
        let section =
            |(index, &seed)| retimed(&piece(seed, 16), |seconds| seconds + 8.0 * f64::from(index));
        (0..).zip(seeds).flat_map(section).collect()
    };
    let (long, short) = (sections(&[7, 8, 8, 9]), sections(&[7, 8, 9]));
    for (written, played) in [(&long, &short), (&short, &long)] {
        let fit = fit(written, &play(played, 0.0));
        assert_lines_up(&fit, played);
        assert_eq!(fit.passages.len(), 2);
    }
}

#[test]
fn wrong_notes_are_doubtful_at_their_time() {
    let written = piece(10, 48);
    let mut played = written.clone();
    for note in played
        .iter_mut()
        .filter(|note| (10.0..15.0).contains(&note.start_seconds))
    {
        note.key += 1;
    }
    let doubtful = fit(&written, &play(&played, 0.0)).doubtful_seconds;
    assert!(
        matches!(&doubtful[..], [only] if (only.start - 10.0).abs() < 2.0 && (only.end - 15.0).abs() < 2.0),
        "{doubtful:?}"
    );
}

#[test]
fn what_cannot_be_fitted_is_an_error() {
    let (score, sound) = (
        Score::from_notes(&piece(11, 48)),
        features(&play(&piece(12, 48), 0.0)),
    );
    let error = |score, features| try_fit(score, features).map(drop).unwrap_err();
    assert_eq!(error(&score, &sound), FitError::OtherPiece);
    let (hiss, silence, nothing) = (
        features(&noise(20.0, 0.1)),
        features(&[0.0; 8_000]),
        Features::default(),
    );
    assert_eq!(error(&score, &hiss), FitError::OtherPiece);
    assert_eq!(error(&score, &silence), FitError::SilentRecording);
    assert_eq!(error(&score, &nothing), FitError::SilentRecording);
    let (empty, endless) = (
        Score::default(),
        Score::from_notes(&[Note::new(0, 60, 1.0, 0.0..1e5)]),
    );
    assert_eq!(error(&empty, &sound), FitError::NoPitchedNotes);
    assert_eq!(error(&endless, &sound), FitError::TooLong);
}

#[test]
fn progress_rises_and_cancelling_stops_it() {
    let written = piece(13, 16);
    let (score, sound) = (Score::from_notes(&written), features(&play(&written, 0.0)));
    for limit in [0.1, 0.5, 0.8, 2.0] {
        let mut shares = Vec::new();
        let fit = align(&score, &Dealing::default(), &sound, &mut |share| {
            shares.push(share);
            if share < limit {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        assert_eq!(fit.err(), (limit < 1.0).then_some(FitError::Cancelled));
        assert!(shares.is_sorted() && shares.iter().filter(|&&share| share >= limit).count() <= 1);
    }
}

#[test]
fn a_stretch_heard_in_blocks_is_fitted_at_its_place_on_the_timeline() {
    let written = piece(14, 24);
    let (mut features, mut analyser) = (
        Features::default(),
        Analyser::new(RATE_HZ, 2, 30 * u64::from(RATE_HZ)),
    );
    for block in play(&written, 0.0).chunks(97) {
        let inverse = Vec::from_iter(block.iter().map(|sample| -sample));
        analyser.hear(&[block, &inverse], &mut features);
    }
    analyser.finish(&mut features);
    let fit = try_fit(&Score::from_notes(&written), &features).unwrap();
    assert_lines_up(&fit, &retimed(&written, |seconds| seconds + 30.0));
}

#[test]
fn odd_little_scores_and_recordings_are_fitted_or_refused_without_a_panic() {
    let (mut random, mut fitted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..60 {
        let note = |_| {
            let start = random.f64().powi(3) * 2.0;
            Note::new(
                random.u8(..3),
                random.u8(..128),
                1.0,
                start..start + 1e-4 + random.f64().powi(4),
            )
        };
        let written = Vec::from_iter((0..4).map(note));
        let (written, sound) = (&written[..random.usize(1..5)], play(&written, 0.0));
        if let Ok(fit) = try_fit(
            &Score::from_notes(written),
            &features(&sound[..sound.len() >> random.u8(..8)]),
        ) {
            assert!(
                fit.score
                    .notes()
                    .iter()
                    .all(|note| 0.0 <= note.start_seconds && note.start_seconds < note.end_seconds)
            );
            fitted += 1;
        }
    }
    assert!(fitted > 0);
}

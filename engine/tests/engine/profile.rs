//! What is kept from one playing for the next.

use untutti_engine::*;

use crate::run::Run;
use crate::synth::*;

/// The upper line lies wholly on the lower one's partials, but for the lesson's first half.
struct Piece {
    lesson: Run,
    passage: Run,
    upper: Vec<f32>,
}

impl Piece {
    fn new(gain: f32, upper_sound: fn(&[Note], f32) -> Vec<f32>) -> Self {
        let play = |upper: &[u8], lower: &[u8], gain: f32| {
            let seconds = 0.5 * upper.len() as f32;
            let notes = [line(0, upper, 0.5), line(1, lower, 0.5)];
            let upper = scaled(&upper_sound(&notes[0], seconds), 0.4 * gain);
            let mix = add(&upper, &scaled(&bowed(&notes[1], seconds), gain));
            (Run::mono(&mix, &notes.concat()), upper)
        };
        let (passage, upper) = play(&[60, 62, 64], &[48, 50, 52], gain);
        Self {
            lesson: play(&[60, 62, 64].repeat(4), &[50, 52, 48].repeat(4), 1.0).0,
            passage,
            upper,
        }
    }

    fn score_db(&self, profile: &Profile) -> f32 {
        let mut engine = self.passage.engine();
        engine.set_profile(profile.clone());
        sdr_db(
            &self.upper,
            &self.passage.play_on(&mut engine, &mut ()).parts[0][0],
        )
    }
}

fn learned(run: &Run, from: &Profile) -> Profile {
    let (mut engine, mut lesson) = (run.engine(), Lesson::default());
    engine.set_profile(from.clone());
    engine.set_learning(true);
    run.play_on(&mut engine, &mut ());
    let allocations = allocation_counter::measure(|| engine.copy_lesson(&mut lesson));
    assert_eq!(allocations.count_total, 0);
    from.with(&lesson)
}

#[test]
fn a_profile_helps_from_the_first_note_at_any_level_and_in_another_mode() {
    let (piece, none) = (Piece::new(1.0, bowed), Profile::default());
    let profile = learned(&piece.lesson, &none);
    let (cold_db, warm_db) = (piece.score_db(&none), piece.score_db(&profile));
    assert_above(warm_db, cold_db + 2.0);
    assert_above(
        0.1,
        (Piece::new(0.01, bowed).score_db(&profile) - warm_db).abs(),
    );
    let balanced = piece.lesson.clone().with(|run| run.mode = Mode::Balanced);
    assert_above(piece.score_db(&learned(&balanced, &none)), cold_db + 1.0);
}

#[test]
fn every_playing_starts_from_the_same_profile_without_allocating() {
    let piece = Piece::new(1.0, bowed);
    let profile = learned(&piece.lesson, &Profile::default());
    let mut engine = piece.passage.engine();
    engine.set_profile(Profile::from_bytes(&profile.to_bytes()).unwrap());
    let first = piece.passage.play_on(&mut engine, &mut ());
    let allocations = allocation_counter::measure(|| {
        engine.reset();
        engine.send(Event::NoteOn {
            channel: 0,
            key: 60,
            velocity: 0.5,
            voice_id: None,
        });
        for _ in 0..40 {
            engine.process(&[&piece.upper], &[], &mut ());
        }
        engine.reset();
    });
    assert_eq!(allocations.count_total, 0);
    engine.set_profile(profile);
    assert!(piece.passage.play_on(&mut engine, &mut ()) == first);
}

#[test]
fn lessons_add_up_and_a_part_follows_its_new_number() {
    let piece = Piece::new(1.0, bowed);
    let once = learned(&piece.lesson, &Profile::default());
    let twice = learned(&piece.lesson, &once);
    let heard = |profile: &Profile| profile.heard_seconds(Part::FIRST);
    assert!((4.0..6.1).contains(&heard(&once)), "{once:?}");
    assert_above(heard(&twice), 1.9 * heard(&once));

    let second = Part::from_index(1).unwrap();
    let moved = once.renumbered(|part| (part == second).then_some(Part::FIRST));
    assert_eq!(heard(&moved), 0.0);
    assert_eq!(moved.heard_seconds(second), heard(&once));
    assert!(moved.renumbered(|_| None).is_empty());
}

#[test]
fn a_leap_in_level_loses_nothing_while_learning() {
    let notes = line(0, &[60, 62, 64, 65].repeat(4), 0.5);
    let mut sound = bowed(&notes, 8.0);
    sound[samples(5.0)..]
        .iter_mut()
        .for_each(|sample| *sample *= 1e-3);
    let profile = learned(&Run::mono(&sound, &notes), &Profile::default());
    assert_above(profile.heard_seconds(Part::FIRST), 6.0);
}

#[test]
fn a_profile_of_other_players_is_soon_outweighed() {
    let others = learned(&Piece::new(1.0, plucked_bass).lesson, &Profile::default());
    let duet = [
        line(0, &[60, 62, 64, 62].repeat(7), 0.5),
        line(1, &[50, 50, 48, 55].repeat(7), 0.5),
    ];
    let sounds = duet.each_ref().map(|notes| bowed(notes, 14.0));
    let run = Run::mono(&add(&sounds[0], &sounds[1]), &duet.concat());
    let late_db = |profile: Profile| {
        let mut engine = run.engine();
        engine.set_profile(profile);
        let isolated = &run.play_on(&mut engine, &mut ()).parts[0][0];
        sdr_db(&sounds[0][span(10.0..14.0)], &isolated[span(10.0..14.0)])
    };
    assert_above(late_db(others), late_db(Profile::default()) - 1.0);
}

#[test]
fn a_damaged_foreign_or_newer_file_is_refused() {
    let bytes = learned(&Piece::new(1.0, bowed).lesson, &Profile::default()).to_bytes();
    let refusal = |bytes: &[u8]| Profile::from_bytes(bytes).unwrap_err();
    let with_byte =
        |index: usize, byte: u8| [&bytes[..index], &[byte], &bytes[index + 1..]].concat();
    assert_eq!(refusal(b"MThd"), ProfileError::Foreign);
    assert_eq!(refusal(&with_byte(16, 2)), ProfileError::Newer(2));
    assert_eq!(refusal(&with_byte(900, !bytes[900])), ProfileError::Damaged);
    for length in [16, 17, 21, bytes.len() - 1] {
        assert_eq!(refusal(&bytes[..length]), ProfileError::Damaged);
    }
}

/// Users keep files like this one for ever: never edit it, but add another.
#[test]
fn a_format_1_profile_opens_whole_and_still_helps() {
    let bytes = include_bytes!("../fixtures/profile-1.untutti");
    let (profile, piece) = (Profile::from_bytes(bytes).unwrap(), Piece::new(1.0, bowed));
    assert!(profile.to_bytes() == bytes);
    assert_above(
        piece.score_db(&profile),
        piece.score_db(&Profile::default()) + 2.0,
    );
}

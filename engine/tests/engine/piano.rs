//! Struck notes: their onsets, and very many of them.

use untutti_engine::*;

use crate::run::{EachFrame, Run};
use crate::synth::*;

/// Plays the run, and returns part 1, the most MIDI notes in a frame, and whether any were too many.
fn play_counting(run: &Run) -> (Vec<f32>, usize, bool) {
    let (mut most_notes, mut too_many) = (0, false);
    let mut observer = EachFrame(|report: &FrameReport<'_>| {
        let given = report
            .notes
            .iter()
            .filter(|note| note.id.origin == Origin::Midi);
        most_notes = given.count().max(most_notes);
        too_many |= report.too_many_notes;
    });
    let isolated = run.play_on(&mut run.engine(), &mut observer).parts[0].remove(0);
    (isolated, most_notes, too_many)
}

#[test]
fn sixty_four_notes_sound_at_once() {
    let notes: Vec<_> = (0..64)
        .map(|index| {
            note(
                1 - index / 32,
                30 + index,
                0.015 * f32::from(index * 3 % 64)..1.5,
            )
        })
        .collect();
    let hands = [struck(&notes[32..], 1.5), struck(&notes[..32], 1.5)];
    let (isolated, most_notes, too_many) =
        play_counting(&Run::mono(&add(&hands[0], &hands[1]), &notes).piano());
    assert_eq!((most_notes, too_many), (64, false));
    assert_above(sdr_db(&hands[0], &isolated), 5.0);
}

#[test]
fn past_the_limit_the_faintest_notes_leave_without_a_click() {
    let loud = [
        note(0, 48, 0.0..2.0),
        note(0, 55, 0.0..2.0),
        note(0, 64, 1.2..2.0),
    ];
    let faint: Vec<_> = (0..100)
        .map(|index| note(index % 8, 30 + index / 8 * 3, 0.01 * f32::from(index)..2.0))
        .collect();
    let loud_sound = bowed(&loud, 2.0);
    let mix = add(&loud_sound, &scaled(&bowed(&faint[..8], 2.0), 0.002));
    let (isolated, most_notes, too_many) =
        play_counting(&Run::mono(&mix, &[&loud, &faint[..]].concat()));
    assert_eq!((most_notes, too_many), (MAX_NOTES, true));
    let crowded = span(0.7..1.9);
    assert_above(
        1.5 * roughness(&mix[crowded.clone()]),
        roughness(&isolated[crowded.clone()]),
    );
    assert_above(
        sdr_db(&loud_sound[crowded.clone()], &isolated[crowded]),
        10.0,
    );
}

/// One hand strikes while the other rings. Returns both sounds, and both parts.
fn one_stroke() -> ([Vec<f32>; 2], [Vec<f32>; 2]) {
    let notes = [
        note(0, 69, 0.8..1.5),
        note(1, 48, 0.0..1.5),
        note(1, 55, 0.0..1.5),
    ];
    let hands = [struck(&notes[..1], 1.5), struck(&notes[1..], 1.5)];
    let outputs = Run::mono(&add(&hands[0], &hands[1]), &notes).piano().play();
    (hands, outputs.parts.map(|part| part.concat()))
}

#[test]
fn a_stroke_has_no_pre_echo() {
    let (_, [struck, _]) = one_stroke();
    assert_above(
        level_db(&struck[span(0.8..0.84)]) - level_db(&struck[span(0.755..0.795)]),
        30.0,
    );
}

#[test]
fn the_hammer_stays_with_the_hand_that_strikes() {
    let (hands, parts) = one_stroke();
    let onset = span(0.79..0.82);
    let leak = add(&parts[1], &scaled(&hands[1], -1.0));
    assert_above(
        roughness(&hands[0][onset.clone()]),
        4.0 * roughness(&leak[onset.clone()]),
    );
    assert_above(sdr_db(&hands[0][onset.clone()], &parts[0][onset]), 10.0);
}

//! What comes out with a right guide, and with a wrong one.

use untutti_engine::*;

use crate::run::{MODES, Run};
use crate::synth::*;

/// How far under the mix a part must be to count as near silence.
const NEAR_SILENCE_DB: f32 = 20.0;

#[test]
fn both_parts_of_a_duet_come_out_in_every_mode() {
    let duet = Duet::new();
    for mode in MODES {
        let outputs = Run::mono(&duet.mix(), &duet.all_notes())
            .with(|run| run.mode = mode)
            .play();
        for (sound, part) in duet.sounds.iter().zip(&outputs.parts) {
            assert_above(sdr_db(sound, &part[0]), 12.0);
        }
    }
}

#[test]
fn the_notes_of_one_part_are_enough() {
    let duet = Duet::new();
    assert_above(
        sdr_db(
            &duet.sounds[0],
            &Run::mono(&duet.mix(), &duet.notes[0]).isolated(),
        ),
        12.0,
    );
}

#[test]
fn a_sidechain_in_another_octave_guides_part_one() {
    let duet = Duet::new();
    let hummed: Vec<_> = duet.notes[0]
        .iter()
        .map(|&note| Note {
            key: note.key - 12,
            ..note
        })
        .collect();
    let run = Run::mono(&duet.mix(), &[]).with(|run| {
        run.settings.guide = GuideSource::Sidechain;
        run.settings.transpose_semitones = 12;
        run.sidechain = bowed(&hummed, Duet::SECONDS);
    });
    assert_above(sdr_db(&duet.sounds[0], &run.isolated()), 8.0);
}

#[test]
fn sidechain_channels_of_opposite_polarity_do_not_cancel() {
    let duet = Duet::new();
    let [same, opposite] = [1.0, -1.0].map(|gain| {
        let run = Run::mono(&duet.mix(), &[]).with(|run| {
            run.settings.guide = GuideSource::Sidechain;
            (run.sidechain, run.sidechain_gains) = (duet.sounds[0].clone(), [1.0, gain]);
        });
        sdr_db(&duet.sounds[0], &run.isolated())
    });
    assert_above(same, 8.0);
    assert_above(opposite, same - 0.2);
}

#[test]
fn voices_and_a_key_split_give_what_channels_give() {
    let duet = Duet::new();
    let by_channel = Run::mono(&duet.mix(), &duet.all_notes()).isolated();
    let merged: Vec<_> = duet
        .all_notes()
        .iter()
        .map(|&note| Note { channel: 4, ..note })
        .collect();
    for parts_by in [PartsBy::Voice, PartsBy::KeySplit] {
        let run = Run::mono(&duet.mix(), &merged).with(|run| run.settings.parts_by = parts_by);
        assert_above(sdr_db(&by_channel, &run.isolated()), 60.0);
    }
}

#[test]
fn the_same_mix_40_db_quieter_scores_the_same() {
    let duet = Duet::new();
    for notes in [duet.all_notes(), duet.notes[0].clone()] {
        let [loud, quiet] = [1.0, 0.01].map(|gain| {
            let isolated = Run::mono(&scaled(&duet.mix(), gain), &notes).isolated();
            sdr_db(&scaled(&duet.sounds[0], gain), &isolated)
        });
        assert_above(0.1, (loud - quiet).abs());
    }
}

#[test]
fn no_notes_give_silence() {
    for guide in [GuideSource::Midi, GuideSource::Sidechain] {
        let run = Run::mono(&Duet::new().mix(), &[]).with(|run| run.settings.guide = guide);
        assert!(run.isolated().iter().all(|&sample| sample == 0.0));
    }
}

#[test]
fn notes_that_the_player_leaves_out_give_near_silence() {
    let duet = Duet::new();
    let mix = add(&bowed(&duet.notes[0][..2], Duet::SECONDS), &duet.sounds[1]);
    let rest = span(1.2..3.0);
    for notes in [duet.all_notes(), duet.notes[0].clone()] {
        let isolated = Run::mono(&mix, &notes).isolated();
        assert_above(
            level_db(&mix[rest.clone()]) - level_db(&isolated[rest.clone()]),
            NEAR_SILENCE_DB,
        );
    }
}

#[test]
fn wrong_notes_give_near_silence() {
    let duet = Duet::new();
    let wrong = line(0, &[70, 66, 68, 75, 63, 70], 0.5);
    let isolated = Run::mono(&duet.mix(), &wrong).isolated();
    assert_above(level_db(&duet.mix()) - level_db(&isolated), NEAR_SILENCE_DB);
}

#[test]
fn a_note_on_that_comes_early_learns_nothing_from_the_hiss_before_it() {
    let mut noise = fastrand::Rng::with_seed(0);
    let mut hiss = |sample: f32| sample + 2e-4 * (noise.f32() - 0.5);
    let played = [note(0, 67, 1.0..2.0), note(1, 48, 1.0..2.0)];
    let [upper, lower] = played.map(|note| bowed(&[note], Duet::SECONDS));
    let mix: Vec<_> = add(&upper, &lower).into_iter().map(&mut hiss).collect();
    let [on_time, early, very_early] = [1.0, 0.85, 0.3].map(|onset_seconds| {
        let given = played.map(|note| Note {
            onset_seconds,
            ..note
        });
        let held = span(1.2..1.9);
        sdr_db(
            &upper[held.clone()],
            &Run::mono(&mix, &given).isolated()[held],
        )
    });
    assert_above(early.min(very_early), on_time - 3.0);
}

//! Input that no recording should hold.

use untutti_engine::*;

use crate::run::Run;
use crate::synth::*;

/// What "back to normal" may fall short of an undisturbed run.
const RECOVERY_DB: f32 = 1.0;

#[test]
fn digital_silence_under_held_notes_gives_silence() {
    let duet = Duet::new();
    let mut mix = duet.mix();
    mix[span(0.0..0.6)].fill(0.0);
    mix[samples(1.6)..].fill(0.0);
    for run in [
        Run::mono(&mix, &duet.all_notes()),
        Run::mono(&mix, &duet.all_notes()).piano(),
    ] {
        let engine = run.engine();
        let isolated = run.isolated();
        let before = &isolated[..samples(0.6) - engine.latency_samples()];
        let after = &isolated[samples(1.6) + engine.tail_samples() - engine.latency_samples()..];
        assert!(before.iter().chain(after).all(|&sample| sample == 0.0));
        assert_above(level_db(&isolated), -40.0);
    }
}

/// Spoils the mix, and the sidechain with it, from 0.4 to 0.8 s, and listens from a second later.
fn assert_recovers(spoil: impl Fn(f32) -> f32) {
    let duet = Duet::new();
    let spoiled = |sound: &[f32]| {
        let mut sound = sound.to_vec();
        sound[span(0.4..0.8)]
            .iter_mut()
            .for_each(|sample| *sample = spoil(*sample));
        sound
    };
    for (guide, notes) in [
        (GuideSource::Midi, duet.all_notes()),
        (GuideSource::Midi, duet.notes[0].clone()),
        (GuideSource::Sidechain, Vec::new()),
    ] {
        let score = |mix: &[f32], sidechain: Vec<f32>, is_weighted: bool| {
            let run = Run::mono(mix, &notes)
                .with(|run| (run.settings.guide, run.sidechain) = (guide, sidechain));
            let isolated = if is_weighted {
                run.isolated()
            } else {
                run.isolated_without(Stage::Weighting)
            };
            assert!(isolated.iter().all(|sample| sample.is_finite()));
            sdr_db(&duet.sounds[0][span(1.8..3.0)], &isolated[span(1.8..3.0)])
        };
        let normal_db = |is_weighted| score(&duet.mix(), duet.sounds[0].clone(), is_weighted);
        let after_db =
            |is_weighted| score(&spoiled(&duet.mix()), spoiled(&duet.sounds[0]), is_weighted);
        assert_above(after_db(false), normal_db(false) - RECOVERY_DB);
        // The weighting takes more than a second to learn again that a sidechain's notes come late.
        let least_db = match guide {
            GuideSource::Sidechain => normal_db(false),
            _ => normal_db(true) - RECOVERY_DB,
        };
        assert_above(after_db(true), least_db);
    }
}

#[test]
fn it_recovers_from_nan_and_infinity() {
    assert_recovers(|sample| {
        if sample > 0.0 {
            f32::NAN
        } else {
            f32::NEG_INFINITY
        }
    });
}

#[test]
fn it_recovers_from_denormals() {
    assert_recovers(|sample| sample * 1e-39);
}

#[test]
fn it_recovers_from_dc() {
    assert_recovers(|sample| sample + 1.0);
}

#[test]
fn it_recovers_from_60_db_over_full_scale() {
    assert_recovers(|sample| sample * 3e3);
}

#[test]
fn it_recovers_from_the_largest_numbers() {
    assert_recovers(|sample| f32::MAX.copysign(sample));
}

//! A gain, a pan, a mute and a solo for each part and for the rest.

use std::f32::consts::FRAC_PI_4;

use untutti_engine::*;

use crate::run::{Outputs, Run};
use crate::synth::*;

const REMIX: Mix = Mix {
    source: Part::FIRST,
    output: Output::Remix,
    source_gain_db: 0.0,
    rest_gain_db: 0.0,
    bypass: false,
};
/// Only rounding is left at this ratio.
const SAME_DB: f32 = 110.0;

fn strips(change: impl FnOnce(&mut Strips)) -> Strips {
    let mut strips = Strips::default();
    change(&mut strips);
    strips
}

fn play(run: &Run, mix: Mix, strips: Strips) -> Outputs {
    let mut engine = run.engine();
    engine.set_mix(mix);
    engine.set_strips(strips);
    run.play_on(&mut engine, &mut ())
}

fn placed(sound: &[f32], position: f32) -> Vec<Vec<f32>> {
    let (right, left) = ((position + 1.0) * FRAC_PI_4).sin_cos();
    vec![scaled(sound, left), scaled(sound, right)]
}

/// With no notes, all is rest.
fn rest_panned(channels: Vec<Vec<f32>>, position: f32) -> Vec<Vec<f32>> {
    let strips = strips(|strips| strips.rest.pan = Pan::new(position));
    play(&Run::new(channels, &[]), REMIX, strips).main
}

#[test]
fn each_strip_has_its_gain_under_those_of_the_mix() {
    let duet = Duet::new();
    let run = Run::mono(&duet.mix(), &duet.all_notes());
    let faders = strips(|strips| {
        (strips.parts[0].gain_db, strips.parts[1].gain_db) = (-20.0, 10.0);
        strips.rest.gain_db = -10.0;
        // One channel has nowhere to pan to.
        strips.parts[0].pan = Pan::new(-1.0);
    });
    let mix = Mix {
        source_gain_db: -20.0,
        rest_gain_db: -10.0,
        ..REMIX
    };
    let Outputs { main, parts } = play(&run, mix, faders);
    let [upper, lower] = parts.each_ref().map(|part| &part[0]);
    let rest = minus(&duet.mix(), &add(upper, lower));
    let expected = add(&add(&scaled(upper, 0.01), lower), &scaled(&rest, 0.1));
    assert_above(sdr_db(&expected, &main[0]), SAME_DB);

    assert!(&play(&run, Mix::default(), faders).main[0] == upper);
    assert!(play(&run, REMIX, Strips::default()).main[0] == duet.mix());
}

#[test]
fn a_solo_silences_the_others_and_overrules_its_own_mute() {
    let duet = Duet::new();
    let run = Run::mono(&duet.mix(), &duet.all_notes());
    let mut strips = strips(|strips| strips.parts[1].mute = true);
    let Outputs { main, parts } = play(&run, REMIX, strips);
    assert!(main[0] == minus(&duet.mix(), &parts[1][0]));
    strips.parts[1].solo = true;
    assert!(play(&run, REMIX, strips).main == parts[1]);
}

#[test]
fn a_pan_moves_a_sound_from_its_place_evenly_in_angle_and_at_constant_power() {
    let sound = Duet::new().mix();
    for (from, pan, to) in [
        (0.0, -1.0, -1.0),
        (0.0, 0.4, 0.4),
        (1.0, -0.5, 0.0),
        (1.0, -1.0, -1.0),
        (0.6, 1.0, 1.0),
        (-1.0, -0.7, -1.0),
    ] {
        let moved = rest_panned(placed(&sound, from), pan).concat();
        assert_above(sdr_db(&placed(&sound, to).concat(), &moved), SAME_DB);
    }
}

#[test]
fn a_wide_sound_keeps_its_power_at_one_side_and_opposite_phases_stay_bounded() {
    let wide = Duet::new().sounds.to_vec();
    let moved = rest_panned(wide.clone(), 1.0);
    assert!(moved[0].iter().all(|&sample| sample == 0.0));
    assert!((level_db(&moved.concat()) - level_db(&wide.concat())).abs() < 0.3);

    let opposed = vec![wide[0].clone(), scaled(&wide[0], -1.0)];
    let moved = rest_panned(opposed, -1.0);
    assert_above(level_db(&wide[0]) - 100.0, level_db(&moved[0]).max(-200.0));
}

#[test]
fn moving_strips_neither_click_nor_depend_on_the_block_size() {
    let duet = Duet::new();
    let input = [
        duet.mix(),
        add(&duet.sounds[0], &scaled(&duet.sounds[1], 0.3)),
    ];
    let step_samples = samples(0.11);
    let moved = |block_samples: usize| {
        let mut engine = Run::new(input.to_vec(), &[]).engine();
        engine.set_mix(REMIX);
        let mut left = Vec::new();
        while left.len() < input[0].len() {
            let (now, step) = (left.len(), left.len() / step_samples);
            if now == 3 * step_samples {
                let Note { channel, key, .. } = duet.notes[0][0];
                engine.send(Event::NoteOn {
                    channel,
                    key,
                    velocity: 0.7,
                    voice_id: None,
                });
            }
            engine.set_strips(strips(|strips| {
                strips.parts[0].pan = Pan::new([1.0, -1.0, 0.0][step % 3]);
                strips.rest.pan = Pan::new([0.0, 1.0][step % 2]);
                strips.rest.mute = step % 5 == 4;
            }));
            let end = (now + block_samples).min((step + 1) * step_samples);
            let piece = input.each_ref().map(|it| &it[now..end.min(it.len())]);
            left.extend(engine.process(&piece, &[], &mut ()).main(0));
        }
        left
    };
    let left = moved(256);
    assert!(left == moved(37));
    assert_above(1.5 * roughness(&input[0]), roughness(&left));
}

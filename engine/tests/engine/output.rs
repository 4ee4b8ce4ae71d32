//! Latency, the mixer, and starting afresh.

use untutti_engine::*;

use crate::run::{MODES, Outputs, Run};
use crate::synth::*;

fn mix(output: Output) -> Mix {
    Mix {
        output,
        ..Mix::default()
    }
}

#[test]
fn an_impulse_is_late_by_exactly_the_reported_latency() {
    for (mode, sample_rate_hz) in MODES
        .into_iter()
        .flat_map(|mode| [8_000, 44_100, 192_000].map(|rate| (mode, rate)))
    {
        let mut engine = Engine::new(Config {
            sample_rate_hz,
            channels: 1,
            mode,
        })
        .unwrap();
        engine.set_mix(mix(Output::Remove));
        let latency = engine.latency_samples();
        assert!(1000 * latency as u32 <= mode.longest_latency_ms() * sample_rate_hz);
        let mut input = vec![0.0; 3 * latency];
        input[5] = 1.0;
        let mut output = Vec::new();
        while output.len() < input.len() {
            output.extend_from_slice(
                engine
                    .process(&[&input[output.len()..]], &[], &mut ())
                    .main(0),
            );
        }
        input.rotate_right(latency);
        assert!(output == input, "{mode:?} at {sample_rate_hz} Hz");
    }
}

#[test]
fn isolate_and_remove_add_up_to_the_input_which_remix_and_bypass_give() {
    let duet = Duet::new();
    let input = duet.mix();
    let main = |mix| {
        Run::mono(&input, &duet.all_notes())
            .mixing(0.0, mix)
            .play()
            .main
            .remove(0)
    };
    assert_above(
        sdr_db(
            &input,
            &add(&main(mix(Output::Isolate)), &main(mix(Output::Remove))),
        ),
        120.0,
    );
    assert_above(sdr_db(&input, &main(mix(Output::Remix))), 120.0);
    assert!(
        main(Mix {
            bypass: true,
            ..Mix::default()
        }) == input
    );
}

#[test]
fn changes_of_source_do_not_click() {
    let duet = Duet::new();
    let mut run = Run::mono(&duet.mix(), &duet.all_notes());
    for (index, seconds) in [0.3, 0.61, 0.615, 0.62, 1.3, 2.0, 2.4]
        .into_iter()
        .enumerate()
    {
        let source = Part::from_index(1 - index % 2).unwrap();
        run = run.mixing(
            seconds,
            Mix {
                source,
                ..Mix::default()
            },
        );
    }
    let Outputs { main, parts } = run.play();
    assert_above(
        1.1 * roughness(&parts[0][0]).max(roughness(&parts[1][0])),
        roughness(&main[0]),
    );
    assert_above(
        sdr_db(&parts[1][0][span(2.5..3.0)], &main[0][span(2.5..3.0)]),
        120.0,
    );
}

#[test]
fn after_a_reset_the_engine_is_as_new() {
    let duet = Duet::new();
    let earlier = vec![
        duet.sounds[1][..samples(1.37)].to_vec(),
        duet.mix()[..samples(1.37)].to_vec(),
    ];
    let channels = vec![
        duet.mix(),
        add(&duet.sounds[0], &scaled(&duet.sounds[1], 0.3)),
    ];
    for (guide, instrument) in [
        (GuideSource::Midi, Instrument::Sustained),
        (GuideSource::Midi, Instrument::Piano),
        (GuideSource::Sidechain, Instrument::Sustained),
        (GuideSource::Auto, Instrument::Sustained),
    ] {
        let set_up = |run: &mut Run| {
            run.settings = Settings {
                guide,
                instrument,
                ..run.settings
            };
            run.sidechain = duet.sounds[0][..samples(1.37)].to_vec();
        };
        let run = Run::new(channels.clone(), &duet.notes[0]).with(set_up);
        let mut engine = run.engine();
        Run::new(earlier.clone(), &duet.all_notes())
            .with(set_up)
            .play_on(&mut engine, &mut ());
        engine.reset();
        assert!(
            run.play_on(&mut engine, &mut ()) == run.play(),
            "{guide:?}, {instrument:?}"
        );
    }
}

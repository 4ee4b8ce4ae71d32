//! The bundles give what the command gives.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use untutti::{Audio, Case, sdr_db};
use untutti_engine::Mode;
use untutti_tests::{Channels, Take, assert_same, both_hosts, score_field, score_state};

use crate::material::{ROUNDING, SEPARATED_DB, assert_parts, unannounced};

pub fn untutti(folder: &Path, words: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_untutti-under-test"));
    let output = command
        .args(words.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

pub fn float_wav(sample_rate_hz: u32, channels: &Channels) -> Vec<u8> {
    let chunk =
        |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let frames = (0..channels[0].len()).flat_map(|at| channels.iter().map(move |it| it[at]));
    let data = Vec::from_iter(frames.flat_map(f32::to_le_bytes));
    let (count, frame_bytes) = (channels.len() as u32, 4 * channels.len() as u32);
    let format = [
        3 | count << 16,
        sample_rate_hz,
        sample_rate_hz * frame_bytes,
        frame_bytes | 32 << 16,
    ];
    let format = chunk(b"fmt ", format.map(u32::to_le_bytes).as_flattened());
    chunk(
        b"RIFF",
        &[&b"WAVE"[..], &format, &chunk(b"data", &data)].concat(),
    )
}

/// Compares the main output, the rest and each part with the files in `stems`.
fn compare(take: &Take, state: &[u8], stems: &Path, parts: usize) {
    let read = |name: &str| Audio::read(&stems.join(name)).unwrap().channels;
    for mut host in both_hosts() {
        assert!(host.load_state(state));
        let recording = take.bounce(&mut *host);
        assert_same(recording.main(), &read("part-1.wav"), ROUNDING);
        assert_same(recording.rest(), &read("rest.wav"), ROUNDING);
        for number in 1..=parts {
            assert_same(
                recording.part(number),
                &read(&format!("part-{number}.wav")),
                ROUNDING,
            );
        }
    }
}

#[test]
fn every_guide_gives_the_commands_stems() {
    let folder = tempfile::tempdir().unwrap();
    untutti(folder.path(), "demo --out demo");
    let demo = folder.path().join("demo");
    let case = Case::load(&demo).unwrap();
    let take = Take::new(case.mix.sample_rate_hz, case.mix.channels);
    let score = score_field(&std::fs::read(demo.join("guide.mid")).unwrap());
    compare(&take, &score_state(&score, json!({})), &demo, 4);

    let flags = "--mode live --tuning 441 --guide-delay 10 --release 100 --instrument piano";
    untutti(
        &demo,
        &format!("separate mix.wav --midi guide.mid --out changed {flags} --focus 20"),
    );
    let params = json!({
        "mode": { "string": "live" }, "tuning": { "f32": 441.0 }, "guide_delay": { "f32": 10.0 },
        "release": { "f32": 100.0 }, "instrument": { "string": "piano" }, "focus": { "f32": 20.0 },
    });
    let state = score_state(&score, params.clone());
    compare(&take, &state, &demo.join("changed"), 4);

    std::fs::write(demo.join("flags"), flags).unwrap();
    let routed = unannounced(Case::load(&demo).unwrap());
    let mut engine = routed.engine(Mode::Live).unwrap();
    engine.set_focus_percent(20.0);
    let expected = routed.separate(&mut engine).unwrap();
    for mut host in both_hosts() {
        host.configure(params.clone());
        assert_parts(&Take::of(&routed).bounce(&mut *host), &expected, ROUNDING);
    }

    untutti(&demo, "separate mix.wav --auto 2 --out auto");
    let params = json!({ "guide": { "string": "auto" }, "auto_parts": { "i32": 2 } });
    let state = score_state(&Value::Null, params);
    compare(&take, &state, &demo.join("auto"), 2);
}

#[test]
fn the_mixer_gives_the_commands_remix() {
    let folder = tempfile::tempdir().unwrap();
    untutti(folder.path(), "demo --out demo");
    let demo = folder.path().join("demo");
    let flags = "--gain 1=-9 --gain 4=3 --gain rest=-inf --pan 2=L60";
    untutti(
        &demo,
        &format!("remix mix.wav --midi guide.mid --out remix.wav {flags}"),
    );
    let by_command = Audio::read(&demo.join("remix.wav")).unwrap().channels;
    let mix = Case::load(&demo).unwrap().mix;
    let take = Take::new(mix.sample_rate_hz, mix.channels);
    let score = score_field(&std::fs::read(demo.join("guide.mid")).unwrap());
    for mut host in both_hosts() {
        let params = json!({
            "output": { "string": "remix" }, "fader_1": { "f32": -9.0 }, "fader_4": { "f32": 3.0 },
            "rest_mute": { "bool": true }, "pan_2": { "i32": -60 },
        });
        assert!(host.load_state(&score_state(&score, params)));
        assert_same(take.bounce(&mut *host).main(), &by_command, ROUNDING);
    }
}

#[test]
fn a_sidechain_guides_part_one_as_it_does_for_the_command() {
    let folder = tempfile::tempdir().unwrap();
    untutti(folder.path(), "demo --out demo");
    let demo = folder.path().join("demo");
    let Case {
        mix, references, ..
    } = Case::load(&demo).unwrap();
    let violin = references.values().next().unwrap();
    let mut take = Take::new(mix.sample_rate_hz, mix.channels);
    take.sidechain = violin[0].clone();
    // The hosts put it on both channels of their bus.
    let file = float_wav(take.sample_rate_hz, &vec![take.sidechain.clone(); 2]);
    std::fs::write(demo.join("close.wav"), file).unwrap();
    untutti(&demo, "separate mix.wav --sidechain close.wav --out guided");

    let stems = demo.join("guided");
    let by_command = Audio::read(&stems.join("part-1.wav")).unwrap().channels;
    assert!(sdr_db(violin, &by_command) > SEPARATED_DB);
    let state = score_state(&Value::Null, json!({ "guide": { "string": "sidechain" } }));
    compare(&take, &state, &stems, 1);
}

//! What the three commands give for audio whose parts are known.

use untutti::{read_notes, sdr_db};
use untutti_engine::Mode;

use crate::smf::of_notes;
use crate::support::{Folder, RATE_HZ, assert_close, assert_says, sum, tone};

#[test]
fn stems_line_up_with_the_mix_add_up_to_it_and_are_what_the_engine_gives() {
    let folder = Folder::new();
    let (low, high) = (tone(50, 0.0, 1.3, RATE_HZ), tone(68, 0.4, 1.3, RATE_HZ));
    let mix = [sum([&low, &high]), sum([&low, &high, &high])];
    folder.write_wav("mix.wav", RATE_HZ, &mix);
    folder.write(
        "guide.mid",
        of_notes(&[(1, 50, 0, 1_300), (4, 68, 400, 1_300)]),
    );
    for (name, mode) in [
        ("studio", Mode::Studio),
        ("balanced", Mode::Balanced),
        ("live", Mode::Live),
    ] {
        let said = folder.run(&format!(
            "separate mix.wav --midi guide.mid --mode {name} --out {name}"
        ));
        assert_says(
            &said,
            &[
                "0:01.3",
                "part-2.wav",
                "D3 to D3",
                "part-5.wav",
                "G#4 to G#4",
                "% right",
            ],
        );
        assert!(!said.contains("warning"), "{said}");
        assert_eq!(folder.list(name), ["part-2.wav", "part-5.wav", "rest.wav"]);

        let stems: Vec<_> = folder
            .list(name)
            .iter()
            .map(|file| folder.read_wav(&format!("{name}/{file}")))
            .collect();
        assert!(
            stems
                .iter()
                .all(|stem| stem.sample_rate_hz == RATE_HZ && stem.samples() == low.len())
        );
        for (channel, mix) in mix.iter().enumerate() {
            assert_close(
                &sum(stems.iter().map(|stem| &stem.channels[channel])),
                mix,
                1e-6,
            );
        }
        assert!(
            sdr_db(&[low.clone(), low.clone()], &stems[0].channels) > 12.0,
            "{name}"
        );
        let case = folder.case();
        let in_memory = case.separate(&mut case.engine(mode).unwrap()).unwrap();
        assert!(
            in_memory
                .values()
                .eq(stems[..2].iter().map(|stem| &stem.channels))
        );
    }
}

#[test]
fn auto_writes_every_part_that_was_asked_for() {
    let folder = Folder::with_one_note();
    folder.run("separate mix.wav --auto 3 --out out");
    assert_eq!(
        folder.list("out"),
        ["part-1.wav", "part-2.wav", "part-3.wav", "rest.wav"]
    );
    let stems: Vec<_> = folder
        .list("out")
        .iter()
        .flat_map(|file| folder.read_wav(&format!("out/{file}")).channels)
        .collect();
    let mix = folder.read_wav("mix.wav").channels;
    assert_close(&sum(&stems), &mix[0], 1e-6);
    assert!(sdr_db(&mix, &[sum(&stems[..3])]) > 6.0);
}

#[test]
fn a_transcription_lines_up_with_the_audio_and_can_be_fed_back() {
    let folder = Folder::new();
    let mix = [sum([
        &tone(57, 0.5, 1.2, RATE_HZ),
        &tone(65, 1.5, 2.3, RATE_HZ),
    ])];
    folder.write_wav("mix.wav", RATE_HZ, &mix);
    assert_says(
        &folder.run("transcribe mix.wav --out new/heard.mid"),
        &["2 notes"],
    );
    let notes = read_notes(&folder.path("new/heard.mid")).unwrap();
    assert_eq!(Vec::from_iter(notes.iter().map(|note| note.key)), [57, 65]);
    let times = notes
        .iter()
        .flat_map(|note| [note.start_seconds as f32, note.end_seconds as f32]);
    assert_close(&Vec::from_iter(times), &[0.5, 1.2, 1.5, 2.3], 0.06);

    folder.run("separate mix.wav --midi new/heard.mid --out out");
    let score_db = sdr_db(&mix, &folder.read_wav("out/part-1.wav").channels);
    assert!(score_db > 12.0, "{score_db} dB");
}

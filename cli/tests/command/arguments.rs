//! The flags reach the engine, and wrong ones are refused.

use untutti_engine::{GuideSource, Instrument, Mode, Part, PartsBy, Settings};

use crate::support::{Folder, RATE_HZ, assert_close, assert_says, printed, sum, tone};

#[test]
fn every_setting_has_a_flag_and_the_engines_default() {
    let folder = Folder::with_one_note();
    assert_eq!(folder.case().settings, Settings::default());
    folder.write(
        "flags",
        "--auto 3 --instrument piano --tuning 415 --parts-by key-split --split-key 55 \
         --transpose -12 --bend-range 48 --guide-delay -20.5 --release 300",
    );
    let expected = Settings {
        guide: GuideSource::Auto,
        parts_by: PartsBy::KeySplit,
        instrument: Instrument::Piano,
        tuning_hz: 415.0,
        transpose_semitones: -12,
        bend_range_semitones: 48.0,
        guide_delay_ms: -20.5,
        release_ms: 300.0,
        split_key: 55,
        auto_parts: 3,
    };
    assert_eq!(folder.case().settings, expected);
}

#[test]
fn wrong_flags_are_refused_with_what_is_right() {
    for (flags, hint) in [
        ("--force", "--midi <FILE>|--sidechain <FILE>|--auto <N>"),
        ("--auto 9", "from 1 to 8"),
        ("--auto 2 --midi guide.mid", "cannot be used with"),
        ("--auto 2 --tuning NaN", "from 400 to 480"),
        ("--auto 2 --focus 101", "from 0 to 100"),
        ("--auto 2 --format mp3", "wav, wav16, wav24, flac"),
        ("--auto 2 --mode fast", "studio, balanced, live"),
    ] {
        let mut command = Folder::new().command(&format!("separate mix.wav --out out {flags}"));
        assert_says(&printed(command.current_dir("."), 2), &[hint]);
    }
}

#[test]
fn focus_gives_what_the_engine_gives_at_that_setting() {
    let folder = Folder::with_one_note();
    let tones = [57, 64].map(|key| tone(key, 0.0, 1.0, RATE_HZ));
    folder.write_wav("mix.wav", RATE_HZ, &[sum(&tones)]);
    let case = folder.case();
    for percent in [0.0, 100.0] {
        folder.run(&format!(
            "separate mix.wav --midi guide.mid --out out --force --focus {percent}"
        ));
        let mut engine = case.engine(Mode::default()).unwrap();
        engine.set_focus_percent(percent);
        let expected = &case.separate(&mut engine).unwrap()[&Part::FIRST];
        assert_close(
            &folder.read_wav("out/part-1.wav").channels[0],
            &expected[0],
            1e-6,
        );
    }
}

#[test]
fn control_characters_in_arguments_are_spelled_out() {
    let folder = Folder::new();
    folder.refuse(
        "separate a\x1b[2J\u{202e}b --auto 1 --out out",
        &["a\\u{1b}[2J\\u{202e}b"],
    );
    assert_says(
        &printed(&mut folder.command("separate --mode \r\x07"), 2),
        &["\\r\\u{7}"],
    );
}

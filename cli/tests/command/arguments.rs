//! The flags reach the engine, and wrong ones are refused.

use untutti_engine::{GuideSource, Instrument, PartsBy, Settings};

use crate::support::{Folder, assert_says, printed};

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
        ("--auto 2 --mode fast", "studio, balanced, live"),
    ] {
        let mut command = Folder::new().command(&format!("separate mix.wav --out out {flags}"));
        assert_says(&printed(command.current_dir("."), 2), &[hint]);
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

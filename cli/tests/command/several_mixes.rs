//! Several mixes in one call, and the score beside a mix.

use crate::smf::of_notes;
use crate::support::{Folder, assert_says, printed};

#[test]
fn each_mix_has_its_own_score_and_folder_and_a_bad_one_stops_no_other() {
    let folder = Folder::with_one_note();
    for (mix, score, channel) in [
        ("a/song.wav", "a/song.mid", 0),
        ("b/Song.wav", "b/Song.MID", 1),
    ] {
        folder.write(mix, folder.read("mix.wav"));
        folder.write(score, of_notes(&[(channel, 57, 0, 1_000)]));
    }
    folder.write("bad.wav", "no sound");
    folder.write("bad.mid", folder.read("guide.mid"));
    folder.refuse(
        "separate bad.wav a/song.wav mix.wav b/Song.wav --out out --picture notes.png",
        &[
            "cannot read bad.wav",
            "mix.wav has no score",
            "2 of 4 mixes were separated, but not bad.wav, mix.wav",
        ],
    );
    assert_eq!(folder.list("out"), ["Song-2", "song"]);
    assert_eq!(
        folder.list("out/song"),
        ["notes.png", "part-1.wav", "rest.wav"]
    );
    assert_eq!(
        folder.list("out/Song-2"),
        ["notes.png", "part-2.wav", "rest.wav"]
    );

    assert_says(
        &folder.run("separate a/song.wav --out alone"),
        &["song.mid"],
    );
    assert_eq!(
        folder.read("alone/part-1.wav"),
        folder.read("out/song/part-1.wav")
    );
}

#[test]
fn one_mix_is_not_overwritten_by_the_stems_of_another() {
    let folder = Folder::with_one_note();
    let mix = folder.read("mix.wav");
    folder.write("out/mix/rest.wav", &mix);
    folder.refuse(
        "separate mix.wav out/mix/rest.wav --midi guide.mid --out out --force",
        &["is an input", "1 of 2"],
    );
    assert_eq!(folder.read("out/mix/rest.wav"), mix);
}

#[test]
fn if_all_fail_no_folder_is_left() {
    let folder = Folder::new();
    folder.refuse("separate a.wav b.wav --auto 1 --out out", &["0 of 2"]);
    assert!(folder.list(".").is_empty());
}

#[test]
fn flags_for_a_score_need_one() {
    let folder = Folder::with_one_note();
    for flag in ["--align", "--track 1"] {
        let mut command = folder.command(&format!(
            "separate mix.wav --sidechain mix.wav --out out {flag}"
        ));
        assert_says(&printed(&mut command, 2), &["needs --midi"]);
    }
}

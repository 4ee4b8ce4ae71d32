//! Nothing is overwritten unasked, and no failure leaves a file behind.

use crate::support::Folder;

const SEPARATE: &str = "separate mix.wav --midi guide.mid --out out";

#[test]
fn earlier_results_are_replaced_only_with_force_and_other_files_never() {
    let folder = Folder::with_one_note();
    for name in [
        "out/part-7.wav",
        "out/rest.wav",
        "out/part-17.wav",
        "out/notes/mine.wav",
        "out/notes/part-3-00009-C4.wav",
    ] {
        folder.write(name, "old");
    }
    folder.refuse(SEPARATE, &["part-7.wav already exists", "--force"]);
    assert_eq!(
        folder.list("out"),
        ["notes", "part-17.wav", "part-7.wav", "rest.wav"]
    );
    assert_eq!(folder.read("out/rest.wav"), b"old");

    folder.run(&format!("{SEPARATE} --each-note --force"));
    assert_eq!(
        folder.list("out"),
        [
            "notes",
            "notes.csv",
            "part-1.wav",
            "part-17.wav",
            "rest.wav"
        ]
    );
    assert_eq!(
        folder.list("out/notes"),
        ["mine.wav", "part-1-00001-A3.wav", "part-3-00009-C4.wav"]
    );
    assert_eq!(folder.read_wav("out/rest.wav").samples(), 16_000);
}

#[test]
fn a_transcription_replaces_a_file_only_with_force() {
    let folder = Folder::with_one_note();
    folder.write("heard.mid", "old");
    folder.refuse(
        "transcribe mix.wav --out heard.mid",
        &["heard.mid already exists"],
    );
    assert_eq!(folder.read("heard.mid"), b"old");
    folder.run("transcribe mix.wav --out heard.mid --force");
    assert!(folder.read("heard.mid").starts_with(b"MThd"));
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::with_one_note();
    let (mix, guide) = (folder.read("mix.wav"), folder.read("guide.mid"));
    folder.write("out/rest.wav", &mix);
    folder.write("out/part-9.wav", &guide);
    for words in [
        "separate out/rest.wav --midi guide.mid --out out/../out",
        "separate mix.wav --sidechain out/rest.wav --out out",
        "separate mix.wav --midi out/part-9.wav --out out",
        "transcribe mix.wav --out ./mix.wav",
    ] {
        folder.refuse(&format!("{words} --force"), &["is an input"]);
    }
    assert_eq!(
        ["mix.wav", "out/rest.wav", "out/part-9.wav"].map(|name| folder.read(name)),
        [mix.clone(), mix, guide]
    );
}

#[test]
fn a_place_that_cannot_take_the_results_is_refused() {
    let folder = Folder::with_one_note();
    folder.write("out/rest.wav/keep", "");
    folder.write("other/notes", "");
    folder.refuse(
        "separate mix.wav --auto 1 --out guide.mid",
        &["guide.mid: it is not a folder"],
    );
    folder.refuse(
        "separate mix.wav --auto 1 --out other --each-note",
        &["notes: it is not a folder"],
    );
    folder.refuse(
        &format!("{SEPARATE} --force"),
        &["rest.wav: it is not a file"],
    );
    folder.refuse("transcribe mix.wav --out out --force", &["out is a folder"]);
}

#[cfg(unix)]
mod on_unix {
    use std::process::Command;

    use super::*;
    use crate::support::{assert_says, printed};

    #[test]
    fn links_do_not_lead_to_an_overwritten_input() {
        let folder = Folder::with_one_note();
        let mix = folder.read("mix.wav");
        std::os::unix::fs::symlink("mix.wav", folder.path("rest.wav")).unwrap();
        folder.refuse(
            "separate mix.wav --auto 1 --out . --force",
            &["is an input"],
        );
        std::fs::hard_link(folder.path("mix.wav"), folder.path("twin.mid")).unwrap();
        folder.run("transcribe mix.wav --out twin.mid --force");
        assert_eq!(folder.read("mix.wav"), mix);
    }

    #[test]
    fn a_full_disk_keeps_the_earlier_results_and_adds_nothing() {
        let folder = Folder::with_one_note();
        folder.write("out/rest.wav", "old");
        // A limit on the size of files makes writes fail midway, as a full disk does.
        for format in ["wav", "flac"] {
            let script = format!(
                "trap '' XFSZ; ulimit -f 16; exec \"$0\" {SEPARATE} --force --format {format}"
            );
            let mut shell = Command::new("sh");
            shell.current_dir(folder.path(".")).args([
                "-c",
                &script,
                env!("CARGO_BIN_EXE_untutti"),
            ]);
            assert_says(&printed(&mut shell, 1), &["cannot write to out"]);
            assert_eq!(folder.list("out"), ["rest.wav"]);
            assert_eq!(folder.read("out/rest.wav"), b"old");
        }
    }
}

//! `--force` replaces only an earlier run's results, and all of them or none.

use std::process::Stdio;

use crate::smf::of_notes;
use crate::support::{Folder, assert_says};

const EACH_NOTE: &str = "separate mix.wav --midi guide.mid --out out --each-note --force";

#[test]
fn only_the_note_files_that_a_run_listed_are_removed() {
    let folder = Folder::with_one_note();
    folder.run(EACH_NOTE);
    let mine = [
        "part-1-00001-A3 edited.wav",
        "part-1-00002-A3.wav",
        "part-1-2-keeper.flac",
    ];
    for name in mine {
        folder.write(&format!("out/notes/{name}"), "mine");
    }
    // Rows of the user's own do not make a file ours.
    let rows = format!(
        "notes/{},1,57,0,0,0\nnotes/../../mix.wav,1,57,0,0,0\n",
        mine[0]
    );
    folder.write(
        "out/notes.csv",
        [folder.read("out/notes.csv"), rows.into()].concat(),
    );
    folder.write("guide.mid", of_notes(&[(1, 57, 0, 1_000)]));
    folder.run(EACH_NOTE);
    assert_eq!(
        folder.list("out/notes"),
        [&mine[..], &["part-2-00001-A3.wav"]].concat()
    );
    assert!(folder.path("mix.wav").exists());
}

#[test]
fn of_runs_at_once_the_folder_holds_all_of_one_and_nothing_of_another() {
    let folder = Folder::with_one_note();
    let runs = [0, 1, 2, 3].map(|channel| {
        folder.write(
            &format!("{channel}.mid"),
            of_notes(&[(channel, 57, 0, 1_000)]),
        );
        let mut command = folder.command(&EACH_NOTE.replace("guide", &channel.to_string()));
        command.stdout(Stdio::null()).spawn().unwrap()
    });
    for mut run in runs {
        assert!(run.wait().unwrap().success());
    }
    let [note] = &folder.list("out/notes")[..] else {
        panic!("{:?}", folder.list("out/notes"));
    };
    let stem = format!("{}.wav", &note[.."part-1".len()]);
    assert_eq!(
        folder.list("out"),
        ["notes", "notes.csv", &stem, "rest.wav"]
    );
    assert_says(
        &String::from_utf8_lossy(&folder.read("out/notes.csv")),
        &[note],
    );
}

#[test]
fn a_refusal_takes_away_the_folders_that_it_made_and_no_others() {
    let folder = Folder::with_one_note();
    folder.write_wav("mix.wav", 16_000, &[vec![0.0; 16_000]]);
    std::fs::create_dir(folder.path("kept")).unwrap();
    for out in ["kept", "kept/new/stems", "new"] {
        folder.refuse(
            &format!("separate mix.wav --midi guide.mid --align --each-note --out {out} --picture {out}/a/b.png"),
            &["cannot fit"],
        );
        assert_eq!(folder.list("."), ["guide.mid", "kept", "mix.wav"]);
        assert_eq!(folder.list("kept"), [""; 0]);
    }
}

#[test]
fn a_dash_is_no_file() {
    let folder = Folder::with_one_note();
    for command in [
        "transcribe mix.wav",
        "separate mix.wav --auto 1",
        "align mix.wav --midi guide.mid",
    ] {
        folder.refuse(&format!("{command} --out -"), &["standard output"]);
    }
    folder.refuse("transcribe - --out heard.mid", &["standard input"]);
    assert_eq!(folder.list("."), ["guide.mid", "mix.wav"]);
    folder.run("transcribe mix.wav --out ./-");
}

#[cfg(target_os = "linux")]
#[test]
fn notes_may_be_a_link_to_another_disk() {
    let folder = Folder::with_one_note();
    let other_disk = tempfile::tempdir_in("/dev/shm")
        .or_else(|_| tempfile::tempdir())
        .unwrap();
    folder.write("out/rest.wav", "old");
    std::os::unix::fs::symlink(other_disk.path(), folder.path("out/notes")).unwrap();
    folder.run(EACH_NOTE);
    folder.write("guide.mid", of_notes(&[(1, 57, 0, 1_000)]));
    folder.run(EACH_NOTE);
    assert_eq!(folder.list("out/notes"), ["part-2-00001-A3.wav"]);
    assert!(folder.path("out/notes").is_symlink());
}

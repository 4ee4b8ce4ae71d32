//! `--names` and `--only`.

use crate::smf::file;
use crate::support::{Folder, RATE_HZ, assert_says, sum, tone};

const SEPARATE: &str = "separate mix.wav --midi guide.mid --out out";
pub const KEYS: [u8; 3] = [74, 45, 63];

/// A mix of a long note for each name, and their tracks.
pub fn folder_with_tracks(names: &[&str]) -> Folder {
    let folder = Folder::new();
    let keys = &KEYS[..names.len()];
    let tones = Vec::from_iter(keys.iter().map(|&key| tone(key, 0.0, 1.0, RATE_HZ)));
    folder.write_wav("mix.wav", RATE_HZ, &[sum(&tones)]);
    let messages = Vec::from_iter((0..).zip(names).zip(keys).map(|((channel, name), &key)| {
        [
            (0, [&[0xff, 3, name.len() as u8], name.as_bytes()].concat()),
            (0, vec![0x90 + channel, key, 100]),
            (1_000, vec![0x80 + channel, key, 0]),
        ]
    }));
    let tracks = messages
        .iter()
        .map(|track| track.each_ref().map(|(ticks, bytes)| (*ticks, &bytes[..])));
    let tracks = Vec::from_iter(tracks);
    folder.write(
        "guide.mid",
        file(&Vec::from_iter(tracks.iter().map(|track| &track[..]))),
    );
    folder
}

#[test]
fn stems_are_named_after_their_tracks_and_no_two_alike() {
    let folder = folder_with_tracks(&["../Rest", "Alto", "alto"]);
    folder.run(SEPARATE);
    assert_says(
        &folder.run(&format!("{SEPARATE}/named --names")),
        &["alto-2.wav"],
    );
    let names = [
        ("Alto", "part-2"),
        ("Rest-2", "part-1"),
        ("alto-2", "part-3"),
        ("rest", "rest"),
    ];
    assert_eq!(
        folder.list("out/named"),
        names.map(|(name, _)| format!("{name}.wav"))
    );
    for (name, plain) in names {
        assert_eq!(
            folder.read(&format!("out/named/{name}.wav")),
            folder.read(&format!("out/{plain}.wav"))
        );
    }
    folder.refuse(&format!("{SEPARATE}/named --names"), &["already exists"]);
}

#[test]
fn a_track_does_not_overwrite_the_mix_of_its_name() {
    let folder = folder_with_tracks(&["mix"]);
    folder.refuse(
        "separate mix.wav --midi guide.mid --out . --names --force",
        &["is an input"],
    );
}

#[test]
fn only_the_chosen_stems_are_written_and_others_are_left_alone() {
    let folder = folder_with_tracks(&["Flute", "Cello", "Viola"]);
    folder.write("out/part-1.wav", "old");
    let said = folder.run(&format!(
        "{SEPARATE} --only CELLO --only 3 --each-note --force"
    ));
    assert!(!said.contains("rest.wav"), "{said}");
    assert_eq!(
        folder.list("out"),
        [
            "notes",
            "notes.csv",
            "part-1.wav",
            "part-2.wav",
            "part-3.wav"
        ]
    );
    assert_eq!(
        (
            folder.list("out/notes").len(),
            folder.read("out/part-1.wav")
        ),
        (2, b"old".into())
    );

    folder.run(&format!("{SEPARATE} --only rest"));
    folder.run(&format!("{SEPARATE}/all"));
    assert_eq!(folder.read("out/rest.wav"), folder.read("out/all/rest.wav"));
    folder.refuse(
        &format!("{SEPARATE} --only tuba"),
        &["no part \"tuba\"", "1 (Flute), 2 (Cello), 3 (Viola)"],
    );
}

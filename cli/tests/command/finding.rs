//! `--find`, and `--without-track`.

use untutti::{read_notes, sdr_db};

use crate::smf::{file, of_notes};
use crate::support::{Folder, RATE_HZ, assert_says, sum, tone};

/// A bass line under one held note, which `guide.mid` has. Gives the bass too.
fn song() -> (Folder, Vec<f32>) {
    let note = |(index, key): (usize, u8)| {
        let mut sound = tone(key, index as f32 * 0.5, index as f32 * 0.5 + 0.5, RATE_HZ);
        sound.resize(3 * RATE_HZ as usize, 0.0);
        sound
    };
    let bass = sum(&Vec::from_iter(
        [40, 45, 43, 38, 41, 36].into_iter().enumerate().map(note),
    ));
    let folder = Folder::new();
    folder.write_wav(
        "mix.wav",
        RATE_HZ,
        &[sum([&bass, &tone(78, 0.0, 3.0, RATE_HZ)])],
    );
    folder.write("guide.mid", of_notes(&[(0, 78, 0, 3_000)]));
    (folder, bass)
}

#[test]
fn found_lines_follow_the_scores_parts_and_one_that_is_absent_is_silent() {
    let (folder, bass) = song();
    let said =
        folder.run("separate mix.wav --midi guide.mid --find voice --find bass --names --out out");
    assert_says(&said, &["no singer was found"]);
    assert_eq!(
        folder.list("out"),
        ["Bass.wav", "Voice.wav", "part-1.wav", "rest.wav"]
    );
    assert!(
        folder.read_wav("out/Voice.wav").channels[0]
            .iter()
            .all(|&it| it == 0.0)
    );
    assert!(sdr_db(&[bass], &folder.read_wav("out/Bass.wav").channels) > 8.0);
}

#[test]
fn a_found_line_is_transcribed() {
    let (folder, _) = song();
    folder.run("transcribe mix.wav --find bass --out bass.mid");
    let mut keys = Vec::from_iter(
        read_notes(&folder.path("bass.mid"))
            .unwrap()
            .iter()
            .map(|it| it.key),
    );
    keys.dedup();
    assert_eq!(keys, [40, 45, 43, 38, 41, 36]);
}

#[test]
fn a_track_that_is_switched_off_has_no_stem_and_the_others_keep_their_numbers() {
    let folder = Folder::with_one_note();
    let piano = [
        (0, &b"\xff\x03\x05Piano"[..]),
        (0, &[0x90, 57, 99]),
        (900, &[0x80, 57, 0]),
    ];
    folder.write(
        "guide.mid",
        file(&[&piano, &[(0, &[0x91, 57, 99]), (900, &[0x81, 57, 0])]]),
    );
    folder.run("separate mix.wav --midi guide.mid --without-track piano --out out");
    assert_eq!(folder.list("out"), ["part-2.wav", "rest.wav"]);
    folder.refuse(
        "separate mix.wav --midi guide.mid --without-track organ --out other",
        &["organ", "Piano"],
    );
}

#[test]
fn a_copied_track_and_one_with_chords_are_named_however_their_accents_are_encoded() {
    let folder = Folder::with_one_note();
    let tune = |on: &'static [u8], off: &'static [u8]| [(0, on), (100, off)].repeat(8);
    let name = [(0, "\x7f\x03\x07Flu\u{302}te".as_bytes())]
        .map(|(at, bytes)| (at, [&[0xff], &bytes[1..]].concat()));
    let named = [
        vec![(0, &name[0].1[..])],
        tune(&[0x90, 57, 99], &[0x80, 57, 0]),
        tune(&[0x92, 45, 99], &[0x82, 45, 0]),
    ];
    folder.write(
        "guide.mid",
        file(&[&named.concat(), &tune(&[0x91, 57, 99], &[0x81, 57, 0])]),
    );
    let said = folder.run("separate mix.wav --midi guide.mid --track fl\u{fb}te --out out");
    assert_says(
        &said,
        &[
            "several channels",
            "track 2 has the same notes as track 1",
            "--without-track",
        ],
    );
}

#[test]
fn only_the_part_whose_notes_are_wrong_is_warned_of() {
    let folder = Folder::new();
    let chord = [48, 55, 76].map(|key| tone(key, 0.0, 12.0, RATE_HZ));
    folder.write_wav("mix.wav", RATE_HZ, &[sum(&chord)]);
    let doubled =
        [(0, 48), (0, 55), (1, 48), (1, 55)].map(|(channel, key)| (channel, key, 0, 12_000));
    for (key, is_wrong) in [(76, false), (73, true)] {
        folder.write(
            "guide.mid",
            of_notes(&[&doubled[..], &[(2, key, 0, 12_000)]].concat()),
        );
        let said = folder.run("separate mix.wav --midi guide.mid --out out --force");
        assert_eq!(said.contains("do not seem to match"), is_wrong, "{said}");
        assert_eq!(
            said.contains("the notes of part 3 do not"),
            is_wrong,
            "{said}"
        );
    }
}

//! Tracks, ports and several files.

use untutti_engine::Event;

use crate::midi_parts::{NOTE, events, notes, summary};
use crate::smf::{Step, file, of_notes};
use crate::support::{Folder, assert_says};

const SEPARATE: &str = "separate mix.wav --midi guide.mid --out out";

fn named<'a>(name: &'a [u8], steps: &[Step<'a>]) -> Vec<Step<'a>> {
    [&[(0, name)], steps].concat()
}

#[test]
fn merged_and_split_tracks_get_a_hint_and_are_parts_by_track() {
    let merged = of_notes(&[(0, 72, 0, 900), (0, 67, 0, 900), (1, 48, 0, 900)]);
    assert_says(&summary(&merged), &["are all part 1", "--parts-by track"]);
    assert_eq!(
        notes(&merged, "--parts-by track"),
        [(0, 72), (1, 67), (2, 48)]
    );
    let split = file(&[
        &[NOTE[0], NOTE[1], (0, &[0x91, 60, 1]), (9, &[0x81, 60, 0])],
        &[(0, &[0x92, 48, 1]), (9, &[0x82, 48, 0])],
    ]);
    assert_says(
        &summary(&split),
        &["track 1 plays on several channels", "--parts-by track"],
    );
    assert_eq!(
        notes(&split, "--parts-by track"),
        [(0, 57), (1, 48), (0, 60)]
    );
}

#[test]
fn a_track_on_two_channels_keeps_each_channels_bend_and_pedal() {
    let steps: [Step; 7] = [
        (0, &[0xe1, 0, 96]),
        (0, &[0xb1, 64, 127]),
        (0, &[0x90, 57, 1]),
        (0, &[0x91, 60, 1]),
        (100, &[0x81, 60, 0]),
        (100, &[0x80, 57, 0]),
        (100, &[0xb1, 64, 0]),
    ];
    let events = events(&file(&[&steps]), "--parts-by track");
    let [
        Event::NoteOn {
            channel: 0,
            voice_id: plain,
            ..
        },
        Event::NoteOn {
            channel: 0,
            voice_id: bent,
            ..
        },
        Event::NoteTuning {
            notes: tuned,
            semitones: 1.0,
        },
        Event::PedalHold(_),
        Event::NoteOff(first),
        Event::NoteOff(last),
    ] = events[..]
    else {
        panic!("{events:?}");
    };
    assert_ne!(plain, bent);
    assert_eq!(
        [tuned, first, last].map(|notes| notes.voice_id),
        [bent, plain, bent]
    );
}

#[test]
fn a_channel_on_a_second_port_is_a_further_part() {
    let (port, device) = (&b"\xff\x21\x01\x01"[..], &b"\xff\x09\x01B"[..]);
    let other: [Step; 2] = [(0, &[0x93, 60, 1]), (9, &[0x83, 60, 0])];
    let channels =
        |tracks: &[&[Step]]| Vec::from_iter(notes(&file(tracks), "").iter().map(|note| note.0));
    assert_eq!(channels(&[&NOTE, &other, &named(port, &NOTE)]), [0, 3, 4]);
    assert_eq!(
        channels(&[
            &named(b"\xff\x09\x01A", &NOTE),
            &other,
            &named(device, &NOTE)
        ]),
        [0, 3, 4]
    );
    assert_eq!(channels(&[&NOTE, &named(port, &other)]), [0, 3]);
}

#[test]
fn chosen_tracks_are_the_parts_and_the_others_are_notes_of_the_rest() {
    let high: [Step; 2] = [(0, &[0x90, 76, 1]), (900, &[0x80, 76, 0])];
    let low: [Step; 2] = [(0, &[0x90, 45, 1]), (900, &[0x80, 45, 0])];
    let bytes = file(&[&[], &low, &named(b"\xff\x03\x04Oboe", &high), &NOTE]);
    assert_eq!(notes(&bytes, "--track 3 --track oBOE"), [(1, 76), (0, 57)]);
    assert!(matches!(
        events(&bytes, "--track oboe")[0],
        Event::RestNoteOn { key: 45, .. }
    ));
    let folder = Folder::with_one_note();
    folder.write("guide.mid", bytes);
    folder.refuse(
        &format!("{SEPARATE} --track horn"),
        &["no track \"horn\"", "1, 2 Oboe, 3"],
    );
    folder.refuse(
        &format!("{SEPARATE} --track 2 --track oboe"),
        &["chosen twice"],
    );
    folder.run(&format!("{SEPARATE} --track 3"));
    assert_eq!(folder.list("out"), ["part-1.wav", "rest.wav"]);
}

#[test]
fn each_files_parts_come_after_those_of_the_file_before() {
    let folder = Folder::with_one_note();
    folder.write("guide.mid", of_notes(&[(1, 57, 0, 900)]));
    folder.write(
        "more.mid",
        of_notes(&[(1, 64, 0, 900), (5, 70, 0, 900), (9, 36, 0, 9)]),
    );
    assert_says(
        &folder.run(&format!("{SEPARATE} --score more.mid")),
        &["more.mid: its drum notes"],
    );
    assert_eq!(
        folder.list("out"),
        ["part-2.wav", "part-3.wav", "part-4.wav", "rest.wav"]
    );
}

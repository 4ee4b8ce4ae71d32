//! Which part a file's notes guide, and at what pitch.

use untutti_engine::Event;

use crate::smf::{Step, file, of_notes};
use crate::support::{Folder, assert_says};

const SEPARATE: &str = "separate mix.wav --midi guide.mid --out out";
pub const NOTE: [Step; 2] = [(0, &[0x90, 57, 100]), (900, &[0x80, 57, 0])];

/// What the engine is sent, but for the announcements.
pub fn events(bytes: &[u8], flags: &str) -> Vec<Event> {
    let folder = Folder::with_one_note();
    folder.write("guide.mid", bytes);
    folder.write("flags", flags);
    folder
        .case()
        .events
        .iter()
        .map(|timed| timed.event)
        .filter(|event| !matches!(event, Event::NoteAhead { .. }))
        .collect()
}

/// The channel and key of each note.
pub fn notes(bytes: &[u8], flags: &str) -> Vec<(u8, u8)> {
    let note = |event| match event {
        Event::NoteOn { channel, key, .. } => Some((channel, key)),
        _ => None,
    };
    events(bytes, flags).into_iter().filter_map(note).collect()
}

pub fn summary(bytes: &[u8]) -> String {
    let folder = Folder::with_one_note();
    folder.write("guide.mid", bytes);
    folder.run(SEPARATE)
}

#[test]
fn tracks_become_parts_only_when_all_share_a_channel() {
    let shared = of_notes(&[(2, 72, 0, 10), (9, 36, 0, 10), (2, 48, 0, 10)]);
    assert_eq!(notes(&shared, ""), [(0, 72), (1, 48)]);
    assert_eq!(notes(&shared, "--parts-by key-split"), [(2, 72), (2, 48)]);
    assert_eq!(
        notes(
            &of_notes(&[(2, 72, 0, 10), (2, 60, 0, 10), (4, 48, 0, 10)]),
            ""
        ),
        [(2, 72), (2, 60), (4, 48)]
    );
}

#[test]
fn the_tenth_track_is_no_drum_and_the_seventeenth_stays_in_the_rest() {
    assert_eq!(
        notes(&file(&[&NOTE[..]; 16]), ""),
        Vec::from_iter((0..16).map(|channel| (channel, 57)))
    );
    let seventeen = file(&[&NOTE[..]; 17]);
    assert!(matches!(
        events(&seventeen, "")[16],
        Event::RestNoteOn { key: 57, .. }
    ));
    assert_says(
        &summary(&seventeen),
        &[
            "part-16",
            "its further ones (1) stay in the rest",
            "--track",
        ],
    );
}

#[test]
fn a_track_keeps_its_controllers_but_set_up_tracks_and_a_pianos_pedal_reach_all() {
    let bytes = file(&[
        &[(0, &[0xe0, 0, 96])],
        &NOTE,
        &[(0, &[0xb0, 64, 127]), NOTE[0], NOTE[1]],
    ]);
    let bent_and_pedalled = |flags| {
        let (mut bent, mut pedalled) = (Vec::new(), Vec::new());
        for event in events(&bytes, flags) {
            match event {
                Event::NoteTuning { notes, .. } => bent.extend(notes.channel),
                Event::PedalHold(notes) => pedalled.extend(notes.channel),
                _ => {}
            }
        }
        [bent, pedalled]
    };
    assert_eq!(bent_and_pedalled(""), [vec![0, 1], vec![1]]);
    assert_eq!(bent_and_pedalled("--instrument piano"), [[0, 1], [0, 1]]);
}

#[test]
fn drums_guide_nothing_unless_all_channels_are_pitched() {
    let bytes = of_notes(&[(0, 57, 0, 900), (9, 36, 0, 10)]);
    assert_eq!(notes(&bytes, ""), [(0, 57)]);
    assert_eq!(notes(&bytes, "--all-channels"), [(0, 57), (9, 36)]);
    assert_eq!(notes(&bytes, "--parts-by mpe"), [(0, 57), (9, 36)]);
    let said = summary(&bytes);
    assert!(
        said.contains("its drum notes (1) guide nothing") && !said.contains("part-10"),
        "{said}"
    );
}

#[test]
fn banks_and_sysex_move_the_drums() {
    let after = |set_up: &[Step]| {
        notes(
            &file(&[&[set_up, &[(0, &[0x90, 60, 1]), (0, &[0x99, 36, 1])]].concat()]),
            "",
        )
    };
    let gs_map = |block, map| {
        [
            0xf0, 10, 0x41, 0x10, 0x42, 0x12, 0x40, block, 0x15, map, 0, 0xf7,
        ]
    };
    assert_eq!(
        after(&[(0, &[0xb0, 0, 120]), (0, &[0xb9, 0, 121])]),
        [(9, 36)]
    );
    assert_eq!(
        after(&[(0, &gs_map(0x11, 2)), (0, &gs_map(0x10, 0))]),
        [(9, 36)]
    );
    assert_eq!(
        after(&[(0, &[0xb0, 0, 127]), (0, &[0xb9, 0, 0])]),
        [(0, 60)]
    );
    assert_eq!(
        after(&[
            (0, b"\xf0\x08\x43\x10\x4c\0\0\x7e\0\xf7"),
            (0, &[0xb0, 0, 127])
        ]),
        []
    );
}

#[test]
fn sysex_tuning_retunes_the_notes() {
    let tuning = |message: &[u8]| match events(&file(&[&[(0, message), NOTE[0], NOTE[1]]]), "")[1] {
        Event::NoteTuning { semitones, .. } => semitones,
        _ => 0.0,
    };
    assert_eq!(tuning(b"\xf0\x07\x7f\x7f\x04\x03\0\x60\xf7"), 0.5);
    assert_eq!(tuning(b"\xf0\x07\x7f\x7f\x04\x04\0\x3e\xf7"), -2.0);
    // A is the tenth key of the octave, and `@` is in tune.
    assert_eq!(
        tuning(b"\xf0\x14\x7e\x7f\x08\x08\0\0\x01@@@@@@@@@\x59@@\xf7"),
        0.25
    );
    assert_eq!(
        tuning(b"\xf0\x14\x7e\x7f\x08\x08\0\0\x02@@@@@@@@@\x59@@\xf7"),
        0.0
    );
    assert_eq!(
        tuning(b"\xf0\x0a\x41\x10\x42\x12\x40\x11\x49\x27\0\xf7"),
        -0.25
    );
}

#[test]
fn single_note_tuning_follows_its_program_and_may_retune_a_sounding_note() {
    let tunings = |steps: &[Step]| -> Vec<_> {
        let tuning = |event| match event {
            Event::NoteTuning { semitones, .. } => Some(semitones),
            _ => None,
        };
        events(&file(&[steps]), "")
            .into_iter()
            .filter_map(tuning)
            .collect()
    };
    let of_program = |program| [0xf0, 11, 0x7f, 0x7f, 8, 2, program, 1, 57, 58, 64, 0, 0xf7];
    let [on, off] = NOTE;
    assert_eq!(tunings(&[(0, &of_program(0)), on, off]), [1.5]);
    assert_eq!(tunings(&[on, (100, &of_program(0)), off]), [1.5]);
    assert_eq!(tunings(&[(0, &of_program(5)), on, off]), []);
    let select: [Step; 3] = [(0, &[0xb0, 101, 0]), (0, &[100, 3]), (0, &[6, 5])];
    assert_eq!(
        tunings(&[&select[..], &[(0, &of_program(5)), on, off]].concat()),
        [1.5]
    );
    let pitches = Vec::from_iter((0..128).flat_map(|key| [key, 32, 0]));
    let dump = [
        &[0xf0, 0x83, 0x17, 0x7e, 0x7f, 8, 1, 0][..],
        &[b' '; 16],
        &pitches,
        &[0, 0xf7],
    ]
    .concat();
    assert_eq!(tunings(&[(0, &dump), on, off]), [0.25]);
}

#[test]
fn key_switches_guide_nothing_but_bass_notes_do() {
    let with_low = |key: u8, lead_ticks, flags| {
        let (on, off) = ([0x90, key, 100], [0x80, key, 0]);
        let bytes = file(&[&[(0, &on), (lead_ticks, NOTE[0].1), NOTE[1], (0, &off)]]);
        (
            notes(&bytes, flags).len(),
            summary(&bytes).contains("warning"),
        )
    };
    assert_eq!(with_low(24, 50, ""), (1, false));
    assert_eq!(with_low(12, 0, ""), (1, false));
    assert_eq!(with_low(33, 0, "").0, 2);
    assert_eq!(with_low(36, 50, "").0, 2);
    assert_eq!(with_low(24, 50, "--instrument piano").0, 2);
}

#[test]
fn track_names_are_shown_in_any_encoding_and_cannot_steer_the_terminal() {
    for (name, shown) in [
        ("Flûte".as_bytes(), "Flûte"),
        (b"Fl\xfbte traversi\xe8re", "Flûte traversière"),
        (b"\x83o\x83C\x83I\x83\x8a\x83\x93", "バイオリン"),
        (
            b"\xd1\xea\xf0\xe8\xef\xea\xe0 \xf1\xee\xeb\xee",
            "Скрипка соло",
        ),
        (b"../a\x1b[2J\nb", "../a\\u{1b}[2J\\nb"),
    ] {
        let message = [&[0xff, 3, name.len() as u8], name].concat();
        assert_says(
            &summary(&file(&[&[(0, &message), NOTE[0], NOTE[1]]])),
            &[shown],
        );
    }
}

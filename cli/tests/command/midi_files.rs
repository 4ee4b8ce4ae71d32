//! Every kind of MIDI file gives the right notes at the right times, or an error that says why not.

use untutti::read_notes;

use crate::smf::{MILLISECONDS, Step, chunk, file, header, track};
use crate::support::{Folder, assert_says};

const SEPARATE: &str = "separate mix.wav --midi guide.mid --out out";
const ONE_NOTE: [Step; 2] = [(100, &[0x90, 60, 100]), (400, &[0x80, 60, 0])];

fn folder_with(bytes: &[u8]) -> Folder {
    let folder = Folder::with_one_note();
    folder.write("guide.mid", bytes);
    folder
}

/// Each note's key, and its start and end in milliseconds.
fn notes(bytes: &[u8]) -> Vec<(u8, u32, u32)> {
    let notes = read_notes(&folder_with(bytes).path("guide.mid")).unwrap();
    let milliseconds = |seconds: f64| (seconds * 1e3).round() as u32;
    notes
        .iter()
        .map(|note| {
            (
                note.key,
                milliseconds(note.start_seconds),
                milliseconds(note.end_seconds),
            )
        })
        .collect()
}

#[test]
fn tracks_play_together_in_types_0_and_1_and_in_turn_in_type_2() {
    let of_type = |number, count| {
        [
            header(number, count, MILLISECONDS),
            track(&ONE_NOTE).repeat(count.into()),
        ]
        .concat()
    };
    assert_eq!(notes(&of_type(0, 1)), [(60, 100, 500)]);
    assert_eq!(notes(&of_type(1, 2)), [(60, 100, 500), (60, 100, 500)]);
    assert_eq!(notes(&of_type(2, 2)), [(60, 100, 500), (60, 600, 1_000)]);
}

#[test]
fn a_tempo_map_in_any_track_times_all_tracks() {
    let tempos: [Step; 2] = [
        (200, b"\xff\x51\x03\x0f\x42\x40"),
        (100, b"\xff\x51\x03\x03\xd0\x90"),
    ];
    // 200 ticks of 1 ms, 100 of 2 ms and 200 of half a millisecond.
    assert_eq!(notes(&file(&[&tempos, &ONE_NOTE])), [(60, 100, 500)]);
    assert_eq!(notes(&file(&[&ONE_NOTE, &tempos[..1]])), [(60, 100, 800)]);
    assert_eq!(notes(&file(&[&ONE_NOTE, &tempos[1..]])), [(60, 100, 300)]);
}

#[test]
fn smpte_time_ignores_the_tempo() {
    let steps: [Step; 3] = [
        (0, b"\xff\x51\x03\x0f\x42\x40"),
        (3_000, &[0x90, 60, 1]),
        (27_000, &[0x90, 60, 0]),
    ];
    let at = |frames: i8, ticks: u8| {
        notes(
            &[
                header(0, 1, u16::from_be_bytes([-frames as u8, ticks])),
                track(&steps),
            ]
            .concat(),
        )
    };
    assert_eq!(at(25, 40), [(60, 3_000, 30_000)]);
    assert_eq!(at(29, 100), [(60, 1_001, 10_010)]);
}

#[test]
fn running_status_survives_meta_sysex_and_stray_clock_messages() {
    let steps: [Step; 8] = [
        (0, &[0x90, 60, 100]),
        (50, b"\xff\x01\x02hi"),
        (50, &[60, 0]),
        (0, &[0xf0, 3, 0x7d, 1, 0xf7]),
        (100, &[62, 100]),
        (0, &[0xf8]),
        (0, &[0xf2, 1, 2]),
        (100, &[62, 0]),
    ];
    assert_eq!(notes(&file(&[&steps])), [(60, 0, 100), (62, 200, 300)]);
}

#[test]
fn wrappers_unknown_chunks_lyrics_and_trailing_bytes_change_nothing() {
    let plain = file(&[&ONE_NOTE]);
    let riff = [
        &b"RIFF\0\0\0\0RMIDDISP\x03\0\0\0abc\0data"[..],
        &(plain.len() as u32).to_le_bytes(),
        &plain,
        b"LIST\x04\0\0\0INFO",
    ]
    .concat();
    let unknown = [
        header(1, 1, MILLISECONDS),
        chunk(b"XFIH", b"odd"),
        track(&ONE_NOTE),
        vec![0x1a; 11],
    ]
    .concat();
    let karaoke = file(&[
        &[
            (0, b"\xff\x01\x13@KMIDI KARAOKE FILE"),
            (100, b"\xff\x05\x02La"),
        ],
        &ONE_NOTE,
    ]);
    for bytes in [riff, unknown, karaoke] {
        assert_eq!(notes(&bytes), [(60, 100, 500)]);
    }
}

#[test]
fn notes_left_open_end_at_their_next_start_or_with_the_file() {
    let (on, off) = (&[0x90, 62, 100][..], &[0x80, 62, 0][..]);
    let open = file(&[
        &[(0, &[0x90, 48, 100]), (0, on), (100, on), (100, off)],
        &ONE_NOTE,
    ]);
    assert_eq!(
        notes(&open),
        [(48, 0, 500), (62, 0, 100), (62, 100, 200), (60, 100, 500)]
    );
    assert_says(
        &folder_with(&open).run(SEPARATE),
        &["guide.mid: its notes without a note-off (2)"],
    );
    let overlapping = file(&[&[(0, on), (100, on), (100, off), (100, off)]]);
    assert_eq!(notes(&overlapping), [(62, 0, 200), (62, 100, 300)]);
}

#[test]
fn values_lengths_and_counts_that_are_off_are_read_with_a_warning() {
    let whole = file(&[&ONE_NOTE, &ONE_NOTE]);
    let track_bytes = track(&ONE_NOTE).len();
    let changed = |position: usize, change: i8| {
        let mut bytes = whole.clone();
        bytes[position] = bytes[position].wrapping_add_signed(change);
        bytes
    };
    let [count, first_length, last_length] = [11, 21, 21 + track_bytes];
    let loud: [Step; 4] = [
        (0, &[0xb0, 7, 255]),
        (100, &[0x90, 60, 200]),
        (0, &[0x90, 200, 1]),
        (400, &[0x80, 60, 128]),
    ];
    let mut cases = vec![
        (file(&[&loud, &ONE_NOTE]), "a value above 127 (4)"),
        (changed(count, 1), "its number of tracks as 3, but it has 2"),
        (
            changed(count, -1),
            "its number of tracks as 1, but it has 2",
        ),
        (whole[..whole.len() - 1].to_vec(), "it is cut short"),
    ];
    for change in [-9, -3, -1, 1, 3, 8] {
        cases.extend(
            [first_length, last_length]
                .map(|length| (changed(length, change), "a wrong length (1)")),
        );
    }
    for (bytes, warning) in cases {
        assert_eq!(notes(&bytes), [(60, 100, 500); 2]);
        assert_says(
            &folder_with(&bytes).run(SEPARATE),
            &["warning: guide.mid", warning],
        );
    }
}

#[test]
fn a_file_without_notes_gives_silence_and_a_warning() {
    let folder = folder_with(&file(&[&[]]));
    assert_says(
        &folder.run(SEPARATE),
        &["guide.mid: it has no pitched notes"],
    );
    assert_eq!(folder.read_wav("out/rest.wav"), folder.read_wav("mix.wav"));
    assert!(
        folder.read_wav("out/part-1.wav").channels[0]
            .iter()
            .all(|&sample| sample == 0.0)
    );
}

#[test]
fn what_is_invalid_or_past_a_limit_is_refused_by_name_and_cause() {
    let whole = file(&[&ONE_NOTE]);
    let with_body = |body: &[u8]| [header(0, 1, 96), chunk(b"MTrk", body)].concat();
    for (bytes, cause) in [
        (Vec::new(), "it is empty"),
        (b"RIFF....WAVE".to_vec(), "it is not a MIDI file"),
        (whole[..10].to_vec(), "its header is damaged"),
        (header(1, 65_535, 96), "it is cut short"),
        (
            [&header(0, 1, 96)[..], b"MTrk\xff\xff\xff\xff"].concat(),
            "it is cut short",
        ),
        (header(3, 0, 96), "no MIDI file type 3"),
        (header(0, 0, 0), "division of zero"),
        (with_body(&[0, 60, 100]), "no status byte"),
        (
            with_body(&[0, 0x90, 60]),
            "track 1 is damaged: it is cut short",
        ),
        (with_body(&[0, 0xf4]), "undefined message F4"),
        (with_body(&[0xff; 5]), "more than four bytes"),
        (with_body(b"\0\xff\x51\x03\0\0\0"), "a beat takes no time"),
        (
            with_body(&[&[0, 0xd0, 0][..], &vec![0; 8_000_000]].concat()),
            "more than 4000000 events",
        ),
        (
            [whole.clone(), vec![0; 32 << 20]].concat(),
            "larger than 32 MB",
        ),
    ] {
        let folder = folder_with(&bytes);
        folder.refuse(SEPARATE, &["cannot read guide.mid", cause]);
        assert!(!folder.path("out").exists());
    }
}

//! Files from real encoders line up with what went into them. `fixtures/make.sh` makes them.

use std::f64::consts::TAU;
use std::path::Path;

use untutti::{Audio, sdr_db};

use crate::smf::chunk;
use crate::sounds::fixture;
use crate::support::{Folder, assert_says};

const CHIRP_SAMPLES: usize = 8_001;
/// One sample early or late scores 8 dB.
const ALIGNED_DB: f64 = 15.0;
const SEPARATE: &str = "separate mix --auto 1 --out out";

fn folder_with(bytes: &[u8]) -> Folder {
    let folder = Folder::new();
    folder.write("mix", bytes);
    folder
}

/// Checks that the file starts with the chirp, less its first `skipped` samples. Returns its length.
#[track_caller]
fn aligned_length(path: &Path, skipped: usize) -> usize {
    let seconds = (skipped..CHIRP_SAMPLES).map(|index| index as f64 / 16_000.0);
    let chirp =
        seconds.map(|time| (0.5 * (TAU * (200.0 * time + 1_500.0 * time * time)).sin()) as f32);
    let audio = Audio::read(path).unwrap();
    let score_db = sdr_db(&[chirp.collect()], &audio.channels);
    assert!(
        score_db > ALIGNED_DB,
        "{} scores {score_db} dB",
        path.display()
    );
    assert_eq!((audio.sample_rate_hz, audio.channels.len()), (16_000, 1));
    audio.samples()
}

#[test]
fn encoder_delay_and_padding_are_removed_to_the_sample() {
    let folder = Folder::new();
    for name in [
        "chirp.flac",
        "chirp.aiff",
        "alac.m4a",
        "aac.m4a",
        "ffmpeg.mp3",
        "lame.mp3",
        "oggenc.ogg",
        "short-pages.ogg",
    ] {
        folder.write(name, fixture(name));
        assert_eq!(
            aligned_length(&folder.path(name), 0),
            CHIRP_SAMPLES,
            "{name}"
        );
    }
}

#[test]
fn without_a_stated_delay_the_usual_one_is_removed_with_a_warning() {
    for name in ["vbr-no-header.mp3", "aac-no-edit-list.m4a"] {
        let folder = folder_with(&fixture(name));
        assert!(aligned_length(&folder.path("mix"), 0) >= CHIRP_SAMPLES);
        assert_says(
            &folder.run(SEPARATE),
            &["mix: it does not state its encoder delay"],
        );
    }
}

#[test]
fn apples_gapless_tag_gives_the_delay_and_the_length() {
    let sized =
        |name: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), name, body].concat();
    let words = b"\0\0\0\x01\0\0\0\0 00000000 00000840 00000000 0000000000001B01";
    let parts = [
        sized(b"mean", b"\0\0\0\0com.apple.iTunes"),
        sized(b"name", b"\0\0\0\0iTunSMPB"),
        sized(b"data", words),
    ];
    let tag = sized(b"----", &parts.concat());
    // These boxes all end where the file does.
    let mut file = fixture("aac-no-edit-list.m4a");
    for name in [b"moov", b"udta", b"meta", b"ilst"] {
        let start = file.windows(4).rposition(|bytes| bytes == name).unwrap() - 4;
        let size = (file.len() + tag.len() - start) as u32;
        file[start..start + 4].copy_from_slice(&size.to_be_bytes());
    }
    let folder = folder_with(&[file, tag].concat());
    // The tag claims a delay of 0x840, where the encoder's was 0x400.
    assert_eq!(aligned_length(&folder.path("mix"), 0x440), 0x1b01);
}

#[test]
fn joined_mp3_files_are_read_to_the_end() {
    let folder = folder_with(&fixture("lame.mp3").repeat(2));
    assert!(aligned_length(&folder.path("mix"), 0) >= 2 * CHIRP_SAMPLES);
}

#[test]
fn the_content_decides_and_not_the_name() {
    let folder = Folder::new();
    for name in [
        "TAKE.MP3",
        "take",
        "take.wav",
        "my takes/Ünï 合奏 اختبار.ogg",
    ] {
        folder.write(name, fixture("lame.mp3"));
        let mut command = folder.command("separate --auto 1 --force --out");
        assert!(
            command
                .args(["выход 1", name])
                .output()
                .unwrap()
                .status
                .success(),
            "{name}"
        );
        assert_eq!(folder.read_wav("выход 1/rest.wav").samples(), CHIRP_SAMPLES);
    }
}

#[test]
fn damage_midway_is_an_error_and_leaves_nothing() {
    for name in ["chirp.flac", "lame.mp3", "short-pages.ogg", "aac.m4a"] {
        let whole = fixture(name);
        let (mut holed, cut) = (whole.clone(), whole[..whole.len() * 7 / 10].to_vec());
        // An Ogg file has long headers, and an M4A file its index at the end.
        let start = whole.len() * if name.ends_with("ogg") { 8 } else { 3 } / 10;
        holed[start..][..whole.len() / 7].fill(0xaa);
        for damaged in [holed, cut] {
            let folder = folder_with(&damaged);
            folder.refuse(SEPARATE, &["cannot read mix"]);
            assert_eq!(folder.list("out"), [""; 0], "{name}");
        }
    }
}

#[test]
fn a_stream_that_lost_its_first_page_draws_a_warning() {
    let mut file = fixture("short-pages.ogg");
    let pages = Vec::from_iter((0..file.len()).filter(|&start| file[start..].starts_with(b"OggS")));
    // The first two pages hold the headers.
    file.drain(pages[2]..pages[3]);
    assert_says(
        &folder_with(&file).run(SEPARATE),
        &["mix: its beginning was cut off"],
    );
}

#[test]
fn a_file_that_is_no_audio_is_refused_as_such() {
    folder_with(&chunk(b"MThd", &[0; 6])).refuse(SEPARATE, &["cannot read mix: it is not a WAV"]);
}

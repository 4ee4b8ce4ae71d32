//! Each container and codec gives the right samples at the right time, or is refused by its name.

use untutti::{Audio, fuzzing};

use crate::sounds::{as_mix, assert_refused, chirp, chirps_db, find, fixture, fixtures};
use crate::support::{Folder, assert_close, assert_says, printed};

/// One sample early or late scores less at 16 kHz, and four at 48 kHz.
const ALIGNED_DB: f64 = 15.0;

#[test]
fn lossless_sound_is_read_exactly_in_any_container_depth_and_byte_order() {
    for name in fixtures("lossless") {
        let (mix, warnings) = as_mix(&fixture(&name));
        let step = if name.contains("8.") {
            1.0 / 128.0
        } else {
            1.0 / 32_768.0
        };
        assert_eq!((mix.channels.len(), &*warnings), (2, ""), "{name}");
        for (channel, samples) in mix.channels.iter().enumerate() {
            assert_close(samples, &chirp(channel, mix.sample_rate_hz, 0.01), step);
        }
    }
}

#[test]
fn a_delay_is_removed_with_a_warning_only_where_it_is_not_stated() {
    for (folder, warns) in [("stated", false), ("unstated", true)] {
        for name in fixtures(folder) {
            let (mix, warnings) = as_mix(&fixture(&name));
            let score_db = chirps_db(&mix, 0, 0.24);
            assert!(score_db > ALIGNED_DB, "{name} scores {score_db} dB");
            assert_eq!(
                warnings.starts_with("it does not state its encoder delay"),
                warns,
                "{name}"
            );
            assert_eq!(
                warnings.lines().count(),
                usize::from(warns),
                "{name}: {warnings}"
            );
        }
    }
}

#[test]
fn opus_keeps_its_length_and_takes_its_headers_gain() {
    for name in ["stated/opus.opus", "stated/opus.mp4"] {
        assert_eq!(as_mix(&fixture(name)).0.samples(), 12_000, "{name}");
    }
    let mut file = fixture("stated/opus.webm");
    let plain = as_mix(&file).0.channels.concat();
    let gain = find(&file, b"OpusHead") + 16;
    file[gain..gain + 2].copy_from_slice(&(-20 * 256i16).to_le_bytes());
    let tenth = Vec::from_iter(plain.iter().map(|sample| sample / 10.0));
    assert_close(&as_mix(&file).0.channels.concat(), &tenth, 1e-5);
}

#[test]
fn sound_that_starts_late_stays_in_step_with_its_picture() {
    for name in fixtures("late") {
        let (mix, warnings) = as_mix(&fixture(&name));
        // Timestamps are in milliseconds, which are 16 samples.
        let best_db = (7_984..=8_016)
            .map(|start| chirps_db(&mix, start, 0.24))
            .fold(0.0, f64::max);
        assert!(best_db > ALIGNED_DB, "{name} scores {best_db} dB");
        assert_eq!(mix.channels[0][..6_000], [0.0; 6_000], "{name}");
        assert_says(&warnings, &["its sound starts 0.", "after its picture"]);
    }
}

#[test]
fn a_gap_in_the_sound_becomes_silence() {
    let (mix, warnings) = as_mix(&fixture("odd/gap.mkv"));
    let mut expected = chirp(0, 16_000, 0.25);
    expected.splice(1_600..1_600, [0.0; 4_000]);
    assert_close(&mix.channels[0], &expected, 1e-4);
    assert_says(&warnings, &["its sound has gaps, the first at 0:00.1"]);
}

#[test]
fn further_sound_tracks_are_pointed_out() {
    assert_says(
        &as_mix(&fixture("odd/two-tracks.mov")).1,
        &["it has 2 sound tracks"],
    );
}

#[test]
fn what_is_not_read_is_refused_by_its_name() {
    for (name, kind) in [
        ("wmav2.wma", "Windows Media (WMA or WMV)"),
        ("wavpack.wv", "WavPack"),
        ("ac3.ac3", ": AC-3"),
        ("ac3.mkv", ": AC-3"),
        ("ac3.wav", ": AC-3 in a WAV file"),
        ("eac3.mp4", "E-AC-3"),
        ("pcm_s16be.au", "Sun audio (AU)"),
        ("libspeex.ogg", "Speex"),
        ("pcm_u8.mkv", "PCM of this depth in a Matroska file"),
        ("pcm_alaw.mkv", "Windows codec in a Matroska file"),
        ("libopus.caf", "Opus in a CAF file"),
        ("flac.caf", "FLAC in a CAF file"),
        ("libvorbis.mp4", "Vorbis in an MP4 file"),
        ("libmp3lame.avi", "AVI"),
        ("aac.ts", "transport stream (TS or MTS)"),
    ] {
        assert_refused(
            &fixture(&format!("refused/{name}")),
            &format!("{kind} is not supported"),
        );
    }
}

#[test]
fn a_file_that_is_cut_short_or_has_lost_a_page_is_refused() {
    for name in [
        "stated/opus.opus",
        "stated/opus.webm",
        "stated/hevc.mp4",
        "lossless/s24be.caf",
    ] {
        let whole = fixture(name);
        assert_refused(&whole[..whole.len() * 7 / 10], "cut short");
    }
    let whole = fixture("stated/opus.opus");
    let pages =
        Vec::from_iter((0..whole.len()).filter(|&start| whole[start..].starts_with(b"OggS")));
    // The first two pages hold the headers, and the third may be missed with a warning.
    for page in pages[3..].windows(2) {
        assert_refused(&[&whole[..page[0]], &whole[page[1]..]].concat(), "missing");
    }
}

#[test]
fn a_matroska_file_that_ends_before_its_stated_length_draws_a_warning() {
    let mut file = fixture("stated/opus.webm");
    let duration = find(&file, b"\x44\x89\x88") + 3;
    file[duration..duration + 8].copy_from_slice(&5_000f64.to_be_bytes());
    assert_says(
        &as_mix(&file).1,
        &["its header promises 0:05.0, but it is cut short"],
    );
}

#[test]
fn no_wrong_byte_makes_the_readers_of_headers_panic() {
    let folder = Folder::new();
    let is_caf_read = |bytes: &[u8]| {
        folder.write("mix", bytes);
        let refusal = Audio::read(&folder.path("mix"))
            .err()
            .map(|error| format!("{error:#}"));
        assert!(
            !refusal
                .as_ref()
                .is_some_and(|text| text.contains("decoder failed"))
        );
        refusal.is_none()
    };
    for (name, is_read) in [
        ("lossless/s8.caf", &is_caf_read as &dyn Fn(&[u8]) -> bool),
        ("lossless/s24le.mov", &|bytes| fuzzing::mp4(bytes).is_ok()),
        ("lossless/fragments.mov", &|bytes| {
            fuzzing::mp4(bytes).is_ok()
        }),
        ("lossless/s24le.w64", &|bytes| fuzzing::wav(bytes).is_ok()),
    ] {
        let whole = fixture(name);
        let changes = (0..whole.len()).flat_map(|index| [(index, 0), (index, 0xff)]);
        let changed =
            changes.map(|(index, byte)| [&whole[..index], &[byte], &whole[index + 1..]].concat());
        let refusals = changed.filter(|bytes| !is_read(bytes)).count();
        assert!((1..whole.len()).contains(&refusals), "{name}");
    }
}

#[test]
fn a_panic_in_symphonia_is_a_plain_error() {
    let mut file = fixture("lossless/fragments.mov");
    // The top byte of the position of the fragment's samples.
    let position = find(&file, b"tfhd") + 12;
    file[position] = 0xff;
    let folder = Folder::new();
    folder.write("mix", file);
    let said = printed(&mut folder.command("separate mix --auto 1 --out out"), 1);
    assert!(
        said.starts_with("error: cannot read mix: it is damaged"),
        "{said}"
    );
}

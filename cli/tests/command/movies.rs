//! MP4 and MOV files with what FFmpeg does not write: cuts, and other descriptions of the sound.

use crate::sounds::{as_mix, assert_refused, chirp, find, fixture};
use crate::support::{assert_close, assert_says};

/// Of 80 samples at 8 kHz, with a timescale of 1 kHz for the movie. Its index comes last.
const MOVIE: &str = "lossless/s24le.mov";
const DESCRIPTION_PATH: [&[u8]; 7] = [
    b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"in24",
];
const EMPTY_EDIT: u32 = u32::MAX;

fn sized(name: &[u8], body: &[u8]) -> Vec<u8> {
    [&(body.len() as u32 + 8).to_be_bytes(), name, body].concat()
}

/// Replaces the last box of the path, and corrects the sizes of those around it.
fn replace(mut file: Vec<u8>, path: &[&[u8]], new: &[u8]) -> Vec<u8> {
    let starts = Vec::from_iter(path.iter().map(|name| find(&file, name) - 4));
    let size = |file: &[u8], start: usize| {
        u32::from_be_bytes(*file[start..].first_chunk().unwrap()) as usize
    };
    let (&start, parents) = starts.split_last().unwrap();
    let old_bytes = size(&file, start);
    for &parent in parents {
        let bytes = (size(&file, parent) + new.len() - old_bytes) as u32;
        file[parent..parent + 4].copy_from_slice(&bytes.to_be_bytes());
    }
    file.splice(start..start + old_bytes, new.iter().copied());
    file
}

/// Each edit is a length in milliseconds and a start in samples.
fn edited(edits: &[[u32; 2]]) -> Vec<u8> {
    let entries = edits
        .iter()
        .flat_map(|&[length, start]| [length, start, 1 << 16]);
    let words = [0, edits.len() as u32].into_iter().chain(entries);
    let list = sized(b"elst", &Vec::from_iter(words.flat_map(u32::to_be_bytes)));
    replace(fixture(MOVIE), &[b"moov", b"trak", b"edts", b"elst"], &list)
}

/// The first version of a description, for stereo of 24 bits at 8 kHz.
fn description(name: &[u8], children: &[u8]) -> Vec<u8> {
    let fields = [0, 1, 0, 0, 0x2_0018, 0, 8_000 << 16].map(u32::to_be_bytes);
    sized(name, &[fields.as_flattened(), children].concat())
}

#[track_caller]
fn assert_reads_as_the_original(file: &[u8]) {
    assert_eq!(as_mix(file), as_mix(&fixture(MOVIE)));
}

#[test]
fn cuts_and_pauses_in_an_edit_list_are_followed() {
    let whole = chirp(0, 8_000, 0.01);
    let (mix, warnings) = as_mix(&edited(&[[2, 8], [3, EMPTY_EDIT], [3, 40]]));
    assert_close(
        &mix.channels[0],
        &[&whole[8..24], &[0.0; 24], &whole[40..64]].concat(),
        1e-6,
    );
    assert_eq!(warnings, "");
}

#[test]
fn hours_of_silence_count_as_damage() {
    assert_refused(
        &edited(&[[4_000_000, EMPTY_EDIT], [8, 0]]),
        "more than an hour without sound",
    );
}

#[test]
fn an_edit_list_that_goes_back_is_pointed_out() {
    let (mix, warnings) = as_mix(&edited(&[[8, 0], [8, 0]]));
    assert_close(&mix.channels[0], &chirp(0, 8_000, 0.01), 1e-6);
    assert_says(&warnings, &["its edit list reorders the sound"]);
}

#[test]
fn the_iso_and_the_old_descriptions_of_uncompressed_sound_are_read() {
    let little_24_bits = sized(b"pcmC", &[0, 0, 0, 0, 1, 24]);
    for entry in [
        description(b"ipcm", &little_24_bits),
        description(b"sowt", &[]),
    ] {
        assert_reads_as_the_original(&replace(fixture(MOVIE), &DESCRIPTION_PATH, &entry));
    }
    let big = description(b"ipcm", &sized(b"pcmC", &[0, 0, 0, 0, 0, 24]));
    assert_reads_as_the_original(&replace(
        fixture("lossless/s24be.mov"),
        &DESCRIPTION_PATH,
        &big,
    ));
}

#[test]
fn a_sample_size_of_one_stands_for_the_real_size() {
    let mut file = fixture(MOVIE);
    let size = find(&file, b"stsz") + 8;
    file[size..size + 4].copy_from_slice(&1u32.to_be_bytes());
    assert_reads_as_the_original(&file);
}

#[test]
fn a_broken_picture_track_or_tag_does_not_keep_the_sound_from_being_read() {
    for name in ["stated/hevc.mp4", "stated/hevc-fragments.mp4"] {
        let mut file = fixture(name);
        let expected = as_mix(&file);
        for word in [b"hvcC", b"meta"] {
            let start = find(&file, word) + 4;
            file[start..start + 8].fill(0xff);
        }
        assert_eq!(as_mix(&file), expected, "{name}");
    }
}

#[test]
fn a_list_of_thousands_of_edits_is_followed_to_its_end() {
    let pauses = [[0, u32::MAX]].repeat(12_000);
    let (long, short) = ([&pauses[..], &[[100, 0]]].concat(), [[100, 0]]);
    assert_eq!(
        as_mix(&edited(&long)).0.channels,
        as_mix(&edited(&short)).0.channels
    );
}

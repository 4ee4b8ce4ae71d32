//! The fixtures, and the chirps that `fixtures/make-kinds.sh` puts in them.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use untutti::{Audio, sdr_db};

use crate::support::Folder;

fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixture_path(name)).unwrap()
}

/// The names of the fixtures in a folder, of which there are some.
pub fn fixtures(folder: &str) -> Vec<String> {
    let entries = fixture_path(folder).read_dir().unwrap();
    let names = Vec::from_iter(
        entries.map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display())),
    );
    assert!(!names.is_empty());
    names
}

/// Each channel starts at a pitch of its own.
pub fn chirp(channel: usize, rate_hz: u32, seconds: f64) -> Vec<f32> {
    let sample = |index: usize| {
        let time = index as f64 / f64::from(rate_hz);
        (0.1 * (TAU * (200.0 + 170.0 * channel as f64 + 1_500.0 * time) * time).sin()) as f32
    };
    (0..(seconds * f64::from(rate_hz)).round() as usize)
        .map(sample)
        .collect()
}

/// How well the audio matches `seconds` of its chirps, from its sample `start` on.
pub fn chirps_db(audio: &Audio, start: usize, seconds: f64) -> f64 {
    let expected =
        (0..audio.channels.len()).map(|channel| chirp(channel, audio.sample_rate_hz, seconds));
    let found = audio
        .channels
        .iter()
        .map(|channel| channel[start..].to_vec());
    sdr_db(&Vec::from_iter(expected), &Vec::from_iter(found))
}

/// Separates a file by no notes at all. Returns the rest, which is then the mix as the command
/// read it, and the warnings about the file.
#[track_caller]
pub fn as_mix(bytes: &[u8]) -> (Audio, String) {
    let folder = Folder::new();
    folder.write("mix", bytes);
    folder.write("guide.mid", crate::smf::file(&[&[]]));
    let said = folder.run("separate mix --midi guide.mid --out out");
    let warnings = said
        .lines()
        .filter_map(|line| line.strip_prefix("warning: mix: "));
    (
        folder.read_wav("out/rest.wav"),
        Vec::from_iter(warnings).join("\n"),
    )
}

#[track_caller]
pub fn assert_refused(bytes: &[u8], cause: &str) {
    let folder = Folder::new();
    folder.write("mix", bytes);
    folder.refuse(
        "separate mix --auto 1 --out out",
        &["cannot read mix", cause],
    );
}

/// Where a word first occurs.
#[track_caller]
pub fn find(bytes: &[u8], word: &[u8]) -> usize {
    bytes
        .windows(word.len())
        .position(|window| window == word)
        .unwrap()
}

//! A loaded score gives the command's samples, whatever its file does.

#[allow(dead_code, reason = "the command's tests use the rest")]
#[path = "../../../cli/tests/command/smf.rs"]
mod smf;

use std::path::Path;

use serde_json::{Value, json};
use untutti::Audio;
use untutti_tests::*;

use crate::command_line::{float_wav, untutti};
use crate::material::*;
use smf::{Step, file};

/// Names a folder of further MIDI files to compare.
const FOLDER_VARIABLE: &str = "UNTUTTI_MIDI_FIXTURES";

/// The command's flags, and the same for the plugin.
struct Reading {
    flags: &'static str,
    params: Value,
    by_track: bool,
}

impl Reading {
    fn plain() -> Self {
        Self::with("--parts-by channel", json!({}))
    }

    fn with(flags: &'static str, params: Value) -> Self {
        Self {
            flags,
            params,
            by_track: flags.contains("by track"),
        }
    }

    /// Returns whether any part had sound.
    fn compare(&self, name: &str, bytes: &[u8], take: &Take) -> bool {
        println!("{name}, {}", self.flags);
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(
            folder.path().join("mix.wav"),
            float_wav(take.sample_rate_hz, &take.mix),
        )
        .unwrap();
        std::fs::write(folder.path().join("guide.mid"), bytes).unwrap();
        let words = format!("separate mix.wav --midi guide.mid --out out {}", self.flags);
        untutti(folder.path(), &words);
        let read = |stem: &str| {
            let path = folder.path().join(format!("out/{stem}.wav"));
            path.exists().then(|| Audio::read(&path).unwrap().channels)
        };
        let mut score = score_field(bytes);
        score["sheet"]["by_track"] = json!(self.by_track);
        let rest = read("rest").unwrap();
        for mut host in both_hosts() {
            assert!(host.load_state(&score_state(&score, self.params.clone())));
            let recording = take.bounce(&mut *host);
            assert_same(recording.rest(), &rest, ROUNDING);
            for number in 1..OUTPUT_BUSES - 1 {
                if let Some(part) = read(&format!("part-{number}")) {
                    assert_same(recording.part(number), &part, ROUNDING);
                }
            }
        }
        rest != take.mix
    }
}

/// Near the quartet's first chord. At 97 ticks to the beat, no time is a round one.
fn fixtures() -> Vec<(&'static str, Vec<u8>, Reading)> {
    let pedals: &[Step] = &[
        (7, &[0x90, 48, 90]),
        (30, &[0xb0, 66, 127]),
        (5, &[0x90, 64, 70]),
        (20, &[0x80, 48, 0]),
        (20, &[0x80, 64, 0]),
        (9, &[0xb0, 64, 127]),
        (3, &[0x90, 67, 80]),
        (20, &[0x90, 67, 60]),
        (9, &[0x80, 67, 0]),
        (9, &[0x80, 67, 0]),
        (40, &[0xb0, 66, 0]),
    ];
    let tunings: &[Step] = &[
        (0, b"\xf0\x07\x7f\x7f\x04\x03\0\x44\xf7"),
        (0, &[0xb1, 101, 0]),
        (0, &[100, 2]),
        (0, &[6, 62]),
        (0, &[100, 1]),
        (0, &[6, 60]),
        (0, &[38, 77]),
        (11, &[0x91, 62, 90]),
        (50, &[0xe1, 3, 66]),
        (1, &[0xe1, 9, 68]),
        (40, &[0xb1, 6, 66]),
        (40, &[0xb1, 121, 0]),
        (40, &[0xb1, 123, 0]),
    ];
    let zone: &[Step] = &[
        (0, &[0xb0, 101, 0]),
        (0, &[100, 6]),
        (0, &[6, 15]),
        (3, &[0x92, 59, 90]),
        (0, &[0xe2, 40, 65]),
        (9, &[0x99, 48, 90]),
        (50, &[0xe0, 0, 66]),
        (0, &[0xb0, 64, 127]),
        (20, &[0x82, 59, 0]),
        (5, &[0xe2, 0, 20]),
        (70, &[0xb0, 120, 0]),
    ];
    let timed = |tracks: &[&[Step]]| {
        let mut bytes = file(tracks);
        bytes[12..14].copy_from_slice(&97u16.to_be_bytes());
        bytes
    };
    let choice = |name: &str, value: &str| json!({ name: { "string": value } });
    let spanning = [pedals, tunings].concat();
    let piano = Reading::with("--instrument piano", choice("instrument", "piano"));
    let mpe = Reading::with("--parts-by mpe", choice("parts_by", "mpe"));
    let voice = Reading::with("--parts-by voice", choice("parts_by", "voice"));
    let by_track = Reading::with("--parts-by track", json!({}));
    let early = json!({ "guide_delay": { "f32": -60.0 }, "bend_range": { "f32": 5.0 } });
    let early = Reading::with("--guide-delay -60 --bend-range 5", early);
    vec![
        (
            "pedals and tunings",
            timed(&[pedals, tunings]),
            Reading::plain(),
        ),
        ("pedals and tunings", timed(&[pedals, tunings]), early),
        ("two hands", timed(&[pedals, &pedals[2..5]]), piano),
        ("a zone", timed(&[zone]), mpe),
        ("unisons", timed(&[pedals]), voice),
        (
            "a track on two channels",
            timed(&[&spanning, tunings]),
            by_track,
        ),
        (
            "seventeen tracks",
            timed(&[&pedals[..4]; 17]),
            Reading::plain(),
        ),
    ]
}

#[test]
fn a_loaded_score_gives_the_commands_samples() {
    let take = unguided(quartet(2));
    for (name, bytes, reading) in fixtures() {
        assert!(reading.compare(name, &bytes, &take));
    }
}

#[test]
#[ignore = "needs a folder of MIDI files"]
fn so_does_every_file_of_a_folder() {
    let (folder, take) = (
        std::env::var(FOLDER_VARIABLE).unwrap(),
        unguided(quartet(4)),
    );
    let mut heard = 0;
    for entry in Path::new(&folder).read_dir().unwrap() {
        let path = entry.unwrap().path();
        let (name, bytes) = (path.display().to_string(), std::fs::read(&path).unwrap());
        heard += usize::from(Reading::plain().compare(&name, &bytes, &take));
    }
    println!("{heard} of them had notes in that time");
    assert!(heard > 0);
}

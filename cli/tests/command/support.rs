//! A scratch folder to run the command in, and simple sounds.

use std::f32::consts::TAU;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;
use untutti::{Audio, Case};
use untutti_engine::semitones_to_hz;

/// Low, to keep the tests quick.
pub const RATE_HZ: u32 = 16_000;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a second of A3 as `mix.wav`, and its note as `guide.mid`.
    pub fn with_one_note() -> Self {
        let folder = Self::new();
        folder.write_wav("mix.wav", RATE_HZ, &[tone(57, 0.0, 1.0, RATE_HZ)]);
        folder.write("guide.mid", crate::smf::of_notes(&[(0, 57, 0, 1_000)]));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn write_wav(&self, name: &str, sample_rate: u32, channels: &[Vec<f32>]) {
        let spec = hound::WavSpec {
            channels: channels.len() as u16,
            sample_rate,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        for index in 0..channels[0].len() {
            channels
                .iter()
                .for_each(|channel| writer.write_sample(channel[index]).unwrap());
        }
        writer.finalize().unwrap();
    }

    /// Reads 32-bit floats, with a reader that is not the command's own.
    pub fn read_wav(&self, name: &str) -> Audio {
        let reader = hound::WavReader::open(self.path(name)).unwrap();
        let (sample_rate_hz, count) = (
            reader.spec().sample_rate,
            usize::from(reader.spec().channels),
        );
        let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
        let channel = |index| samples.iter().copied().skip(index).step_by(count).collect();
        Audio {
            sample_rate_hz,
            channels: (0..count).map(channel).collect(),
        }
    }

    /// The sorted names in a subfolder, hidden ones too.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = self.path(name).read_dir().into_iter().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn case(&self) -> Case {
        Case::load(self.0.path()).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_untutti"));
        command.current_dir(self.0.path()).args(words.split(' '));
        command
    }

    /// Expects success, and returns all that was printed.
    #[track_caller]
    pub fn run(&self, words: &str) -> String {
        printed(&mut self.command(words), 0)
    }

    /// Expects an error that says all of `phrases`.
    #[track_caller]
    pub fn refuse(&self, words: &str, phrases: &[&str]) {
        assert_says(&printed(&mut self.command(words), 1), phrases);
    }
}

#[track_caller]
pub fn printed(command: &mut Command, status: i32) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}

#[track_caller]
pub fn assert_close(found: &[f32], expected: &[f32], tolerance: f32) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance,
            "{found} is not {expected} at {index}"
        );
    }
}

/// Silence, and then a key with six harmonics until the end.
pub fn tone(key: u8, start_seconds: f32, end_seconds: f32, rate_hz: u32) -> Vec<f32> {
    let sample = |index: usize| {
        let seconds = (index as f32 / rate_hz as f32 - start_seconds).max(0.0);
        let phase = TAU * (semitones_to_hz(key.into()) * seconds).fract();
        (1..=6)
            .map(|number| 0.2 * (number as f32 * phase).sin() / number as f32)
            .sum()
    };
    (0..(end_seconds * rate_hz as f32) as usize)
        .map(sample)
        .collect()
}

/// As long as the longest.
pub fn sum<'a>(signals: impl IntoIterator<Item = &'a Vec<f32>>) -> Vec<f32> {
    signals.into_iter().fold(Vec::new(), |mut sum, signal| {
        sum.resize(sum.len().max(signal.len()), 0.0);
        sum.iter_mut()
            .zip(signal)
            .for_each(|(sum, sample)| *sum += sample);
        sum
    })
}

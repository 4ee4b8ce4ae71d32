//! An editor that can load scores, and to which a melody can be played.

use std::f32::consts::TAU;
use std::path::PathBuf;
use std::time::Duration;

use egui::Key;
use nice_plug::prelude::Transport;
use tempfile::TempDir;
use untutti_engine::{Config, Mode, semitones_to_hz};

use super::rig::Rig;
use crate::editor::{Tap, size};
use crate::processor::{Audio, Processor};
use crate::score::{Follower, ScoreWorker};

const RATE_HZ: u32 = 8_000;
const BLOCK_SAMPLES: usize = 1_000;
/// A minute or more, so that only something that never happens fails a test.
pub const MOST_WAITS: usize = 6_000;
pub const MELODY: [u8; 16] = [
    60, 64, 67, 65, 72, 71, 62, 69, 59, 66, 70, 61, 68, 73, 63, 57,
];

/// The editor with a worker, an audio thread's parts, and a folder.
pub struct Studio {
    pub rig: Rig,
    follower: Follower,
    processor: Processor,
    pub folder: TempDir,
    _score_worker: ScoreWorker,
}

impl Studio {
    pub fn new() -> Self {
        let rig = Rig::open(Tap::default(), size::SMALLEST);
        let config = Config {
            sample_rate_hz: RATE_HZ,
            channels: 1,
            mode: Mode::Studio,
        };
        Self {
            follower: Follower::new(&rig.params.score),
            processor: Processor::new(config).unwrap(),
            folder: tempfile::tempdir().unwrap(),
            _score_worker: ScoreWorker::spawn(rig.params.clone()),
            rig,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    #[track_caller]
    pub fn await_status(&mut self, beginning: &str) {
        let came = (0..MOST_WAITS).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            self.rig.harness.step();
            self.rig.read("Status").starts_with(beginning)
        });
        assert!(came, "{}", self.rig.read("Status"));
        self.rig.settle();
    }

    /// Goes to the folder in the file dialog that is open.
    pub fn browse(&mut self) {
        self.rig.click("Path");
        (self.rig.harness).key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        let path = self.folder.path().display().to_string();
        self.rig.harness.event(egui::Event::Text(path));
        self.rig.harness.key_press(Key::Enter);
        self.rig.settle();
    }

    pub fn load(&mut self, name: &str, bytes: &[u8], status: &str) {
        std::fs::write(self.path(name), bytes).unwrap();
        self.rig.click("Load score…");
        self.browse();
        self.rig.click(name);
        self.await_status(status);
    }

    pub fn save(&mut self) {
        self.rig.click("Save notes…");
        self.browse();
        self.answer("Save");
    }

    /// A dialog that changes its size takes a few frames to come to the middle again.
    pub fn answer(&mut self, button: &str) {
        self.rig.click(button);
        self.rig.settle();
    }

    /// The melody at a note every half second, from `start_seconds` of the timeline on.
    pub fn play(&mut self, start_seconds: i64) {
        let note = |key: u8| {
            let cycles = semitones_to_hz(key.into()) / RATE_HZ as f32;
            (0..RATE_HZ / 2).map(move |index| {
                let phase = TAU * (cycles * index as f32).fract();
                [1.0, 2.0, 3.0, 4.0]
                    .map(|it: f32| 0.1 * (it * phase).sin() / it)
                    .iter()
                    .sum()
            })
        };
        let mut sound: Vec<f32> = MELODY.into_iter().flat_map(note).collect();
        let mut sample = start_seconds * i64::from(RATE_HZ);
        for block in sound.chunks_mut(BLOCK_SAMPLES) {
            self.process(block, Some(sample));
            sample += BLOCK_SAMPLES as i64;
        }
        self.rig.harness.step();
    }

    pub fn stop(&mut self) {
        self.process(&mut [0.0], None);
    }

    pub fn process(&mut self, block: &mut [f32], sample: Option<i64>) {
        let mut transport = Transport::new(RATE_HZ as f32);
        (transport.playing, transport.pos_samples) = (sample.is_some(), sample);
        let (params, samples, processor) = (&self.rig.params, block.len(), &mut self.processor);
        (self.follower).begin_block(
            processor,
            &transport,
            &[&mut *block],
            samples,
            &params.settings(),
        );
        processor.control(params);
        let audio = &mut Audio {
            main: &mut [block],
            sidechain: &[],
            extra_outputs: &mut [],
        };
        (self.follower).play(processor, audio, 0..samples, &mut self.rig.tap);
    }
}

//! An engine that learns from tones, for the tests of all that shows or moves what it has learned.

use std::f32::consts::TAU;

use untutti_engine::{Config, Event, Mode, semitones_to_hz};

use super::{Knowledge, Learner};
use crate::processor::{Audio, Processor};

const RATE_HZ: u32 = 8_000;
const KEY: u8 = 57;

pub struct Pupil {
    knowledge: Knowledge,
    learner: Learner,
    processor: Processor,
}

impl Pupil {
    pub fn new(knowledge: &Knowledge) -> Self {
        let config = Config {
            sample_rate_hz: RATE_HZ,
            channels: 1,
            mode: Mode::Studio,
        };
        Self {
            knowledge: knowledge.clone(),
            learner: Learner::new(knowledge),
            processor: Processor::new(config).unwrap(),
        }
    }

    /// Starts, and plays one note of the part with this number.
    pub fn play(&mut self, part_number: u8, seconds: u32) {
        self.learner.follow(&mut self.processor);
        self.learner.begin_playing();
        self.processor.reset();
        self.processor.send(Event::NoteOn {
            channel: part_number - 1,
            key: KEY,
            velocity: 0.8,
            voice_id: None,
        });
        let cycles = semitones_to_hz(KEY.into()) / RATE_HZ as f32;
        let sample = |index: u32| {
            let phase = TAU * (cycles * index as f32).fract();
            0.1 * (phase.sin() + (2.0 * phase).sin() / 2.0 + (3.0 * phase).sin() / 3.0)
        };
        let mut sound = Vec::from_iter((0..seconds * RATE_HZ).map(sample));
        let samples = sound.len();
        let audio = &mut Audio {
            main: &mut [&mut sound],
            sidechain: &[],
            extra_outputs: &mut [],
        };
        self.processor.play(audio, 0..samples, &mut self.learner);
    }

    pub fn stop(&mut self) {
        self.learner.hand_in(&self.processor);
        self.learner.begin_playing();
        self.knowledge.take_lessons_in();
    }
}

fn learning() -> (Knowledge, Pupil) {
    let knowledge = Knowledge::new(Default::default());
    knowledge.set_learning(true);
    let pupil = Pupil::new(&knowledge);
    (knowledge, pupil)
}

fn is_empty(knowledge: &Knowledge) -> bool {
    knowledge.contents().offer.profile.is_empty()
}

#[test]
fn turning_learn_off_takes_in_what_has_played() {
    let (knowledge, mut pupil) = learning();
    pupil.play(1, 2);
    knowledge.set_learning(false);
    pupil.learner.follow(&mut pupil.processor);
    knowledge.take_lessons_in();
    assert!(!is_empty(&knowledge));
}

#[test]
fn nothing_is_learned_from_before_a_forgetting_or_from_notes_that_await_their_fit() {
    let (knowledge, mut pupil) = learning();
    pupil.play(1, 2);
    knowledge.forget(|_| true);
    pupil.stop();
    assert!(is_empty(&knowledge));

    pupil.play(1, 2);
    for passes in [true, false] {
        pupil.processor.let_pass(passes);
        pupil.learner.follow(&mut pupil.processor);
    }
    pupil.stop();
    assert!(is_empty(&knowledge));

    pupil.play(1, 2);
    pupil.stop();
    assert!(!is_empty(&knowledge));
}

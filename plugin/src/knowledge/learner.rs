//! The profile on the audio thread. Once it is made, nothing here allocates, frees or waits.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use untutti_engine::{FrameReport, Observer, Part};

use super::Knowledge;
use super::bridge::{Bridge, Offer};
use crate::processor::Processor;
use crate::worker::Worker;

/// Less than this is the ring of the last notes after a stop, and no playing.
const LEAST_NEWS_SECONDS: f32 = 0.5;

/// Gives the engine its profile, and hands in what it learns.
pub struct Learner {
    bridge: Arc<Bridge>,
    own: Offer,
    is_learning: bool,
    playing: Playing,
    /// Takes the lessons in. Without it, they wait until the project is saved or activated.
    worker: Option<Worker>,
}

/// What has happened since the engine last forgot. Arrays are by [`Part::index`].
#[derive(Default)]
struct Playing {
    heard_seconds: [f32; Part::COUNT],
    /// As much of that as was handed in, or was heard with Learn off.
    settled_seconds: [f32; Part::COUNT],
    has_started_cold: [bool; Part::COUNT],
    /// The engine was given notes that did not yet line up.
    is_spoiled: bool,
}

impl Learner {
    pub fn new(knowledge: &Knowledge) -> Self {
        let store = knowledge.clone();
        Self {
            bridge: knowledge.bridge().clone(),
            own: Offer::default(),
            is_learning: false,
            playing: Playing::default(),
            worker: Worker::spawn("untutti-learn", move || store.take_lessons_in()),
        }
    }

    /// For a new engine, which has no profile to drop.
    pub fn equip(&mut self, processor: &mut Processor) {
        self.bridge.swap_offer(&mut self.own, |_| {});
        processor.set_profile(self.own.profile.clone());
        self.begin_playing();
    }

    /// Follows the store, before each block. Returns whether the engine must drop its adaptation,
    /// which is of parts that have since been forgotten or renumbered.
    pub fn follow(&mut self, processor: &mut Processor) -> bool {
        let edition = self.own.edition;
        (self.bridge).swap_offer(&mut self.own, |new| processor.set_profile(new.clone()));
        let is_void = self.own.edition != edition;
        if is_void {
            self.begin_playing();
        }
        self.playing.is_spoiled |= processor.passes();
        let is_learning = self.bridge.is_learning();
        if self.is_learning && !is_learning {
            self.hand_in(processor);
        }
        self.is_learning = is_learning;
        processor.set_learning(is_learning);
        is_void
    }

    /// For a stop, and for before the engine forgets or goes.
    pub fn hand_in(&mut self, processor: &Processor) {
        if Part::all().any(|part| self.has_news(part))
            && !processor.faulted()
            && !processor.passes()
            && let Some(mut lesson) = self.bridge.blank_lessons.pop()
        {
            processor.copy_lesson(&mut lesson);
            // There are more slots than lessons.
            let _ = self.bridge.filled_lessons.push((lesson, self.own.edition));
            self.playing.settled_seconds = self.playing.heard_seconds;
            self.worker.iter().for_each(Worker::wake);
        }
    }

    /// For when the engine forgets.
    pub fn begin_playing(&mut self) {
        self.playing = Playing::default();
        (self.bridge.pending_seconds.iter()).for_each(|seconds| seconds.store(0.0, SeqCst));
    }

    fn has_news(&self, part: Part) -> bool {
        let known_seconds = self.own.profile.heard_seconds(part);
        let old_seconds = self.playing.settled_seconds[part.index()].max(known_seconds);
        !self.playing.is_spoiled
            && self.playing.heard_seconds[part.index()] >= old_seconds + LEAST_NEWS_SECONDS
    }
}

impl Observer for Learner {
    fn frame(&mut self, report: &FrameReport<'_>) {
        for part in Part::all() {
            let (index, playing) = (part.index(), &mut self.playing);
            let seconds = report.heard_seconds[index].unwrap_or(0.0);
            playing.heard_seconds[index] = seconds;
            let settled_seconds = &mut playing.settled_seconds[index];
            if !self.is_learning || seconds < *settled_seconds {
                *settled_seconds = seconds;
            }
            let is_cold =
                seconds >= LEAST_NEWS_SECONDS && self.own.profile.heard_seconds(part) == 0.0;
            if is_cold && !std::mem::replace(&mut playing.has_started_cold[index], true) {
                self.bridge.cold_starts[index].fetch_add(1, SeqCst);
            }
            let pending_seconds = if self.has_news(part) { seconds } else { 0.0 };
            self.bridge.pending_seconds[index].store(pending_seconds, SeqCst);
        }
    }
}

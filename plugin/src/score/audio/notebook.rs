//! Notes down what the listener hears, by the timeline.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use untutti_engine::{FrameReport, Observer};
use untutti_score::{HeardNote, POSITION_TOLERANCE_SECONDS, Transcriber};

use crate::processor::Processor;
use crate::score::bridge::{Bridge, Hearing};

/// An unbroken stretch of the timeline. Samples are on the engine's clock.
#[derive(Clone, Copy)]
struct Run {
    first_sample: i64,
    end_sample: i64,
    /// From the engine's clock to the timeline.
    offset_samples: i64,
    sample_rate_hz: f64,
}

impl Run {
    fn seconds(&self, sample: i64) -> f64 {
        (sample.max(self.first_sample) + self.offset_samples) as f64 / self.sample_rate_hz
    }
}

pub struct Notebook {
    bridge: Arc<Bridge>,
    run: Option<Run>,
    transcriber: Transcriber,
}

impl Notebook {
    pub fn new(bridge: Arc<Bridge>) -> Self {
        Self {
            bridge,
            run: None,
            transcriber: Transcriber::default(),
        }
    }

    pub fn begin_playback(&mut self) {
        self.bridge.send_hearing(Hearing::Playback);
        self.bridge.has_heard_notes.store(false, SeqCst);
    }

    /// The engine's next `samples` lie at `sample` of the timeline.
    pub fn follow(&mut self, sample: i64, samples: usize, processor: &Processor) {
        let now = processor.clock_samples();
        let fresh = Run {
            first_sample: now,
            end_sample: now,
            offset_samples: sample - now,
            sample_rate_hz: processor.config().sample_rate_hz.into(),
        };
        let is_broken = |run: Run| {
            let drift_seconds = run.seconds(now) - fresh.seconds(now);
            run.end_sample != now || drift_seconds.abs() > POSITION_TOLERANCE_SECONDS
        };
        if self.run.is_some_and(is_broken) {
            self.end_run();
        }
        self.run.get_or_insert(fresh).end_sample += samples as i64;
    }

    pub fn end_run(&mut self) {
        if let Some(run) = self.run.take() {
            let send = &mut |note| send(&self.bridge, note);
            self.transcriber.finish(&|sample| run.seconds(sample), send);
            let seconds = run.seconds(run.first_sample)..run.seconds(run.end_sample);
            self.bridge.send_hearing(Hearing::Run(seconds));
        }
    }
}

impl Observer for Notebook {
    fn frame(&mut self, frame: &FrameReport<'_>) {
        let Some(run) = self.run else { return };
        let send = &mut |note| send(&self.bridge, note);
        (self.transcriber).frame(frame, &|sample| run.seconds(sample), send);
    }
}

fn send(bridge: &Bridge, note: HeardNote) {
    bridge.send_hearing(Hearing::Note(note));
    bridge.has_heard_notes.store(true, SeqCst);
}

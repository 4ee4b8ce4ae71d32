//! Notes down what the listener hears, by the timeline. A note's last report has its best key and
//! times, so it goes to the worker when the engine has done with it.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use arrayvec::ArrayVec;
use untutti_engine::{FrameReport, MAX_NOTES, NoteReport, Origin, Part};
use untutti_score::Note;

use super::POSITION_TOLERANCE_SECONDS;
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

struct Open {
    report: NoteReport,
    end_sample: i64,
    greatest_power: f32,
}

pub struct Notebook {
    bridge: Arc<Bridge>,
    run: Option<Run>,
    open: ArrayVec<Open, MAX_NOTES>,
}

impl Notebook {
    pub fn new(bridge: Arc<Bridge>) -> Self {
        Self {
            bridge,
            run: None,
            open: ArrayVec::new(),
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
            for open in self.open.drain(..) {
                send(&self.bridge, &open, run);
            }
            let seconds = run.seconds(run.first_sample)..run.seconds(run.end_sample);
            self.bridge.send_hearing(Hearing::Run(seconds));
        }
    }

    pub fn frame(&mut self, frame: &FrameReport<'_>) {
        let Some(run) = self.run else { return };
        let heard = || (frame.notes.iter()).filter(|note| note.id.origin == Origin::Heard);
        self.open.retain(|open| {
            let goes_on = heard().any(|note| note.id == open.report.id);
            if !goes_on {
                send(&self.bridge, open, run);
            }
            goes_on
        });
        for &report in heard() {
            let mut latest = Open {
                report,
                end_sample: report.offset_sample.unwrap_or(frame.centre_sample),
                greatest_power: report.power,
            };
            match self.open.iter_mut().find(|it| it.report.id == report.id) {
                Some(open) => {
                    latest.greatest_power = open.greatest_power.max(report.power);
                    *open = latest;
                }
                None => drop(self.open.try_push(latest)),
            }
        }
    }
}

fn send(bridge: &Bridge, open: &Open, run: Run) {
    let Open { report, .. } = open;
    let seconds = run.seconds(report.onset_sample)..run.seconds(open.end_sample);
    if !seconds.is_empty() {
        let channel = report.part.map_or(0, Part::index) as u8;
        let note = Note::new(channel, report.key, 1.0, seconds);
        bridge.send_hearing(Hearing::Note(
            note,
            open.greatest_power,
            report.part.is_some(),
        ));
        bridge.has_heard_notes.store(true, SeqCst);
    }
}

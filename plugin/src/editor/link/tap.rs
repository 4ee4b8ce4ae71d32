//! The audio thread's end of the link. Nothing here allocates, locks or waits.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use untutti_engine::{Event, FrameReport, Mode, Observer};

use super::snapshot::{Camera, Snapshot};
use super::{Activation, Link, QUEUED_SNAPSHOTS};

/// About one hop of Studio mode. The faster modes skip frames, so all cost and scroll alike.
const SNAPSHOT_SECONDS: f32 = 0.022;

/// Observes the engine and its inputs for the editor.
#[derive(Default)]
pub struct Tap {
    link: Arc<Link>,
    camera: Camera,
    /// How much audio has been processed. Unlike the engine's clock, it never restarts.
    clock_seconds: f64,
    skipped_frames: u32,
}

impl Tap {
    /// For the editor to open its end on.
    pub fn link(&self) -> Arc<Link> {
        self.link.clone()
    }

    /// Tells which mode a new engine was built for, or that none could be built.
    pub fn activated(&self, mode: Option<Mode>) {
        let activation = mode.map_or(Activation::Refused, Activation::Running);
        self.link.activation.store(activation);
        self.set_faulted(false);
    }

    /// Tells whether a panic has stopped the separation.
    pub fn set_faulted(&self, faulted: bool) {
        self.link.faulted.store(faulted, Relaxed);
    }

    /// Whether the user has asked for [`untutti_engine::Engine::forget`] since the last call.
    pub fn take_forget_request(&self) -> bool {
        self.link.forget_requested.swap(false, Relaxed)
    }

    pub fn see_event(&self, event: Event) {
        if let Event::NoteOn { channel, .. } = event
            && let Some(last_seconds) = self.link.last_note_seconds.get(usize::from(channel))
        {
            last_seconds.store(self.clock_seconds, Relaxed);
        }
    }

    pub fn see_sidechain(&self, channels: &[&mut [f32]]) {
        if self.is_watched() {
            for channel in channels {
                self.link.sidechain_peak.fetch_max(peak(channel), Relaxed);
            }
        }
    }

    /// The first `samples` of the main output. One channel is shown as two.
    pub fn see_output(&self, channels: &[&mut [f32]], samples: usize) {
        for (shown, channel) in self.link.output_peaks.iter().zip(channels.iter().cycle()) {
            let peak = peak(&channel[..samples]);
            shown.fetch_max(peak, Relaxed);
            self.link.highest_output_peak.fetch_max(peak, Relaxed);
        }
    }

    fn is_watched(&self) -> bool {
        self.link.viewers.load(Relaxed) > 0
    }

    pub(in crate::editor) fn send(&self, snapshot: impl FnOnce() -> Snapshot) {
        // The last slot stays free: a push would spin on it while the editor is still reading it.
        if self.is_watched() && self.link.snapshots.len() + 1 < QUEUED_SNAPSHOTS {
            let _ = self.link.snapshots.push(snapshot());
        }
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|it| it.abs()).fold(0.0, f32::max)
}

impl Observer for Tap {
    fn frame(&mut self, report: &FrameReport<'_>) {
        let hop_seconds = report.framing.hop_seconds();
        self.clock_seconds += f64::from(hop_seconds);
        self.skipped_frames += 1;
        let span_seconds = self.skipped_frames as f32 * hop_seconds;
        if span_seconds + hop_seconds / 2.0 >= SNAPSHOT_SECONDS {
            self.skipped_frames = 0;
            self.send(|| self.camera.take(report, span_seconds));
        }
    }
}

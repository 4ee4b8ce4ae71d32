//! All that passes between the audio thread and the editor. Neither side ever waits for the other.

mod snapshot;
mod tap;

pub use snapshot::{HIGHEST_KEY, LOWEST_KEY, ROWS, Sighting, Slice, Snapshot, row_semitones};
pub use tap::Tap;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use atomic_float::{AtomicF32, AtomicF64};
use crossbeam::atomic::AtomicCell;
use crossbeam::queue::ArrayQueue;
use untutti_engine::{MAX_CHANNELS, Mode, Part};

/// About a second: several of the longest host blocks, or a stall of the display.
const QUEUED_SNAPSHOTS: usize = 48;
/// A channel that has fallen this far behind the others was probably routed elsewhere.
const CHANNEL_MEMORY_SECONDS: f64 = 30.0;

/// What came of the host's last activation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activation {
    NotYet,
    Running(Mode),
    /// The engine cannot run at the host's sample rate.
    Refused,
}

const _: () = assert!(AtomicCell::<Activation>::is_lock_free());

/// The shared state. The audio thread writes it through a [`Tap`], and an open editor reads it
/// through a [`Viewer`].
pub struct Link {
    viewers: AtomicUsize,
    snapshots: ArrayQueue<Snapshot>,
    /// For each MIDI channel, on the tap's clock. Kept while the editor is closed too, so that it
    /// does not open with a false "no MIDI".
    last_note_seconds: [AtomicF64; Part::COUNT],
    sidechain_peak: AtomicF32,
    output_peaks: [AtomicF32; MAX_CHANNELS],
    /// Kept while the editor is closed too, so that a bounce that clipped is seen afterwards.
    highest_output_peak: AtomicF32,
    activation: AtomicCell<Activation>,
    faulted: AtomicBool,
    forget_requested: AtomicBool,
}

impl Default for Link {
    fn default() -> Self {
        Self {
            viewers: AtomicUsize::new(0),
            snapshots: ArrayQueue::new(QUEUED_SNAPSHOTS),
            last_note_seconds: std::array::from_fn(|_| AtomicF64::new(f64::NEG_INFINITY)),
            sidechain_peak: AtomicF32::new(0.0),
            output_peaks: Default::default(),
            highest_output_peak: AtomicF32::new(0.0),
            activation: AtomicCell::new(Activation::NotYet),
            faulted: AtomicBool::new(false),
            forget_requested: AtomicBool::new(false),
        }
    }
}

/// The editor's end of the link. Snapshots are made only while one exists.
pub struct Viewer {
    link: Arc<Link>,
}

impl Viewer {
    pub fn open(link: Arc<Link>) -> Self {
        while link.snapshots.pop().is_some() {}
        link.sidechain_peak.store(0.0, Relaxed);
        link.viewers.fetch_add(1, Relaxed);
        let viewer = Self { link };
        viewer.take_output_peaks();
        viewer
    }

    /// The waiting snapshots, oldest first. Bounded, as an offline render refills the queue faster
    /// than it is read.
    pub fn snapshots(&self) -> impl Iterator<Item = Snapshot> {
        std::iter::from_fn(|| self.link.snapshots.pop()).take(QUEUED_SNAPSHOTS)
    }

    /// The MIDI channels that notes arrive on, each as the part of the same number.
    pub fn channels_with_notes(&self) -> Vec<Part> {
        let last_seconds =
            |channel: Part| self.link.last_note_seconds[channel.index()].load(Relaxed);
        let newest_seconds = Part::all().map(last_seconds).fold(0.0, f64::max);
        Part::all()
            .filter(|&channel| newest_seconds - last_seconds(channel) < CHANNEL_MEMORY_SECONDS)
            .collect()
    }

    /// The sidechain's largest amplitude since the last call.
    pub fn take_sidechain_peak(&self) -> f32 {
        self.link.sidechain_peak.swap(0.0, Relaxed)
    }

    /// The largest amplitude in each channel of the main output since the last call.
    pub fn take_output_peaks(&self) -> [f32; MAX_CHANNELS] {
        (self.link.output_peaks.each_ref()).map(|peak| peak.swap(0.0, Relaxed))
    }

    /// The main output's largest amplitude, if that was beyond full scale.
    pub fn clipped_peak(&self) -> Option<f32> {
        Some(self.link.highest_output_peak.load(Relaxed)).filter(|&peak| peak > 1.0)
    }

    pub fn forget_clipping(&self) {
        self.link.highest_output_peak.store(0.0, Relaxed);
    }

    pub fn activation(&self) -> Activation {
        self.link.activation.load()
    }

    /// Processing panicked, and the plugin passes the delayed input.
    pub fn faulted(&self) -> bool {
        self.link.faulted.load(Relaxed)
    }

    /// Asks the audio thread to drop every note and all that was learned.
    pub fn request_forget(&self) {
        self.link.forget_requested.store(true, Relaxed);
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        self.link.viewers.fetch_sub(1, Relaxed);
    }
}

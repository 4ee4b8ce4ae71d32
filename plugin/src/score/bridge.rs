//! All that passes between the audio thread and the others. It never waits for them.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use atomic_float::AtomicF64;
use crossbeam::atomic::AtomicCell;
use crossbeam::queue::ArrayQueue;
use untutti_engine::MAX_CHANNELS;
use untutti_score::HeardNote;

use super::{PlayableScore, Purposes};
use crate::worker::Waker;

pub const CHUNK_SAMPLES: usize = 256;
/// Eleven seconds at 48 kHz, in 4 MB: a bounce may run well ahead of the worker.
const QUEUED_CHUNKS: usize = 2048;
/// Minutes of dense music.
const QUEUED_HEARINGS: usize = 1024;
/// The worker is woken when so many wait.
const BATCH: usize = 32;
/// Half a frame of the features. A position that is off by less has only been rounded.
const DRIFT_SECONDS: f64 = 0.01;

const _: () = assert!(AtomicCell::<Purposes>::is_lock_free());

/// An unbroken piece of the input, to listen to and to show.
#[derive(Clone)]
pub struct Chunk {
    /// The bridge's, when it was played.
    pub edition: u64,
    pub sample_rate_hz: u32,
    pub channels: usize,
    /// On the host's timeline.
    pub start_sample: i64,
    pub samples: usize,
    pub audio: [[f32; CHUNK_SAMPLES]; MAX_CHANNELS],
}

impl Chunk {
    pub fn was_listened_to(&self) -> bool {
        self.edition % 2 == 1
    }

    pub fn format(&self) -> (u32, usize) {
        (self.sample_rate_hz, self.channels)
    }

    pub fn channels(&self) -> [&[f32]; MAX_CHANNELS] {
        self.audio.each_ref().map(|it| &it[..self.samples])
    }

    pub fn goes_on_from(&self, format: (u32, usize), next_sample: i64) -> bool {
        let drift_seconds =
            (self.start_sample - next_sample) as f64 / f64::from(self.sample_rate_hz);
        format == self.format() && drift_seconds.abs() < DRIFT_SECONDS
    }
}

/// What is heard while there is no score. Times are on the host's timeline.
pub enum Hearing {
    /// A playback begins.
    Playback,
    Note(HeardNote),
    /// The notes since the last such message are all that there is in this stretch.
    Run(Range<f64>),
}

pub struct Bridge {
    /// The audio thread swaps its score for this one, so that it never frees any.
    offered: Mutex<Option<Arc<PlayableScore>>>,
    is_offered: AtomicBool,
    /// Twice the number of times that listening began or ended, and one more while it goes on.
    edition: AtomicU64,
    listening: AtomicCell<Purposes>,
    /// Made when there is first a score, or anything to listen for.
    chunks: OnceLock<ArrayQueue<Chunk>>,
    hearings: ArrayQueue<Hearing>,
    waker: OnceLock<Waker>,
    /// What was recorded is to be used now.
    pub listening_is_over: AtomicBool,
    pub has_heard_notes: AtomicBool,
    pub start_seconds: AtomicF64,
    pub playhead_seconds: AtomicF64,
    pub is_playing: AtomicBool,
}

impl Default for Bridge {
    fn default() -> Self {
        Self {
            offered: Mutex::default(),
            is_offered: false.into(),
            edition: 0.into(),
            listening: AtomicCell::default(),
            chunks: OnceLock::new(),
            hearings: ArrayQueue::new(QUEUED_HEARINGS),
            waker: OnceLock::new(),
            listening_is_over: false.into(),
            has_heard_notes: false.into(),
            start_seconds: AtomicF64::new(0.0),
            playhead_seconds: AtomicF64::new(0.0),
            is_playing: false.into(),
        }
    }
}

/// For any thread.
impl Bridge {
    /// What was recorded or fitted under another edition is void.
    pub fn edition(&self) -> u64 {
        self.edition.load(SeqCst)
    }

    pub fn listening(&self) -> Purposes {
        self.listening.load()
    }

    pub fn wake_worker(&self) {
        self.waker.get().inspect(|waker| waker.wake());
    }

    pub fn finish_listening(&self) {
        self.listening_is_over.store(true, SeqCst);
        self.wake_worker();
    }
}

/// For the audio thread.
impl Bridge {
    /// Returns whether there was a new score to swap `own` for.
    pub fn swap_score(&self, own: &mut Option<Arc<PlayableScore>>) -> bool {
        if self.is_offered.load(SeqCst)
            && let Ok(mut offered) = self.offered.try_lock()
        {
            self.is_offered.store(false, SeqCst);
            std::mem::swap(own, &mut offered);
            return true;
        }
        false
    }

    pub fn send_chunk(&self, chunk: &Chunk) {
        if let Some(chunks) = self.chunks.get() {
            self.send(chunks, chunk.clone());
        }
    }

    pub fn send_hearing(&self, hearing: Hearing) {
        self.send(&self.hearings, hearing);
    }

    fn send<T>(&self, queue: &ArrayQueue<T>, item: T) {
        let waiting = queue.len();
        // The last slot stays free: a push would spin on it while the worker is still reading it.
        if waiting + 1 < queue.capacity() {
            let _ = queue.push(item);
        }
        if waiting >= BATCH {
            self.wake_worker();
        }
    }
}

/// For the store and the worker.
impl Bridge {
    pub fn set_waker(&self, waker: Waker) {
        self.waker.get_or_init(|| waker);
    }

    pub fn offer(&self, playable: Option<Arc<PlayableScore>>) {
        if playable.is_some() {
            self.make_room_for_chunks();
        }
        let mut offered = self.offered.lock().unwrap_or_else(PoisonError::into_inner);
        *offered = playable;
        self.is_offered.store(true, SeqCst);
    }

    /// Only one thread at a time may call this.
    pub fn begin_edition(&self, listening: Purposes) {
        if !listening.is_empty() {
            self.make_room_for_chunks();
        }
        self.listening_is_over.store(false, SeqCst);
        let edition = (self.edition() / 2 + 1) * 2 + u64::from(!listening.is_empty());
        self.set_listening(listening);
        self.edition.store(edition, SeqCst);
        self.wake_worker();
    }

    /// Within an edition that listens.
    pub fn set_listening(&self, listening: Purposes) {
        self.listening.store(listening);
    }

    fn make_room_for_chunks(&self) {
        self.chunks.get_or_init(|| ArrayQueue::new(QUEUED_CHUNKS));
    }

    /// Those that wait now. A bounce could refill the queue for ever.
    pub fn chunks(&self) -> impl Iterator<Item = Chunk> {
        self.chunks.get().into_iter().flat_map(waiting)
    }

    pub fn hearings(&self) -> impl Iterator<Item = Hearing> {
        waiting(&self.hearings)
    }
}

fn waiting<T>(queue: &ArrayQueue<T>) -> impl Iterator<Item = T> {
    std::iter::from_fn(|| queue.pop()).take(queue.len())
}

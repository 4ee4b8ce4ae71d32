//! All that passes between the audio thread and the others. It never waits for them.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use atomic_float::AtomicF64;
use crossbeam::queue::ArrayQueue;
use untutti_engine::MAX_CHANNELS;
use untutti_score::Note;

use super::PlayableScore;
use crate::worker::Waker;

pub const CHUNK_SAMPLES: usize = 256;
/// Eleven seconds at 48 kHz, in 4 MB: a bounce may run well ahead of the worker.
const QUEUED_CHUNKS: usize = 2048;
/// Minutes of dense music.
const QUEUED_HEARINGS: usize = 1024;
/// The worker is woken when so many wait.
const BATCH: usize = 32;

/// An unbroken piece of the input, for a fit.
#[derive(Clone)]
pub struct Chunk {
    /// The arming that it belongs to.
    pub edition: u64,
    pub sample_rate_hz: u32,
    pub channels: usize,
    /// On the host's timeline.
    pub start_sample: i64,
    pub samples: usize,
    pub audio: [[f32; CHUNK_SAMPLES]; MAX_CHANNELS],
}

/// What is heard while there is no score. Times are on the host's timeline.
pub enum Hearing {
    /// A playback begins.
    Playback,
    /// With the greatest power that it reached, and whether it belongs to a part.
    Note(Note, f32, bool),
    /// The notes since the last such message are all that there is in this stretch.
    Run(Range<f64>),
}

pub struct Bridge {
    /// The audio thread swaps its score for this one, so that it never frees any.
    offered: Mutex<Option<Arc<PlayableScore>>>,
    is_offered: AtomicBool,
    /// Twice the number of times that a fit was armed or called off, and one more while it is armed.
    edition: AtomicU64,
    /// Made when a fit is first armed.
    chunks: OnceLock<ArrayQueue<Chunk>>,
    hearings: ArrayQueue<Hearing>,
    waker: OnceLock<Waker>,
    /// What was recorded is to be fitted now.
    pub fit_is_due: AtomicBool,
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
            chunks: OnceLock::new(),
            hearings: ArrayQueue::new(QUEUED_HEARINGS),
            waker: OnceLock::new(),
            fit_is_due: false.into(),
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

    /// The edition, while a fit is armed.
    pub fn arming(&self) -> Option<u64> {
        Some(self.edition()).filter(|edition| edition % 2 == 1)
    }

    pub fn wake_worker(&self) {
        self.waker.get().inspect(|waker| waker.wake());
    }

    pub fn ask_for_fit(&self) {
        self.fit_is_due.store(true, SeqCst);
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
        let mut offered = self.offered.lock().unwrap_or_else(PoisonError::into_inner);
        *offered = playable;
        self.is_offered.store(true, SeqCst);
    }

    /// Begins a new edition. Only one thread at a time may call this.
    pub fn set_armed(&self, armed: bool) {
        if armed {
            self.chunks.get_or_init(|| ArrayQueue::new(QUEUED_CHUNKS));
        }
        self.fit_is_due.store(false, SeqCst);
        let edition = (self.edition() / 2 + 1) * 2 + u64::from(armed);
        self.edition.store(edition, SeqCst);
        self.wake_worker();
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

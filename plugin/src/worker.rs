//! A thread for one job that the audio thread must not do, and can ask for without waiting.
//!
//! The framework's own worker is shared by all instances, and takes the host down if one of them
//! goes while it has a task queued.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, JoinHandle, Thread};

pub struct Worker {
    waker: Waker,
    thread: Option<JoinHandle<()>>,
}

/// Asks for the job, and may outlive the worker.
#[derive(Clone)]
pub struct Waker {
    signals: Arc<Signals>,
    thread: Thread,
}

#[derive(Default)]
struct Signals {
    due: AtomicBool,
    quit: AtomicBool,
}

impl Worker {
    /// `None` if the system has no thread to give.
    pub fn spawn(name: &str, mut job: impl FnMut() + Send + 'static) -> Option<Self> {
        let signals = Arc::new(Signals::default());
        let seen = signals.clone();
        let thread = thread::Builder::new().name(name.into()).spawn(move || {
            while !seen.quit.load(SeqCst) {
                if seen.due.swap(false, SeqCst) {
                    job();
                } else {
                    thread::park();
                }
            }
        });
        let handle = thread.ok()?;
        let thread = handle.thread().clone();
        Some(Self {
            waker: Waker { signals, thread },
            thread: Some(handle),
        })
    }

    pub fn waker(&self) -> Waker {
        self.waker.clone()
    }

    pub fn wake(&self) {
        self.waker.wake();
    }
}

impl Waker {
    /// The job runs at least once after this.
    pub fn wake(&self) {
        self.signals.due.store(true, SeqCst);
        self.thread.unpark();
    }
}

/// The host may unload the library next, so the thread must have ended.
impl Drop for Worker {
    fn drop(&mut self) {
        self.waker.signals.quit.store(true, SeqCst);
        self.wake();
        let is_other = |handle: &JoinHandle<()>| handle.thread().id() != thread::current().id();
        if let Some(handle) = self.thread.take().filter(is_other) {
            // A panic in the job has been reported, and must not reach the host.
            drop(handle.join());
        }
    }
}

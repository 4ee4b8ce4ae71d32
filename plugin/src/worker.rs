//! A thread for one job that the audio thread must not do, and can ask for without waiting.
//!
//! The framework's own worker is shared by all instances, and takes the host down if one of them
//! goes while it has a task queued.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, JoinHandle};

pub struct Worker {
    signals: Arc<Signals>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Signals {
    due: AtomicBool,
    quit: AtomicBool,
}

impl Worker {
    /// `None` if the system has no thread to give.
    pub fn spawn(name: &str, job: impl Fn() + Send + 'static) -> Option<Self> {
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
        let thread = Some(thread.ok()?);
        Some(Self { signals, thread })
    }

    /// The job runs at least once after this.
    pub fn wake(&self) {
        self.signals.due.store(true, SeqCst);
        if let Some(handle) = &self.thread {
            handle.thread().unpark();
        }
    }
}

/// The host may unload the library next, so the thread must have ended.
impl Drop for Worker {
    fn drop(&mut self) {
        self.signals.quit.store(true, SeqCst);
        self.wake();
        let is_other = |handle: &JoinHandle<()>| handle.thread().id() != thread::current().id();
        if let Some(handle) = self.thread.take().filter(is_other) {
            // A panic in the job has been reported, and must not reach the host.
            drop(handle.join());
        }
    }
}

//! What a guard and the plugin within it tell each other, past the framework that lies between.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use nice_plug::prelude::AsyncExecutor;

use crate::mode_switch::Task;
use crate::plugin::Untutti;

/// Tasks take milliseconds. A host must not hang on one that was lost.
const LONGEST_WAIT_FOR_TASKS: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(1);

thread_local! {
    /// The framework makes the plugin with `Default`, which takes no argument.
    static FOR_NEXT_PLUGIN: Cell<Option<HostLink>> = const { Cell::new(None) };
}

#[derive(Clone)]
pub struct HostLink(Arc<Shared>);

#[derive(Default)]
struct Shared {
    events_only: AtomicBool,
    channels: AtomicUsize,
    tail_samples: AtomicU32,
    executor: OnceLock<AsyncExecutor<Untutti>>,
}

/// The link of the guard that is being made on this thread, or one that leads nowhere.
impl Default for HostLink {
    fn default() -> Self {
        FOR_NEXT_PLUGIN.take().unwrap_or(Self(Arc::default()))
    }
}

impl HostLink {
    /// Runs `make`, and gives a link to the plugin that it makes.
    pub fn around<T>(make: impl FnOnce() -> T) -> (Self, T) {
        let link = Self(Arc::default());
        FOR_NEXT_PLUGIN.set(Some(link.clone()));
        (link, make())
    }

    /// The host's block is empty, and the one sample that the plugin sees only carries its events.
    pub fn events_only(&self) -> bool {
        self.0.events_only.load(Relaxed)
    }

    pub fn set_events_only(&self, events_only: bool) {
        self.0.events_only.store(events_only, Relaxed);
    }

    /// The framework knows no tail until audio has been processed, and hosts ask before that.
    pub fn tail_samples(&self) -> u32 {
        self.0.tail_samples.load(Relaxed)
    }

    pub fn set_tail_samples(&self, samples: u32) {
        self.0.tail_samples.store(samples, Relaxed);
    }

    /// The width of every bus since the last activation, and 0 while inactive.
    pub fn channels(&self) -> usize {
        self.0.channels.load(Relaxed)
    }

    pub fn set_channels(&self, channels: usize) {
        self.0.channels.store(channels, Relaxed);
    }

    pub fn set_executor(&self, executor: AsyncExecutor<Untutti>) {
        self.0.executor.get_or_init(|| executor);
    }

    /// All instances share a worker thread. It quits on meeting a task of a destroyed instance,
    /// and the framework then panics when the last one goes.
    pub fn wait_for_tasks(&self) {
        let Some(executor) = self.0.executor.get() else {
            return;
        };
        let (marker, start) = (Arc::new(()), Instant::now());
        executor.execute_background(Task::Free(Box::new(marker.clone())));
        while Arc::strong_count(&marker) > 1 && start.elapsed() < LONGEST_WAIT_FOR_TASKS {
            std::thread::sleep(POLL_INTERVAL);
        }
        // The worker holds on to the instance until just after it has dropped the marker.
        std::thread::sleep(POLL_INTERVAL);
    }
}

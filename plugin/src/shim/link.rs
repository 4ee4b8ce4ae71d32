//! What a shim and the plugin within it tell each other, past the framework that lies between.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use nice_plug::prelude::AsyncExecutor;
use untutti_engine::{Config, Framing};

use super::timeline::Timeline;
use crate::editor::Window;
use crate::params::UntuttiParams;
use crate::plugin::Untutti;

thread_local! {
    /// The framework makes the plugin with `Default`, which takes no argument.
    static FOR_NEXT_PLUGIN: Cell<Option<HostLink>> = const { Cell::new(None) };
}

#[derive(Clone)]
pub struct HostLink(Arc<Shared>);

/// The parts of the plugin that a shim uses itself.
pub struct Inside {
    pub params: Arc<UntuttiParams>,
    pub window: Window,
    pub executor: AsyncExecutor<Untutti>,
}

#[derive(Default)]
struct Shared {
    events_only: AtomicBool,
    channels: AtomicUsize,
    sample_rate_hz: AtomicU32,
    tail_samples: AtomicU32,
    timeline: Mutex<Timeline>,
    inside: OnceLock<Inside>,
}

/// The link of the shim that is being made on this thread, or one that leads nowhere.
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

    pub fn inside(&self) -> Option<&Inside> {
        self.0.inside.get()
    }

    pub fn set_inside(&self, inside: Inside) {
        self.0.inside.get_or_init(|| inside);
    }

    /// The host's block is empty, and the one sample that the plugin sees only carries its events.
    pub fn events_only(&self) -> bool {
        self.0.events_only.load(Relaxed)
    }

    pub fn set_events_only(&self, events_only: bool) {
        self.0.events_only.store(events_only, Relaxed);
    }

    /// What the shim has read from the host for this block. Nobody ever waits for it.
    pub fn timeline(&self) -> Option<MutexGuard<'_, Timeline>> {
        self.0.timeline.try_lock().ok()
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

    /// `None` on deactivation.
    pub fn set_activation(&self, config: Option<Config>) {
        let (rate_hz, channels) = config.map_or((0, 0), |it| (it.sample_rate_hz, it.channels));
        self.0.sample_rate_hz.store(rate_hz, Relaxed);
        self.0.channels.store(channels, Relaxed);
    }

    /// The latency of the Mode that is chosen now. `None` while inactive.
    pub fn latency_samples(&self) -> Option<u32> {
        let config = Config {
            sample_rate_hz: self.0.sample_rate_hz.load(Relaxed),
            channels: self.channels(),
            mode: self.inside()?.params.mode.value().0,
        };
        let samples = Framing::new(config).map_or(0, |framing| framing.window_samples);
        (config.channels > 0).then_some(samples as u32)
    }
}

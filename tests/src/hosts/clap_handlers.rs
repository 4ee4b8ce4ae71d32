//! What the CLAP host does when the plugin calls it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_host::prelude::*;

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Requests) {
        extensions.register::<HostLatency>().register::<HostGui>();
        extensions.register::<HostState>();
    }
}

#[derive(Default)]
pub struct Requests {
    pub callback: AtomicBool,
    pub restart: AtomicBool,
    pub restarts: AtomicUsize,
    pub latency_changes: AtomicUsize,
    pub modifications: AtomicUsize,
    /// The only time at which CLAP lets the latency change.
    pub activating: AtomicBool,
    pub latency_changed_illegally: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, SeqCst);
        self.restart.store(true, SeqCst);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, SeqCst);
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

pub struct MainThread<'a>(pub &'a Requests);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.modifications.fetch_add(1, SeqCst);
    }
}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.latency_changes.fetch_add(1, SeqCst);
        let illegal = !self.0.activating.load(SeqCst);
        self.0.latency_changed_illegally.fetch_or(illegal, SeqCst);
    }
}

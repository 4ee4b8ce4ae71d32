//! What the plugin has to tell the host, which VST3 allows only on the host's UI thread.
//!
//! On Linux the editor has a thread of its own, and only a timer of the host's leads back to the UI
//! thread. Elsewhere the editor runs on that thread, and the system's message loop leads there.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use nice_plug::prelude::AsyncExecutor;
use vst3::ComPtr;
use vst3::Steinberg::Vst::RestartFlags_::kLatencyChanged;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait, ParamID,
};

use super::locked;
use crate::modified::{Modified, Watch};
use crate::plugin::{Task, Untutti};
use crate::worker::Worker;

const HAS_MESSAGE_LOOP: bool = cfg!(any(windows, target_os = "macos"));

#[derive(Clone, Copy)]
pub enum Notice {
    BeginEdit(ParamID),
    Edit(ParamID, f32),
    EndEdit(ParamID),
    Restart(i32),
}

pub struct Outbox {
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    notices: Mutex<VecDeque<Notice>>,
    /// Apart from the notices, because the audio thread sets it.
    has_new_latency: AtomicBool,
    modified: Arc<Modified>,
    /// A parameter that may be touched, and left as it is, to the same end.
    touched_id: Option<ParamID>,
    /// How many timers deliver from here.
    timers: AtomicUsize,
}

impl Outbox {
    pub fn new(modified: Arc<Modified>, touched_id: Option<ParamID>) -> Self {
        Self {
            handler: Mutex::default(),
            notices: Mutex::default(),
            has_new_latency: AtomicBool::new(false),
            modified,
            touched_id,
            timers: AtomicUsize::new(0),
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *locked(&self.handler) = handler;
    }

    /// From the editor's thread.
    pub fn post(&self, notice: Notice) {
        locked(&self.notices).push_back(notice);
        if !self.has_timer() {
            self.deliver();
        }
    }

    pub fn add_timer(&self) {
        self.timers.fetch_add(1, SeqCst);
    }

    pub fn remove_timer(&self) {
        self.timers.fetch_sub(1, SeqCst);
        self.deliver();
    }

    fn has_timer(&self) -> bool {
        self.timers.load(SeqCst) > 0
    }

    /// No lock is held during a call to the host, which may call back in.
    pub fn deliver(&self) {
        let next = || locked(&self.notices).pop_front();
        while let Some(notice) = next() {
            self.tell(notice);
        }
        self.deliver_latency();
    }

    fn deliver_latency(&self) {
        if self.has_new_latency.swap(false, SeqCst) {
            self.tell(Notice::Restart(kLatencyChanged));
        }
    }

    /// Only on the UI thread. Unlike the notices, it can wait until a way leads there.
    pub fn deliver_modification(&self) {
        if self.modified.take() {
            let handler = locked(&self.handler).clone();
            if let Some(handler) = handler.and_then(|it| it.cast::<IComponentHandler2>()) {
                // SAFETY: a live handler.
                unsafe { handler.setDirty(true.into()) };
            } else if let Some(id) = self.touched_id {
                // Without that call, hosts ask for the state again after an edit.
                self.tell(Notice::BeginEdit(id));
                self.tell(Notice::EndEdit(id));
            }
        }
    }

    fn tell(&self, notice: Notice) {
        let Some(handler) = locked(&self.handler).clone() else {
            return;
        };
        // SAFETY: a live handler, and plain numbers.
        unsafe {
            match notice {
                Notice::BeginEdit(id) => handler.beginEdit(id),
                Notice::Edit(id, normalized) => handler.performEdit(id, normalized.into()),
                Notice::EndEdit(id) => handler.endEdit(id),
                Notice::Restart(flags) => handler.restartComponent(flags),
            };
        }
    }
}

/// Gets a new latency or a modified state to the host from any thread. The audio thread never waits.
pub struct Courier {
    outbox: Arc<Outbox>,
    ui_thread: ThreadId,
    delivery: Task,
    executor: AsyncExecutor<Untutti>,
    /// For a Linux host that offers no timer: the wrong thread is better than a wrong latency.
    last_resort: Option<Worker>,
    _watch: Option<Watch>,
}

impl Courier {
    /// On the UI thread.
    pub fn new(outbox: Arc<Outbox>, executor: AsyncExecutor<Untutti>) -> Self {
        let source = outbox.clone();
        let deliver = move || source.deliver_latency();
        let worker = || Worker::spawn("untutti-latency", deliver.clone());
        let (source, poster) = (outbox.clone(), executor.clone());
        let modification: Task = Arc::new(move || source.deliver_modification());
        let post = move || poster.execute_gui(modification.clone());
        Self {
            _watch: HAS_MESSAGE_LOOP.then(|| outbox.modified.watch(post)),
            outbox,
            ui_thread: thread::current().id(),
            last_resort: if HAS_MESSAGE_LOOP { None } else { worker() },
            delivery: Arc::new(deliver),
            executor,
        }
    }

    pub fn announce_latency(&self) {
        self.outbox.has_new_latency.store(true, SeqCst);
        if thread::current().id() == self.ui_thread {
            self.outbox.deliver_latency();
        } else if HAS_MESSAGE_LOOP {
            self.executor.execute_gui(self.delivery.clone());
        } else if let Some(worker) = &self.last_resort
            && !self.outbox.has_timer()
        {
            worker.wake();
        }
    }
}

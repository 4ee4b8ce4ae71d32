//! Changes Mode while the host plays. A Mode is another engine with another latency.
//!
//! CLAP allows a new latency only on activation, so its hosts are asked to restart the plugin. Many
//! VST3 hosts answer that request by only reading the latency again. For them the engine is built
//! off the audio thread and swapped in.

use std::sync::Arc;
use std::thread::{self, ThreadId};

use crossbeam::queue::ArrayQueue;
use nice_plug::prelude::{PluginApi, ProcessContext};
use nice_plug::util::permit_alloc;
use untutti_engine::{Config, Mode};

use crate::plugin::Untutti;
use crate::processor::Processor;
use crate::worker::Worker;

pub struct ModeSwitch {
    requested: Option<Mode>,
    workshop: Arc<Workshop>,
    worker: Option<Worker>,
    main_thread: ThreadId,
}

/// Where engines are built and freed. Each queue holds one.
struct Workshop {
    ordered: ArrayQueue<Config>,
    built: ArrayQueue<Box<Processor>>,
    spent: ArrayQueue<Box<Processor>>,
}

impl Workshop {
    fn work(&self) {
        drop(self.spent.pop());
        if let Some(Ok(processor)) = self.ordered.pop().map(Processor::new) {
            self.built.force_push(Box::new(processor));
        }
    }
}

impl Default for ModeSwitch {
    fn default() -> Self {
        Self {
            requested: None,
            workshop: Arc::new(Workshop {
                ordered: ArrayQueue::new(1),
                built: ArrayQueue::new(1),
                spent: ArrayQueue::new(1),
            }),
            worker: None,
            main_thread: thread::current().id(),
        }
    }
}

impl ModeSwitch {
    /// Drops a request that this activation has overtaken.
    pub fn activate(&mut self, api: PluginApi) {
        self.requested = None;
        self.workshop.ordered.pop();
        self.workshop.built.pop();
        if api != PluginApi::Clap && self.worker.is_none() {
            let workshop = self.workshop.clone();
            self.worker = Worker::spawn("untutti-mode", move || workshop.work());
        }
    }

    /// Takes the next step towards `processor` running in `mode`, if it does not.
    /// Returns whether it has just changed over, and then `retire` has seen the old processor.
    pub fn follow(
        &mut self,
        mode: Mode,
        processor: &mut Box<Processor>,
        context: &impl ProcessContext<Untutti>,
        retire: impl FnOnce(&Processor),
    ) -> bool {
        let running = processor.config();
        let wanted = Config { mode, ..running };
        if wanted == running {
            self.requested = None;
        } else if self.requested.replace(mode) != Some(mode) {
            if context.plugin_api() == PluginApi::Clap {
                context.request_restart();
            } else {
                self.workshop.ordered.force_push(wanted);
                self.call_workshop();
            }
        }
        if self.workshop.spent.is_empty()
            && let Some(mut spare) = self.workshop.built.pop()
        {
            if wanted != running && spare.config() == wanted {
                retire(processor);
                spare.hold(&processor.take_registered());
                std::mem::swap(processor, &mut spare);
                self.requested = None;
            }
            self.workshop.spent.force_push(spare);
            self.call_workshop();
        }
        processor.config() != running
    }

    /// A host that processes on its main thread is rendering offline, and would outrun the worker.
    fn call_workshop(&self) {
        // A thread's first look at itself may allocate.
        let is_offline = permit_alloc(|| thread::current().id() == self.main_thread);
        match &self.worker {
            Some(worker) if !is_offline => worker.wake(),
            _ => permit_alloc(|| self.workshop.work()),
        }
    }
}

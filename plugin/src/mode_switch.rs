//! Changes Mode while the host plays. A Mode is another engine with another latency.
//!
//! CLAP allows a new latency only on activation, so its hosts are asked to restart the plugin. Many
//! VST3 hosts answer that request by only reading the latency again. For them the engine is built
//! off the audio thread and swapped in, and its latency is reported once it is true.

use std::sync::Arc;

use crossbeam::queue::ArrayQueue;
use nice_plug::prelude::{PluginApi, ProcessContext, TaskExecutor};
use nice_plug::util::permit_alloc;
use untutti_engine::{Config, Mode};

use crate::plugin::Untutti;
use crate::processor::Processor;

/// Work that the audio thread must not do.
pub enum Task {
    Build(Config),
    Free(Box<dyn Send>),
}

pub struct ModeSwitch {
    requested: Option<Mode>,
    built: Arc<ArrayQueue<Box<Processor>>>,
}

impl Default for ModeSwitch {
    fn default() -> Self {
        Self {
            requested: None,
            built: Arc::new(ArrayQueue::new(1)),
        }
    }
}

impl ModeSwitch {
    pub fn executor(&self) -> TaskExecutor<Untutti> {
        let built = self.built.clone();
        // An offline host may process on its main thread, and tasks then run within `process`.
        Box::new(move |task| {
            permit_alloc(|| match task {
                Task::Build(config) => {
                    if let Ok(processor) = Processor::new(config) {
                        built.force_push(Box::new(processor));
                    }
                }
                Task::Free(garbage) => drop(garbage),
            });
        })
    }

    /// Drops a request that an activation has overtaken.
    pub fn cancel(&mut self) {
        self.requested = None;
        self.built.pop();
    }

    /// Takes the next step towards `processor` running in `mode`, if it does not.
    /// Returns whether it has just changed over.
    pub fn follow(
        &mut self,
        mode: Mode,
        processor: &mut Box<Processor>,
        context: &impl ProcessContext<Untutti>,
    ) -> bool {
        let running = processor.config();
        let wanted = Config { mode, ..running };
        if wanted == running {
            self.requested = None;
        } else if self.requested.replace(mode) != Some(mode) {
            match context.plugin_api() {
                PluginApi::Clap => context.request_restart(),
                _ => context.execute_gui(Task::Build(wanted)),
            }
        }
        if let Some(mut spare) = self.built.pop() {
            if wanted != running && spare.config() == wanted {
                std::mem::swap(processor, &mut spare);
                self.requested = None;
                context.set_latency_samples(processor.latency_samples());
            }
            context.execute_gui(Task::Free(spare));
        }
        processor.config() != running
    }
}

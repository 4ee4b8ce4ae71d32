//! The parameters by their VST3 IDs, and the values that the host has promised them.
//!
//! A host sets a parameter twice: in the controller, and in a block. While it processes, the block
//! decides when the sound changes, as the first call may be early, or a late echo of automation.
//! But that block may never come, so until then the value is kept as a promise, which is what the
//! host reads back and what is saved.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use atomic_float::AtomicF32;
use nice_plug::prelude::{ParamPtr, Params, PluginState};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::kCanAutomate;
use vst3::Steinberg::Vst::{IEditControllerTrait, ParamID, ParameterInfo};

use crate::params::{Change, UntuttiParams};
use crate::state;

const NO_PROMISE: f32 = f32::NAN;

pub struct Parameters {
    params: Arc<UntuttiParams>,
    entries: Vec<Entry>,
}

struct Entry {
    id: ParamID,
    /// Points into `params`.
    param: ParamPtr,
    is_automatable: bool,
    promise: AtomicF32,
}

impl Entry {
    fn promised(&self) -> Option<f32> {
        Some(self.promise.load(SeqCst)).filter(|value| !value.is_nan())
    }

    fn change(&self, normalized: f32) -> Option<Change> {
        // SAFETY: changes stay within the shim and its link, which both hold the parameters.
        unsafe { Change::new(self.param, normalized) }
    }

    fn take_promise(&self) -> f32 {
        self.promise.swap(NO_PROMISE, SeqCst)
    }
}

impl Parameters {
    /// `controller` lists `params` first, in their order.
    pub fn new(params: Arc<UntuttiParams>, controller: &impl IEditControllerTrait) -> Self {
        let entry = |(index, (_, param, _))| {
            // SAFETY: zero is a valid value of every field.
            let mut info: ParameterInfo = unsafe { std::mem::zeroed() };
            // SAFETY: a valid place for the answer.
            unsafe { controller.getParameterInfo(index, &mut info) };
            Entry {
                id: info.id,
                param,
                is_automatable: info.flags & kCanAutomate != 0,
                promise: AtomicF32::new(NO_PROMISE),
            }
        };
        let entries = (0..).zip(params.param_map()).map(entry).collect();
        Self { params, entries }
    }

    fn with_id(&self, id: ParamID) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.id == id)
    }

    fn at(&self, param: ParamPtr) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.param == param)
    }

    pub fn id(&self, param: ParamPtr) -> Option<ParamID> {
        self.at(param).map(|entry| entry.id)
    }

    pub fn promised(&self, id: ParamID) -> Option<f32> {
        self.with_id(id)?.promised()
    }

    /// The host's call to the controller. Returns whether the ID and the value are valid.
    pub fn set(&self, id: ParamID, normalized: f32, is_processing: bool) -> bool {
        match self.with_id(id).filter(|_| normalized.is_finite()) {
            Some(entry) if is_processing && entry.is_automatable => {
                entry.promise.store(normalized.clamp(0.0, 1.0), SeqCst);
            }
            Some(_) => self.set_now(id, normalized),
            None => return false,
        }
        true
    }

    /// Overrules any promise, once the new value can be read in its place.
    pub fn set_now(&self, id: ParamID, normalized: f32) {
        if let Some(entry) = self.with_id(id)
            && let Some(change) = entry.change(normalized)
        {
            change.apply();
            entry.take_promise();
        }
    }

    /// A value for later in this block, which overrules any promise.
    pub fn schedule(&self, id: ParamID, normalized: f32) -> Option<Change> {
        let entry = self.with_id(id)?;
        entry.change(normalized).inspect(|_| {
            entry.take_promise();
        })
    }

    /// No block will bring the promised values now.
    pub fn keep_promises(&self) {
        for entry in &self.entries {
            if let Some(change) = entry.change(entry.take_promise()) {
                change.apply();
            }
        }
    }

    pub fn save(&self) -> PluginState {
        state::capture(&self.params, |param| self.at(param)?.promised())
    }

    pub fn load(&self, state: PluginState) {
        state::restore(&self.params, state);
        for entry in &self.entries {
            entry.take_promise();
        }
    }
}

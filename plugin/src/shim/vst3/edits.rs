//! The editor's way to the parameters and the host.

use std::sync::Arc;

use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use vst3::Steinberg::Vst::RestartFlags_::{kLatencyChanged, kParamValuesChanged};

use super::outbox::{Notice, Outbox};
use super::parameters::Parameters;

pub struct Edits {
    parameters: Arc<Parameters>,
    outbox: Arc<Outbox>,
}

impl Edits {
    pub fn new(parameters: Arc<Parameters>, outbox: Arc<Outbox>) -> Self {
        Self { parameters, outbox }
    }
}

impl GuiContextInner for Edits {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        if let Some(id) = self.parameters.id(param) {
            self.outbox.post(Notice::BeginEdit(id));
        }
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        if let Some(id) = self.parameters.id(param) {
            self.parameters.set_now(id, normalized);
            self.outbox.post(Notice::Edit(id, normalized));
        }
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        if let Some(id) = self.parameters.id(param) {
            self.outbox.post(Notice::EndEdit(id));
        }
    }

    fn get_state(&self) -> PluginState {
        self.parameters.save()
    }

    fn set_state(&self, state: PluginState) {
        self.parameters.load(state);
        self.outbox.post(Notice::Restart(kParamValuesChanged));
    }

    fn request_restart(&self) {
        self.outbox.post(Notice::Restart(kLatencyChanged));
    }
}

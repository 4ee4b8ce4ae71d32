//! The VST3 shim: the calls that it does more with than forward.
//!
//! The wrapper posts a task for each change of a parameter or a state, and on Linux those tasks can
//! reach its editor from a worker thread, which aborts the host. So it sees none of the three: the
//! shim sets the parameters, loads the state and owns the editor's view.

mod audio;
mod controllers;
mod edits;
mod factory;
mod forward;
mod input;
mod outbox;
mod parameters;
mod stream;
mod timer;
mod view;

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::Param;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

use super::HostLink;
use crate::editor::Window;
use crate::plugin::Untutti;
use audio::Audio;
use controllers::Controllers;
use edits::Edits;
use outbox::{Courier, Outbox};
use parameters::Parameters;
use timer::Timer;

pub struct Shim {
    /// Before the wrapper, so that the host hears nothing of the plugin's end.
    courier: Courier,
    wrapper: Wrapper<Untutti>,
    link: HostLink,
    window: Window,
    audio: Audio,
    parameters: Arc<Parameters>,
    controllers: Controllers,
    is_processing: AtomicBool,
    /// What the host was last told.
    latency_samples: AtomicU32,
    outbox: Arc<Outbox>,
    /// The run loop that the host gave the factory, and a timer on it or on the instance's own.
    factory_run_loop: Option<ComPtr<IRunLoop>>,
    timer: Mutex<Option<Timer>>,
}

impl Shim {
    fn new(factory_run_loop: Option<ComPtr<IRunLoop>>) -> Option<Self> {
        let (link, wrapper) = HostLink::around(Wrapper::new);
        let inside = link.inside()?;
        let parameters = Arc::new(Parameters::new(inside.params.clone(), &wrapper));
        let touched_id = parameters.id(inside.params.mode.as_ptr());
        let outbox = Arc::new(Outbox::new(inside.params.modified.clone(), touched_id));
        link.timeline()?.reserve();
        Some(Self {
            window: inside.window.clone(),
            audio: Audio::default(),
            parameters,
            controllers: Controllers::new(&wrapper),
            is_processing: AtomicBool::new(false),
            latency_samples: AtomicU32::new(0),
            courier: Courier::new(outbox.clone(), inside.executor.clone()),
            outbox,
            factory_run_loop,
            timer: Mutex::default(),
            wrapper,
            link,
        })
    }

    unsafe fn begin(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host gives null or a live object.
        let own_run_loop = unsafe { ComRef::from_raw(context) }.and_then(|it| it.cast());
        let run_loop = own_run_loop.or_else(|| self.factory_run_loop.clone());
        *locked(&self.timer) = run_loop.and_then(|it| Timer::start(it, &self.outbox, || {}));
        // SAFETY: the host's own call.
        unsafe { self.wrapper.initialize(context) }
    }

    unsafe fn end(&self) -> tresult {
        self.outbox.set_handler(None);
        *locked(&self.timer) = None;
        // SAFETY: the host's own call.
        unsafe { self.wrapper.terminate() }
    }

    unsafe fn set_active(&self, state: TBool) -> tresult {
        self.is_processing.store(false, Relaxed);
        self.parameters.keep_promises();
        // SAFETY: the host's own call.
        let result = unsafe { self.wrapper.setActive(state) };
        self.follow_latency();
        result
    }

    unsafe fn set_processing(&self, state: TBool) -> tresult {
        self.is_processing.store(state != 0, Relaxed);
        // SAFETY: the host's own call.
        unsafe { self.wrapper.setProcessing(state) }
    }

    unsafe fn process_block(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host gives null or valid data.
        let result = match unsafe { data.as_ref() }.filter(|data| data.numSamples >= 0) {
            // SAFETY: the host's own block.
            Some(data) => unsafe { self.play(data) },
            None => kInvalidArgument,
        };
        self.follow_latency();
        result
    }

    unsafe fn latency_samples(&self) -> u32 {
        self.latency_samples.load(Relaxed)
    }

    unsafe fn tail_samples(&self) -> u32 {
        self.link.tail_samples()
    }

    /// Called wherever Mode may have changed. The host may call back in, so no lock may be held.
    fn follow_latency(&self) {
        if let Some(samples) = self.link.latency_samples()
            && self.latency_samples.swap(samples, Relaxed) != samples
        {
            self.courier.announce_latency();
        }
    }

    unsafe fn load_state(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host gives null or a live stream.
        let stream = unsafe { ComRef::from_raw(stream) };
        let state =
            (stream.and_then(stream::read)).and_then(|json| serde_json::from_slice(&json).ok());
        let load = || state.map(|state| self.parameters.load(state));
        let loaded = match self
            .link
            .inside()
            .filter(|_| stream.is_some_and(stream::is_preset))
        {
            Some(inside) => inside.params.score.during_preset(load),
            None => load(),
        };
        self.follow_latency();
        answer(loaded.is_some())
    }

    unsafe fn save_state(&self, stream: *mut IBStream) -> tresult {
        let json = serde_json::to_vec(&self.parameters.save()).ok();
        // SAFETY: the host gives null or a live stream.
        let stream = unsafe { ComRef::from_raw(stream) };
        answer(
            stream
                .zip(json)
                .is_some_and(|(stream, json)| stream::write(stream, &json)),
        )
    }

    unsafe fn describe_parameter(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host's own call, with null or its pointer for the answer.
        unsafe {
            let result = self.wrapper.getParameterInfo(index, info);
            if let Some(info) = info.as_mut().filter(|_| result == kResultOk) {
                self.controllers.rename(info);
            }
            result
        }
    }

    unsafe fn parameter(&self, id: ParamID) -> ParamValue {
        // SAFETY: the host's own call.
        let in_effect = || unsafe { self.wrapper.getParamNormalized(id) };
        self.parameters
            .promised(id)
            .map_or_else(in_effect, f64::from)
    }

    unsafe fn set_parameter(&self, id: ParamID, value: ParamValue) -> tresult {
        let is_processing = self.is_processing.load(Relaxed);
        let is_known = self.parameters.set(id, value as f32, is_processing);
        self.follow_latency();
        if is_known || self.controllers.find(id).is_some() {
            kResultOk
        } else {
            kInvalidArgument
        }
    }

    unsafe fn set_handler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host gives null or a live object.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.outbox.set_handler(handler.map(|it| it.to_com_ptr()));
        kResultOk
    }

    unsafe fn create_view(&self, _name: FIDString) -> *mut IPlugView {
        if !crate::editor::can_show_editor() {
            return std::ptr::null_mut();
        }
        let edits = Edits::new(self.parameters.clone(), self.outbox.clone());
        let context = GuiContext::new(Arc::new(edits));
        view::create(self.window.clone(), context, self.outbox.clone())
    }
}

fn answer(success: bool) -> tresult {
    if success { kResultOk } else { kResultFalse }
}

/// VST3 counts are signed.
fn count(signed: i32) -> usize {
    signed.max(0) as usize
}

/// Not for the audio thread. What these locks hold is valid even after a panic.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

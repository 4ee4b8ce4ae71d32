//! The bare host's side of its UI thread: the plugin's handler, its editor's frame and a run loop.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

/// Something that the plugin asked of the host.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    BeginEdit,
    Edit(f64),
    EndEdit,
    Restart,
    Modified,
    Resize([i32; 2]),
}

pub struct Desk {
    ui_thread: ThreadId,
    /// Each with whether it came on the UI thread.
    calls: Mutex<Vec<(Call, bool)>>,
    /// `None` in a host that runs no timers.
    timers: Option<Mutex<Vec<ComPtr<ITimerHandler>>>>,
}

impl Desk {
    pub fn new(runs_timers: bool) -> Self {
        Self {
            ui_thread: thread::current().id(),
            calls: Mutex::default(),
            timers: runs_timers.then(Mutex::default),
        }
    }

    pub fn calls(&self) -> Vec<(Call, bool)> {
        self.calls.lock().unwrap().clone()
    }

    pub fn timers(&self) -> Vec<ComPtr<ITimerHandler>> {
        let timers = self.timers.as_ref();
        timers.map_or(Vec::new(), |timers| timers.lock().unwrap().clone())
    }

    pub fn runs_timers(&self) -> bool {
        self.timers.is_some()
    }

    fn record(&self, call: Call) -> tresult {
        let on_ui_thread = thread::current().id() == self.ui_thread;
        self.calls.lock().unwrap().push((call, on_ui_thread));
        kResultOk
    }
}

impl Class for Desk {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl IComponentHandlerTrait for Desk {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.record(Call::BeginEdit)
    }

    unsafe fn performEdit(&self, _: ParamID, value: ParamValue) -> tresult {
        self.record(Call::Edit(value))
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.record(Call::EndEdit)
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        self.record(Call::Restart)
    }
}

/// A handler with no call for a modified project, as Audacity has.
pub struct PlainHandler(pub ComWrapper<Desk>);

impl Class for PlainHandler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for PlainHandler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.0.record(Call::BeginEdit)
    }

    unsafe fn performEdit(&self, _: ParamID, value: ParamValue) -> tresult {
        self.0.record(Call::Edit(value))
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.0.record(Call::EndEdit)
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandler2Trait for Desk {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        assert_ne!(is_dirty, 0);
        self.record(Call::Modified)
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Desk {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin's own view and rectangle.
        unsafe {
            self.record(Call::Resize([(*size).right, (*size).bottom]));
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Desk {
    // As a host whose UI thread is too busy ever to look at a file.
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, _: TimerInterval) -> tresult {
        let Some(timers) = &self.timers else {
            return kNotImplemented;
        };
        // SAFETY: the plugin's own object.
        let handler = unsafe { ComRef::from_raw(handler) }.unwrap();
        timers.lock().unwrap().push(handler.to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        let mut timers = self.timers.as_ref().unwrap().lock().unwrap();
        timers.retain(|timer| timer.as_ptr() != handler);
        kResultOk
    }
}

//! A timer on a Linux host's run loop, which calls back on the UI thread and empties the outbox.

use std::rc::Rc;
use std::sync::Arc;

use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

use super::outbox::Outbox;

/// About one frame of a display, so that a knob's automation is recorded as it is seen.
const INTERVAL_MS: u64 = 16;

pub struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
    outbox: Arc<Outbox>,
}

impl Timer {
    /// `None` if the host refuses.
    pub fn start(
        run_loop: ComPtr<IRunLoop>,
        outbox: &Arc<Outbox>,
        tick: impl Fn() + 'static,
    ) -> Option<Self> {
        let source = outbox.clone();
        let handler = Handler(Rc::new(move || {
            tick();
            source.deliver();
            source.deliver_modification();
        }));
        let handler: ComPtr<ITimerHandler> = ComWrapper::new(handler).to_com_ptr()?;
        // SAFETY: the handler lives until it is unregistered.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), INTERVAL_MS) };
        (result == kResultOk).then(|| {
            outbox.add_timer();
            Self {
                run_loop,
                handler,
                outbox: outbox.clone(),
            }
        })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: the handler that was registered.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
        self.outbox.remove_timer();
    }
}

struct Handler(Rc<dyn Fn()>);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        // The host may answer a tick by closing the editor, which frees this handler.
        let tick = self.0.clone();
        tick();
    }
}

//! The editor as a VST3 view. Only the host's UI thread touches it.
//!
//! A call to the host or the window may come back in here, so no borrow is held across one.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::ptr::{NonNull, null_mut};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle,
    SpawnedEditor,
};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::answer;
use super::outbox::Outbox;
use super::timer::Timer;
use crate::editor::Window;
use crate::shim::clap_factory::names;

type Open = SpawnedEditor<<Window as Editor>::Handle>;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

struct View(Rc<Shared>);

struct Shared {
    window: Window,
    context: GuiContext,
    outbox: Arc<Outbox>,
    /// The view itself, which the frame wants to be told.
    this: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    open: RefCell<Option<Rc<Open>>>,
    timer: Cell<Option<Timer>>,
    /// The host's word on the display, for a system that has none.
    scale: Cell<Option<f64>>,
}

pub fn create(window: Window, context: GuiContext, outbox: Arc<Outbox>) -> *mut IPlugView {
    let shared = Rc::new(Shared {
        window,
        context,
        outbox,
        this: Cell::new(null_mut()),
        frame: RefCell::default(),
        open: RefCell::default(),
        timer: Cell::default(),
        scale: Cell::default(),
    });
    let view = ComWrapper::new(View(shared.clone())).to_com_ptr();
    shared.this.set(view.map_or(null_mut(), ComPtr::into_raw));
    shared.this.get()
}

impl Shared {
    fn open(&self) -> Option<Rc<Open>> {
        self.open.borrow().clone()
    }

    fn frame(&self) -> Option<ComPtr<IPlugFrame>> {
        self.frame.borrow().clone()
    }

    /// Keeps a timer for as long as there is a window and a frame with a run loop.
    fn renew_timer(self: &Rc<Self>) {
        let view = Rc::downgrade(self);
        let tick = move || {
            if let Some(open) = view.upgrade().and_then(|view| view.open()) {
                open.handle.host_main_thread_callback(&open.window);
            }
        };
        let run_loop = self.open().and(self.frame()).and_then(|frame| frame.cast());
        self.timer
            .set(run_loop.and_then(|it| Timer::start(it, &self.outbox, tick)));
    }

    fn attach(self: &Rc<Self>, parent: ParentWindowHandle) -> Option<()> {
        let host = HostMethods {
            callbacks: Box::new(Frame(Rc::downgrade(self))),
            main_thread_caller: Box::new(LeftToTheTimer),
        };
        let open = self
            .window
            .spawn(Some(parent), false, None, self.context.clone(), Some(host))
            .ok()?;
        let open = Rc::new(open);
        // Windows resizes it while it is shown, and the frame must hear of that.
        self.open.replace(Some(open.clone()));
        if open.handle.show(&open.window).is_err() {
            self.close();
            return None;
        }
        self.renew_timer();
        // Given at the start, the toolkit would scale what it draws and not its window.
        if let Some(scale) = self.scale.get() {
            // If it fails, the editor is merely small.
            let _ = open.handle.set_fallback_scale_factor(scale, &open.window);
        }
        self.fit_frame();
        Some(())
    }

    /// The display's scale is known only once there is a window, so the host's frame may be wrong.
    fn fit_frame(&self) {
        if let Some(open) = self.open() {
            let size = open.window.size();
            self.resize_frame(NativeSize::from_size(
                size.physical.into(),
                size.scale_factor,
            ));
        }
    }

    fn resize_frame(&self, size: NativeSize<u32>) {
        if let Some(frame) = self.open().and(self.frame()) {
            // Hosts also answer "false" to a size that they already have, so that is no refusal.
            // SAFETY: the view is alive for as long as its window is open.
            unsafe { frame.resizeView(self.this.get(), &mut rectangle(0, 0, size)) };
        }
    }

    /// Returns whether there was a window.
    fn close(self: &Rc<Self>) -> bool {
        let was_open = self.open.take().is_some();
        self.renew_timer();
        was_open
    }
}

/// Some hosts release a view that they have not removed.
impl Drop for View {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: the host gives null or a C string, and the constant is one.
        answer(unsafe { names(platform, CStr::from_ptr(PLATFORM)) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the host's own string.
        let is_supported = unsafe { self.isPlatformTypeSupported(platform) } == kResultOk;
        let parent = NonNull::new(parent).filter(|_| is_supported && self.0.open().is_none());
        answer(
            parent
                .and_then(|parent| self.0.attach(window_handle(parent)))
                .is_some(),
        )
    }

    unsafe fn removed(&self) -> tresult {
        answer(self.0.close())
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host gives null or a live object.
        let frame = unsafe { ComRef::from_raw(frame) };
        self.0.frame.replace(frame.map(|frame| frame.to_com_ptr()));
        self.0.renew_timer();
        kResultOk
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        if size.is_null() {
            return kInvalidArgument;
        }
        // SAFETY: the host's pointer for the answer.
        unsafe { size.write(rectangle(0, 0, self.0.window.size())) };
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        answer(self.0.window.resize_hint().can_resize)
    }

    unsafe fn checkSizeConstraint(&self, wanted: *mut ViewRect) -> tresult {
        // SAFETY: the host gives null or a rectangle to correct.
        let (Some(wanted), Some(open)) = (unsafe { wanted.as_mut() }, self.0.open()) else {
            return kResultFalse;
        };
        let allowed = extent(wanted).and_then(|size| open.handle.adjust_size(size, &open.window));
        answer(
            allowed
                .map(|size| *wanted = rectangle(wanted.left, wanted.top, size))
                .is_some(),
        )
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host gives null or a rectangle.
        let size = unsafe { size.as_ref() }.and_then(extent);
        let resize = |(size, open): (_, Rc<Open>)| open.handle.set_size(size, &open.window).is_ok();
        answer(size.zip(self.0.open()).is_some_and(resize))
    }

    // The window takes its input from the system.

    unsafe fn onWheel(&self, _distance: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _character: char16, _code: i16, _modifiers: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _character: char16, _code: i16, _modifiers: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _state: TBool) -> tresult {
        kNotImplemented
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, factor: f32) -> tresult {
        let (scale, is_valid) = (f64::from(factor), factor.is_finite() && factor > 0.0);
        let takes = |open: Rc<Open>| {
            open.handle
                .set_fallback_scale_factor(scale, &open.window)
                .is_ok()
        };
        // macOS scales every window itself.
        let is_taken = is_valid && !cfg!(target_os = "macos") && self.0.open().is_none_or(takes);
        if is_taken {
            self.0.scale.set(Some(scale));
            self.0.fit_frame();
        }
        answer(is_taken)
    }
}

/// The host's frame, as the window sees it.
struct Frame(Weak<Shared>);

impl HostCallbacks for Frame {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        if let Some(view) = self.0.upgrade() {
            view.resize_frame(NativeSize::from_size(size, scale));
        }
        Ok(())
    }

    /// VST3 has no way to say so, and the host removes the view in any case.
    fn destroyed(&mut self) {}
}

/// The timer polls the window, so nothing needs waking.
struct LeftToTheTimer;

impl HostMainThreadCaller for LeftToTheTimer {
    fn call_main_thread(&mut self) {}
}

fn window_handle(parent: NonNull<c_void>) -> ParentWindowHandle {
    if cfg!(windows) {
        ParentWindowHandle::Win32Hwnd(parent.expose_provenance().cast_signed())
    } else if cfg!(target_os = "macos") {
        ParentWindowHandle::AppKitNsView(parent)
    } else {
        ParentWindowHandle::XlibWindow(parent.addr().get() as _)
    }
}

/// `None` if it is empty.
fn extent(rectangle: &ViewRect) -> Option<NativeSize<u32>> {
    let side = |from: i32, to: i32| (to > from).then(|| to.abs_diff(from));
    Some(NativeSize {
        width: side(rectangle.left, rectangle.right)?,
        height: side(rectangle.top, rectangle.bottom)?,
    })
}

fn rectangle(left: i32, top: i32, size: NativeSize<u32>) -> ViewRect {
    ViewRect {
        left,
        top,
        right: left.saturating_add_unsigned(size.width),
        bottom: top.saturating_add_unsigned(size.height),
    }
}

//! The editor's window as X11 knows it.

use raw_window_handle::RawWindowHandle;

pub fn id(window: RawWindowHandle) -> Option<u32> {
    match window {
        RawWindowHandle::Xlib(handle) => Some(handle.window as u32),
        RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        _ => None,
    }
}

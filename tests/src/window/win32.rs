//! The window on Windows, and the message loop that every host there has.

use std::mem::zeroed;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use super::SIZE_PIXELS;

/// An editor that posts for ever must not keep the host here.
const MOST_MESSAGES: usize = 16;

/// Draws one frame at most: on a slow machine the next one is always due.
pub fn pump_messages() {
    // SAFETY: this thread's own messages, and room for one.
    unsafe {
        let mut message = zeroed();
        for _ in 0..MOST_MESSAGES {
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                break;
            }
            DispatchMessageW(&message);
            if message.message == WM_PAINT {
                break;
            }
        }
    }
}

pub struct Window(HWND);

impl Default for Window {
    fn default() -> Self {
        let ([width, height], style) = (SIZE_PIXELS.map(i32::from), WS_POPUP | WS_VISIBLE);
        let none = null_mut();
        // SAFETY: a class that the system provides, and no parent, menu or data.
        let window = unsafe {
            CreateWindowExW(
                0,
                w!("STATIC"),
                null(),
                style,
                0,
                0,
                width,
                height,
                none,
                none,
                none,
                null(),
            )
        };
        assert!(!window.is_null(), "{}", std::io::Error::last_os_error());
        Self(window)
    }
}

impl Window {
    pub fn handle(&self) -> usize {
        self.0.expose_provenance()
    }

    pub(super) fn editor(&self) -> Option<HWND> {
        // SAFETY: a live window.
        Some(unsafe { GetWindow(self.0, GW_CHILD) }).filter(|editor| !editor.is_null())
    }

    /// `None` while no editor is open.
    pub fn editor_size(&self) -> Option<[u32; 2]> {
        let mut area = RECT::default();
        // SAFETY: a live window, and room for the answer.
        unsafe { GetClientRect(self.editor()?, &mut area) };
        Some([area.right, area.bottom].map(i32::unsigned_abs))
    }

    /// Here the host's own loop paints an editor, as soon as it has one.
    pub fn is_drawn_on(&self) -> bool {
        self.editor().is_some()
    }

    /// Moves the pointer within the editor, and then presses or releases its button.
    pub fn point(&self, [x, y]: [i16; 2], pressed: bool) {
        let position = isize::from(y) << i16::BITS | isize::from(x);
        for message in [
            WM_MOUSEMOVE,
            if pressed {
                WM_LBUTTONDOWN
            } else {
                WM_LBUTTONUP
            },
        ] {
            // SAFETY: a live window, and messages that hold no pointer.
            unsafe { PostMessageW(self.editor().unwrap(), message, 0, position) };
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // SAFETY: this thread's own window.
        unsafe { DestroyWindow(self.0) };
    }
}

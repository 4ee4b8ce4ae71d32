//! The toolkit's hook swallows every key while the editor has the keyboard. So the keyboard goes
//! back to the host whenever no control needs it, and Space is passed on while one does.

use egui::{Event, Key, Ui};
use keyboard_types::NamedKey;
use nice_plug_egui::KeyCapture;
use raw_window_handle::RawWindowHandle;
use windows::Win32::Foundation::{HWND, LPARAM, WPARAM};
use windows::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus, VK_SPACE};
use windows::Win32::UI::WindowsAndMessaging::{GetParent, PostMessageW, WM_KEYDOWN, WM_KEYUP};

/// One stroke of the key with Space's scan code, and the flags of a release.
const SPACE_PRESS: u32 = 0x0039_0001;
const RELEASE: u32 = 0xc000_0000;

pub struct Relay(isize);

impl Relay {
    pub fn attach(window: RawWindowHandle) -> Option<Self> {
        match window {
            RawWindowHandle::Win32(handle) => Some(Self(handle.hwnd.get())),
            _ => None,
        }
    }

    pub fn pass_on(&mut self, ui: &Ui, in_use: &KeyCapture) {
        let editor = HWND(self.0 as _);
        // SAFETY: the editor's own window, on its thread.
        let (KeyCapture::CaptureKeys(keys), Ok(parent)) = (in_use, unsafe { GetParent(editor) })
        else {
            return;
        };
        let (events, is_clicking) =
            ui.input(|input| (input.events.clone(), input.pointer.any_down()));
        for event in events {
            if let Event::Key {
                key: Key::Space,
                pressed,
                repeat: false,
                ..
            } = event
            {
                let (message, flags) = if pressed {
                    (WM_KEYDOWN, 0)
                } else {
                    (WM_KEYUP, RELEASE)
                };
                let (key, stroke) = (
                    WPARAM(VK_SPACE.0.into()),
                    LPARAM((SPACE_PRESS | flags) as isize),
                );
                // SAFETY: plain numbers. A window that has gone only makes it fail.
                let _ = unsafe { PostMessageW(Some(parent), message, key, stroke) };
            }
        }
        let has_no_focus = keys[..] == [keyboard_types::Key::Named(NamedKey::Tab)];
        // SAFETY: both windows belong to this thread.
        unsafe {
            if has_no_focus && !is_clicking && GetFocus() == editor {
                let _ = SetFocus(Some(parent));
            }
        }
    }
}

//! Which keys the editor uses. All others are the host's: the toolkit takes the keyboard at any
//! click, and passes keys on only on macOS.

#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Event, Key, Ui};
use keyboard_types::NamedKey;
use nice_plug_egui::KeyCapture;

use super::picture::Roll;
#[cfg(windows)]
pub use win32::Relay;
#[cfg(target_os = "linux")]
pub use x11::Relay;

/// They move the focus, and work the control that has it.
const FOCUS_KEYS: [NamedKey; 7] = {
    use NamedKey::*;
    [
        Tab, Enter, Escape, ArrowUp, ArrowDown, ArrowLeft, ArrowRight,
    ]
};
const ROLL_KEYS: [NamedKey; 2] = [NamedKey::Delete, NamedKey::Backspace];
const ROLL_LETTERS: [&str; 8] = ["a", "m", "y", "z", "A", "M", "Y", "Z"];

/// Space starts the host, so it must not also press a button. Call this before anything is shown.
pub fn leave_space_alone(ui: &Ui) {
    if !ui.text_edit_focused() {
        let is_space = |event: &Event| {
            matches!(
                event,
                Event::Key {
                    key: Key::Space,
                    ..
                }
            )
        };
        ui.input_mut(|input| input.events.retain(|event| !is_space(event)));
    }
}

pub fn in_use(ui: &Ui) -> KeyCapture {
    let focused = ui.memory(|memory| memory.focused());
    let named =
        |keys: &[NamedKey]| Vec::from_iter(keys.iter().copied().map(keyboard_types::Key::Named));
    let letters = ROLL_LETTERS.map(|letter| keyboard_types::Key::Character(letter.into()));
    match focused {
        _ if ui.text_edit_focused() => KeyCapture::CaptureAll,
        Some(id) if id == Roll::id() => KeyCapture::CaptureKeys(
            [named(&FOCUS_KEYS), named(&ROLL_KEYS), letters.into()].concat(),
        ),
        None if ui.memory(|memory| memory.top_modal_layer().is_none()) => {
            KeyCapture::CaptureKeys(named(&[NamedKey::Tab]))
        }
        _ => KeyCapture::CaptureKeys(named(&FOCUS_KEYS)),
    }
}

/// On macOS the toolkit does this itself.
#[cfg(not(any(windows, target_os = "linux")))]
pub enum Relay {}

#[cfg(not(any(windows, target_os = "linux")))]
impl Relay {
    pub fn attach(_: raw_window_handle::RawWindowHandle) -> Option<Self> {
        None
    }

    pub fn pass_on(&mut self, _: &Ui, _: &KeyCapture) {
        match *self {}
    }
}

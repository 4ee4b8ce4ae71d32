//! Hears the editor's keys on a connection of its own, and sends the unused ones to the host's window.

use std::collections::BTreeSet;

use anyhow::Result;
use keyboard_types::{Key, NamedKey};
use nice_plug_egui::KeyCapture;
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent};
use x11rb::rust_connection::RustConnection;

pub struct Relay {
    display: RustConnection,
    editor: u32,
    /// The keys whose press the host has had. It gets their release too, and no other.
    down: BTreeSet<u8>,
}

impl Relay {
    pub fn attach(window: RawWindowHandle) -> Option<Self> {
        let editor = crate::editor::x11_window::id(window)?;
        let (display, _) = x11rb::connect(None).ok()?;
        let keys = ChangeWindowAttributesAux::new()
            .event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        display
            .change_window_attributes(editor, &keys)
            .ok()?
            .check()
            .ok()?;
        Some(Self {
            display,
            editor,
            down: BTreeSet::new(),
        })
    }

    pub fn pass_on(&mut self, _: &egui::Ui, in_use: &KeyCapture) {
        while let Ok(Some(event)) = self.display.poll_for_event() {
            // The host's window may close at any point, and then needs no keys.
            let _ = match event {
                Event::KeyPress(key) if !self.is_used(key.detail, in_use) => {
                    self.down.insert(key.detail);
                    self.send(key, EventMask::KEY_PRESS)
                }
                Event::KeyRelease(key) if self.down.remove(&key.detail) => {
                    self.send(key, EventMask::KEY_RELEASE)
                }
                _ => Ok(()),
            };
        }
    }

    fn is_used(&self, code: u8, in_use: &KeyCapture) -> bool {
        let KeyCapture::CaptureKeys(keys) = in_use else {
            return true;
        };
        let mapping = self
            .display
            .get_keyboard_mapping(code, 1)
            .ok()
            .and_then(|it| it.reply().ok());
        mapping
            .and_then(|it| key_of(*it.keysyms.first()?))
            .is_some_and(|key| keys.contains(&key))
    }

    /// It goes up to the first window that listens for keys.
    fn send(&self, key: KeyPressEvent, mask: EventMask) -> Result<()> {
        let parent = self.display.query_tree(self.editor)?.reply()?.parent;
        let passed = KeyPressEvent {
            event: parent,
            child: x11rb::NONE,
            ..key
        };
        Ok(self
            .display
            .send_event(true, parent, mask, passed)?
            .check()?)
    }
}

/// Of those that the editor may use.
fn key_of(symbol: u32) -> Option<Key> {
    Some(Key::Named(match symbol {
        0x20..0x7f => return Some(Key::Character(char::from(symbol as u8).into())),
        0xff08 => NamedKey::Backspace,
        0xff09 => NamedKey::Tab,
        0xff0d => NamedKey::Enter,
        0xff1b => NamedKey::Escape,
        0xff51 => NamedKey::ArrowLeft,
        0xff52 => NamedKey::ArrowUp,
        0xff53 => NamedKey::ArrowRight,
        0xff54 => NamedKey::ArrowDown,
        0xffff => NamedKey::Delete,
        _ => return None,
    }))
}

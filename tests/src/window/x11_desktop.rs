//! What a desktop and a host's toolkit do around an editor on X11.

use std::io::IoSlice;

use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;

use super::Window;

/// XTEST's request for a key that every client takes for a real one, and its length.
const FAKE_INPUT: u8 = 2;
const FAKE_INPUT_WORDS: u16 = 9;

impl Window {
    /// Strikes a key, by its hardware code, in whichever window has the focus.
    pub fn strike(&self, code: u8) {
        self.select(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        let extension = self.display.extension_information("XTEST").unwrap();
        for kind in [KEY_PRESS_EVENT, KEY_RELEASE_EVENT] {
            let [first, second] = FAKE_INPUT_WORDS.to_ne_bytes();
            let mut request = vec![
                extension.unwrap().major_opcode,
                FAKE_INPUT,
                first,
                second,
                kind,
                code,
            ];
            request.resize(4 * usize::from(FAKE_INPUT_WORDS), 0);
            let sent =
                (self.display).send_request_without_reply(&[IoSlice::new(&request)], Vec::new());
            sent.unwrap().check().unwrap();
        }
    }

    /// The keys that have reached the host since the last call, each with whether it went down.
    pub fn keys_heard(&self) -> Vec<(u8, bool)> {
        let key = |event| match event {
            Event::KeyPress(key) => Some((key.detail, true)),
            Event::KeyRelease(key) => Some((key.detail, false)),
            _ => None,
        };
        let events = std::iter::from_fn(|| self.display.poll_for_event().unwrap());
        events.filter_map(key).collect()
    }

    /// As the socket of GTK in Ardour: an editor is shown only by [`Self::show_editor`].
    pub fn hold_editors_back(&self) {
        self.select(EventMask::SUBSTRUCTURE_REDIRECT);
    }

    pub fn show_editor(&self) {
        let shown = self.display.map_window(self.editor().unwrap());
        shown.unwrap().check().unwrap();
    }

    /// Does `work` on a desktop with this scale, or with none that X11 knows of.
    pub fn with_desktop_scale(&self, scale: Option<f32>, work: impl FnOnce()) {
        let (name, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        let before = (self.display).get_property(false, self.root, name, kind, 0, u32::MAX);
        let before = before.unwrap().reply().unwrap().value;
        let set = |text: &[u8]| {
            let sent =
                (self.display).change_property8(PropMode::REPLACE, self.root, name, kind, text);
            sent.unwrap().check().unwrap();
        };
        let resource = scale.map(|scale| format!("Xft.dpi: {}\n", 96.0 * scale));
        set(resource.as_deref().unwrap_or("\n").as_bytes());
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        set(&before);
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }

    fn select(&self, events: EventMask) {
        let options = ChangeWindowAttributesAux::new().event_mask(events);
        let changed = (self.display).change_window_attributes(self.handle() as u32, &options);
        changed.unwrap().check().unwrap();
    }
}

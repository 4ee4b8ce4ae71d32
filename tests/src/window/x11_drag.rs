//! A file manager's side of a drop on X11.

use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;

use super::Window;

const VERSION: u32 = 5;
/// A minute or more, so that only something that never happens fails a test.
const MOST_WAITS: usize = 30_000;

impl Window {
    /// Drops a file, and calls `wait` until the editor has accepted it.
    pub fn drop_on_editor(&self, path: &Path, mut wait: impl FnMut()) {
        let uris = format!("file://{}\r\n", path.display()).replace(' ', "%20");
        let (display, source, editor) =
            (&self.display, self.handle() as u32, self.editor().unwrap());
        let atom = |name: &str| {
            let cookie = display.intern_atom(false, name.as_bytes());
            cookie.unwrap().reply().unwrap().atom
        };
        let proxy = (0..MOST_WAITS).find_map(|_| {
            wait();
            let cookie =
                display.get_property(false, editor, atom("XdndProxy"), AtomEnum::WINDOW, 0, 1);
            cookie.unwrap().reply().unwrap().value32()?.next()
        });
        let send = |window: u32, event: [u8; 32]| {
            let sent = display.send_event(false, window, EventMask::NO_EVENT, event);
            sent.unwrap().check().unwrap();
        };
        let tell = |kind: &str, [a, b, c, d]: [u32; 4]| {
            let message = ClientMessageEvent::new(32, editor, atom(kind), [source, a, b, c, d]);
            send(proxy.unwrap(), message.into());
        };
        (display.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME)).unwrap();
        tell("XdndEnter", [VERSION << 24, atom("text/uri-list"), 0, 0]);
        tell("XdndPosition", [0, 0, 0, atom("XdndActionCopy")]);
        for _ in 0..MOST_WAITS {
            match display.poll_for_event().unwrap() {
                Some(Event::ClientMessage(message)) => {
                    assert_eq!(message.data.as_data32()[..2], [editor, 1]);
                    if message.type_ == atom("XdndFinished") {
                        return;
                    }
                    tell("XdndDrop", [0; 4]);
                }
                Some(Event::SelectionRequest(it)) => {
                    let (mode, list) = (PropMode::REPLACE, uris.as_bytes());
                    (display.change_property8(mode, it.requestor, it.property, it.target, list))
                        .unwrap();
                    let answer = SelectionNotifyEvent {
                        response_type: SELECTION_NOTIFY_EVENT,
                        requestor: it.requestor,
                        selection: it.selection,
                        target: it.target,
                        property: it.property,
                        ..Default::default()
                    };
                    send(it.requestor, answer.into());
                }
                _ => wait(),
            }
        }
        panic!("the editor never took the drop");
    }
}

//! The window on X11.

use x11rb::connection::Connection;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;

use super::SIZE_PIXELS;

const LEFT_BUTTON: u8 = 1;

pub struct Window {
    pub(super) display: RustConnection,
    id: u32,
}

impl Default for Window {
    fn default() -> Self {
        let (display, screen) = x11rb::connect(None).unwrap();
        let (id, root) = (
            display.generate_id().unwrap(),
            display.setup().roots[screen].root,
        );
        let ([width, height], class) = (SIZE_PIXELS, WindowClass::INPUT_OUTPUT);
        let options = &CreateWindowAux::new();
        // Beside the screen: the real pointer, entering as other windows close, would spoil a click.
        let left = -(width as i16);
        display
            .create_window(0, id, root, left, 0, width, height, 0, class, 0, options)
            .unwrap();
        display.map_window(id).unwrap().check().unwrap();
        Self { display, id }
    }
}

impl Window {
    pub fn handle(&self) -> usize {
        self.id as usize
    }

    pub(super) fn editor(&self) -> Option<u32> {
        let tree = self.display.query_tree(self.id).unwrap().reply().unwrap();
        tree.children.last().copied()
    }

    /// `None` while no editor is open.
    pub fn editor_size(&self) -> Option<[u32; 2]> {
        let geometry = self
            .display
            .get_geometry(self.editor()?)
            .unwrap()
            .reply()
            .ok()?;
        Some([geometry.width, geometry.height].map(u32::from))
    }

    /// Moves the pointer within the editor, and then presses or releases its button.
    pub fn point(&self, [x, y]: [i16; 2], pressed: bool) {
        let editor = self.editor().unwrap();
        let motion = MotionNotifyEvent {
            response_type: MOTION_NOTIFY_EVENT,
            event: editor,
            event_x: x,
            event_y: y,
            ..Default::default()
        };
        let button = ButtonPressEvent {
            response_type: if pressed {
                BUTTON_PRESS_EVENT
            } else {
                BUTTON_RELEASE_EVENT
            },
            detail: LEFT_BUTTON,
            event: editor,
            event_x: x,
            event_y: y,
            ..Default::default()
        };
        let events: [[u8; 32]; 2] = [motion.into(), button.into()];
        for event in events {
            let sent = self
                .display
                .send_event(false, editor, EventMask::NO_EVENT, event);
            sent.unwrap().check().unwrap();
        }
    }
}

//! The window on X11.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::{Mutex, MutexGuard, PoisonError};

use x11rb::connection::Connection;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;

use super::SIZE_PIXELS;

const LEFT_BUTTON: u8 = 1;
/// Only this much of the window is on the screen, in its far corner: the real pointer, entering as
/// other windows close, would spoil a click.
const VISIBLE_PIXELS: u16 = 4;
/// Magenta, which no editor paints.
const BACKGROUND: u32 = 0xFF_00_FF;

type Turn = MutexGuard<'static, ()>;

pub struct Window {
    pub(super) display: RustConnection,
    pub(super) root: u32,
    id: u32,
    corner: [i16; 2],
    _turn: Rc<Turn>,
}

/// Tests share the display's focus, keyboard and scale, so only one at a time has windows.
fn take_turn() -> Rc<Turn> {
    static DISPLAY: Mutex<()> = Mutex::new(());
    thread_local!(static OWN: RefCell<Weak<Turn>> = RefCell::default());
    OWN.with_borrow_mut(|own| {
        let wait = || Rc::new(DISPLAY.lock().unwrap_or_else(PoisonError::into_inner));
        let turn = own.upgrade().unwrap_or_else(wait);
        *own = Rc::downgrade(&turn);
        turn
    })
}

impl Default for Window {
    fn default() -> Self {
        let turn = take_turn();
        let (display, screen) = x11rb::connect(None).unwrap();
        let (id, screen) = (
            display.generate_id().unwrap(),
            &display.setup().roots[screen],
        );
        let (root, sides) = (
            screen.root,
            [screen.width_in_pixels, screen.height_in_pixels],
        );
        let corner @ [left, top] = sides.map(|side| (side - VISIBLE_PIXELS) as i16);
        let ([width, height], class) = (SIZE_PIXELS, WindowClass::INPUT_OUTPUT);
        let options = &CreateWindowAux::new()
            .override_redirect(1)
            .background_pixel(BACKGROUND);
        display
            .create_window(0, id, root, left, top, width, height, 0, class, 0, options)
            .unwrap();
        display.map_window(id).unwrap().check().unwrap();
        Self {
            display,
            root,
            id,
            corner,
            _turn: turn,
        }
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

    /// Whether an editor has painted over the window.
    pub fn is_drawn_on(&self) -> bool {
        let ([left, top], format) = (self.corner, ImageFormat::Z_PIXMAP);
        let image = (self.display).get_image(format, self.root, left, top, 1, 1, u32::MAX);
        image.unwrap().reply().unwrap().data[..3] != BACKGROUND.to_le_bytes()[..3]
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

//! Makes the toolkit draw its first frame on X11.
//!
//! It asks the server to tell it when to draw, but listens only once its window is mapped. If the
//! answer comes before that, it waits for ever and the editor stays blank. So the question is asked
//! again from here, and it hears that answer as its own.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use raw_window_handle::RawWindowHandle;
use x11rb::protocol::present::ConnectionExt;

/// Too short to be seen as a delay.
const INTERVAL: Duration = Duration::from_millis(50);
/// That of the toolkit's first question. Once that is answered, it ignores this number.
const SERIAL: u32 = 0;

/// Asks until it is dropped.
pub struct Prompter {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Prompter {
    pub fn attach(window: RawWindowHandle) -> Option<Self> {
        let editor = super::x11_window::id(window)?;
        let (display, _) = x11rb::connect(None).ok()?;
        let (stop, stopped) = channel();
        let prompt = move || {
            let ask = || {
                let asked = display.present_notify_msc(editor, SERIAL, 0, 1, 0);
                asked.is_ok_and(|asked| asked.check().is_ok())
            };
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) && ask() {}
        };
        let thread = thread::Builder::new().name("untutti-prompt".into());
        Some(Self {
            stop,
            thread: Some(thread.spawn(prompt).ok()?),
        })
    }
}

/// The host may unload the library next, so the thread must have ended.
impl Drop for Prompter {
    fn drop(&mut self) {
        // It fails only if the thread has ended already.
        let _ = self.stop.send(());
        drop(self.thread.take().map(JoinHandle::join));
    }
}

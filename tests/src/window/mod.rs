//! A host's window for an editor to open in. There is none for macOS, where only the main thread
//! may have one, and tests do not run on it.

#[cfg(windows)]
mod win32;
#[cfg(windows)]
mod win32_drag;
#[cfg(target_os = "linux")]
mod x11;
#[cfg(target_os = "linux")]
mod x11_desktop;
#[cfg(target_os = "linux")]
mod x11_drag;

#[cfg(windows)]
pub use win32::{Window, pump_messages};
#[cfg(target_os = "linux")]
pub use x11::Window;

/// Only Windows sends the plugin's own messages through the host's loop.
#[cfg(not(windows))]
pub fn pump_messages() {}

/// Larger than any editor in the tests.
#[cfg(not(target_os = "macos"))]
const SIZE_PIXELS: [u16; 2] = [1280, 1024];

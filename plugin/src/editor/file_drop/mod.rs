//! Files that are dropped on the editor. Its toolkit throws them away, so they are taken from the
//! window system itself.

#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

#[cfg(windows)]
pub use win32::FileDrop;
#[cfg(target_os = "linux")]
pub use x11::FileDrop;

/// Elsewhere there is none.
#[cfg(not(any(windows, target_os = "linux")))]
pub enum FileDrop {}

#[cfg(not(any(windows, target_os = "linux")))]
impl FileDrop {
    pub fn attach(_: raw_window_handle::RawWindowHandle) -> Option<Self> {
        None
    }

    pub fn take(&mut self) -> Option<std::path::PathBuf> {
        match *self {}
    }
}

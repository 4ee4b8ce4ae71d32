//! Files that are dropped on the editor. Its toolkit throws them away, so they are taken from the
//! window system itself.

#[cfg(target_os = "linux")]
mod x11;

#[cfg(target_os = "linux")]
pub use x11::FileDrop;

/// Elsewhere there is none.
#[cfg(not(target_os = "linux"))]
pub enum FileDrop {}

#[cfg(not(target_os = "linux"))]
impl FileDrop {
    pub fn attach(_: raw_window_handle::RawWindowHandle) -> Option<Self> {
        None
    }

    pub fn take(&mut self) -> Option<std::path::PathBuf> {
        match *self {}
    }
}

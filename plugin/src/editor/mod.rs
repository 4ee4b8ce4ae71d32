//! The editor: what the engine hears, the parts, the controls, and what is wrong.
//!
//! The audio thread feeds a [`Tap`]. While a [`Window`] is open, its `View` takes the tap's
//! snapshots, and draws them with the parameters.

mod controls;
mod coverage;
mod file_drop;
#[cfg(target_os = "linux")]
mod first_frame;
mod format;
mod header;
mod host;
mod keys;
mod link;
mod output_meter;
mod parts;
mod picture;
mod score;
mod settings;
mod size;
mod status;
mod system;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod widgets;
mod window;
#[cfg(target_os = "linux")]
mod x11_window;

pub use link::Tap;
pub use system::can_show_editor;
pub use window::Window;

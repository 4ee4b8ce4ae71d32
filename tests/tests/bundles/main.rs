//! Both built bundles in real hosts. One binary, because each would be linked on its own.

mod blocks;
mod buses;
mod clocks;
mod command_line;
#[cfg(not(target_os = "macos"))]
mod editor;
#[cfg(target_os = "linux")]
mod editor_desktop;
mod edits;
mod find;
mod fit;
mod instances;
mod knowledge;
mod latency;
mod live;
mod material;
mod midi_fixtures;
mod mixing;
mod notes;
#[cfg(debug_assertions)]
mod old_system;
mod presets;
mod score;
mod signals;
#[cfg(target_os = "linux")]
mod soak;
mod state;
mod strips;
mod threads;
mod transport;

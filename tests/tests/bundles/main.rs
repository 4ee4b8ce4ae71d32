//! Both built bundles in real hosts. One binary, because each would be linked on its own.

mod blocks;
mod buses;
mod command_line;
#[cfg(not(target_os = "macos"))]
mod editor;
mod fit;
mod instances;
mod latency;
mod live;
mod material;
mod mixing;
mod notes;
mod score;
mod signals;
#[cfg(target_os = "linux")]
mod soak;
mod state;
mod threads;
mod transport;

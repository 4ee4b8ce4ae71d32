//! The Untutti plugin: the engine behind VST3 and CLAP.

mod buses;
mod delay;
mod editor;
mod events;
mod guard;
mod mode_switch;
mod params;
mod plugin;
mod processor;
mod state;
mod transport;

pub use state::repair_saved_state;

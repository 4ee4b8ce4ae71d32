//! The Untutti plugin: the engine behind VST3 and CLAP.

mod beat_clock;
mod buses;
mod delay;
mod editor;
mod events;
mod knowledge;
mod mode_switch;
mod modified;
mod observers;
mod params;
mod playhead;
mod plugin;
mod processor;
mod score;
mod shim;
mod state;
mod transport;
mod worker;

pub use state::repair_saved_state;

/// Runs the plugin without a host, as the command line says.
#[cfg(feature = "standalone")]
pub fn standalone() -> std::process::ExitCode {
    if nice_plug::nice_export_standalone::<plugin::Untutti>() {
        std::process::ExitCode::SUCCESS
    } else {
        std::process::ExitCode::FAILURE
    }
}

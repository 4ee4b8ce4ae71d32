//! The plugin as a program of its own, on JACK or the system's audio.

fn main() -> std::process::ExitCode {
    untutti_plugin::standalone()
}

//! Standard MIDI Files.

mod bars;
mod bend_ranges;
mod chunks;
mod conductor;
mod game;
mod grid;
pub mod mark;
mod read;
mod track;
mod write;

pub use read::{is_midi, read};
pub use write::write;

/// 120 beats a minute, which holds until a file sets a tempo.
const DEFAULT_BEAT_MICROSECONDS: u32 = 500_000;

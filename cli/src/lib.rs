//! The `untutti` command line tool: files in, files out, through the streaming engine.
//!
//! The command is the product. What this library exports is for the workspace's own tools and
//! tests, which feed the engine exactly what the command would.

mod arguments;
mod audio;
mod case;
mod commands;
mod ensemble;
mod finding;
mod fitting;
#[doc(hidden)]
pub mod fuzzing;
mod guidance;
mod input;
mod interrupt;
mod midi;
mod output;
mod picture;
mod player;
mod summary;
mod terminal;
mod transcription;

pub use arguments::parse_mode;
pub use audio::Audio;
pub use case::{Case, Stems, sdr_db};
pub use commands::main;
pub use guidance::Places;
pub use midi::{Note, read_notes};
pub use player::TimedEvent;

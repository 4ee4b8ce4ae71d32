//! The separator: samples and note events in, parts out. It knows no host, GUI or file.
//!
//! Everything is allocated in [`Engine::new`]. No other method allocates, locks, logs or does I/O,
//! the work for each sample is bounded, and the output does not depend on how the input is cut
//! into blocks.
//!
//! ```
//! use untutti_engine::{Config, Engine, Event, Mode, Part};
//!
//! let mut engine = Engine::new(Config { sample_rate_hz: 48_000, channels: 1, mode: Mode::Live })?;
//! engine.send(Event::NoteOn { channel: 0, key: 69, velocity: 0.8, voice_id: None });
//!
//! let mix = vec![0.0; 4_800];
//! let mut isolated = Vec::new();
//! while isolated.len() < mix.len() {
//!     let block = engine.process(&[&mix[isolated.len()..]], &[], &mut ());
//!     isolated.extend_from_slice(block.part(Part::FIRST, 0));
//! }
//! # Ok::<(), untutti_engine::SetupError>(())
//! ```

mod config;
mod dsp;
mod engine;
mod event;
mod frame;
mod guide;
mod model;
mod output;
mod pan;
mod part;
mod pipeline;
mod profile;
mod report;
mod resolve;
mod schedule;
mod settings;
mod stage;
mod strips;
#[doc(hidden)]
pub mod training;
mod weighting;

pub use config::{Config, Mode, SAMPLE_RATES_HZ, SetupError};
pub use dsp::MAX_CHANNELS;
pub use dsp::framing::Framing;
pub use dsp::spectrum::Spectrum;
pub use dsp::units::{hz_to_semitones, semitones_to_hz};
pub use engine::Engine;
pub use event::{Event, NoteMatch};
pub use guide::{ChannelState, ControllerEffect, Controllers, Held};
pub use output::{Block, MAX_BLOCK_SAMPLES};
pub use pan::{Pan, ParsePanError};
pub use part::Part;
pub use profile::{Lesson, Profile, ProfileError};
pub use report::{FrameReport, Grain, Kind, NoteId, NoteReport, Observer, Origin, Place};
pub use settings::{GuideSource, Instrument, Mix, Output, PartsBy, Settings};
pub use stage::Stage;
pub use strips::{Strip, Strips};

/// The most notes that are modelled at once, ringing ones included. The faintest go to the rest.
pub const MAX_NOTES: usize = 80;

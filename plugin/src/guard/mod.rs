//! Thin layers between each kind of host and the framework's wrapper for it.
//!
//! The wrappers crash or go mute when a bus is inactive or missing, allocate when a block is longer
//! than declared, and lose the events of an empty block. Hosts do all three. The guards hand on
//! only blocks that the wrappers can take.

mod buffers;
mod clap;
mod clap_factory;
mod link;
mod vst3;
mod vst3_factory;
mod vst3_forward;

pub use link::HostLink;

//! Layers between each kind of host and the framework's wrapper for it.
//!
//! The wrappers crash or go mute when a bus is inactive or missing, allocate when a block is longer
//! than declared, lose the events of an empty block, and report the latency at the wrong time or on
//! the wrong thread. The shims hand on only blocks that the wrappers can take, and answer for the
//! latency and the tail themselves.

mod buffers;
mod clap;
mod clap_events;
mod clap_factory;
mod link;
mod timeline;
mod vst3;

pub use link::{HostLink, Inside};
pub use timeline::Message;

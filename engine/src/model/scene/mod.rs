//! What is known of the mix itself, whichever notes sound in it.

pub mod bearings;
pub mod busyness;
pub mod guard;
pub mod image;
pub mod level;
pub mod mismatch;

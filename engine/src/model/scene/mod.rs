//! What is known of the mix itself, whichever notes sound in it.

pub mod backing;
pub mod bearings;
pub mod consonants;
pub mod guard;
pub mod image;
pub mod level;
pub mod mismatch;

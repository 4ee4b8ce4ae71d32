//! The order in which the measures are played. `barline` and `words` read the signs, `repeats` and
//! `jumps` find where each leads, and `order` follows them.

mod barline;
mod jumps;
mod order;
mod repeats;
mod words;

pub use barline::{Barline, Place, Signs};
pub use order::{Visit, check_measure_count, playing_order};

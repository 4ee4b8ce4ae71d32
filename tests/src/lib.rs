//! A small studio for the tests: the bundles, three hosts to load them in, and takes to play.
//!
//! Debug bundles abort on any allocation while processing, so every test here checks for that too.

mod bundles;
mod hosts;
mod recording;
mod take;

pub use hosts::{
    BareVst3, Bus, Clap, Host, Message, Player, Setup, Vst3, Wiring, both_careless_hosts,
    both_hosts,
};
pub use recording::{Channels, Recording, assert_same, cut, level_db, mixed};
pub use take::Take;

//! A small studio for the tests: the bundles, three hosts to load them in, and takes to play.
//!
//! Debug bundles abort on any allocation while processing, so every test here checks for that too.

mod bundles;
mod hosts;
mod recording;
mod score_state;
mod take;
mod window;

pub use hosts::{
    BareVst3, Bus, Call, Clap, Clock, Daw, Host, Message, OUTPUT_BUSES, Playback, Player, Setup,
    Vst3, Wiring, both_careless_hosts, both_hosts,
};
pub use recording::{Channels, Recording, assert_same, cut, level_db, mixed};
pub use score_state::{saved_score, score_field, score_state};
pub use take::Take;
#[cfg(not(target_os = "macos"))]
pub use window::Window;

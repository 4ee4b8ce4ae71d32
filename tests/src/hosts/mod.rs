//! What the tests ask of a host, in the same words for CLAP and VST3.

mod bare_vst3;
mod clap;
mod clap_audio;
mod clap_events;
mod clap_handlers;
mod clock;
mod vst3;
mod vst3_messages;
mod wiring;

use serde_json::{Value, json};
use untutti_engine::Event;

pub use self::vst3::Vst3;
pub use bare_vst3::{BareVst3, Call};
pub use clap::Clap;
use clock::BEATS_PER_MINUTE;
pub use clock::Clock;
pub use wiring::{Bus, Wiring};

use crate::Channels;

/// The main output, the rest and eight parts.
pub const OUTPUT_BUSES: usize = 10;

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub declared_block_samples: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Message {
    Note(Event),
    /// A name, and a value from 0 to 1.
    Parameter(&'static str, f64),
    /// What Ardour sends for a VST3 controller on load. CLAP has no such thing.
    UnsetController {
        channel: u8,
        number: u16,
    },
    /// Only VST3 has a tuning within the note-on.
    TunedNoteOn {
        note_on: Event,
        cents: f32,
    },
}

/// One call of `process`.
pub struct Block {
    pub samples: usize,
    /// The main input and the sidechain.
    pub inputs: Vec<Channels>,
    pub outputs: Vec<Channels>,
    pub wiring: Wiring,
    /// Each with its offset in the block.
    pub messages: Vec<(usize, Message)>,
    /// `None` while the transport is stopped.
    pub position_samples: Option<i64>,
    pub clock: Clock,
    /// Process on another thread than the one that made the plugin, as a DAW does.
    pub on_audio_thread: bool,
}

pub trait Playback {
    fn process(&mut self, block: &mut Block);
}

pub trait Player: Playback {
    /// Deactivates first if it has to.
    fn activate(&mut self, setup: Setup);
    fn latency_samples(&mut self) -> usize;
    /// `false` if the plugin refuses it.
    fn load_state(&mut self, json: &[u8]) -> bool;

    /// Sets these parameters, as a state spells them, and all others to their defaults.
    fn configure(&mut self, params: Value) {
        let state = json!({ "params": params, "fields": {} });
        assert!(self.load_state(state.to_string().as_bytes()));
    }
}

pub trait Host: Player {
    fn tail_samples(&mut self) -> usize;
    /// Each parameter's name and its value as text, in the plugin's order, without units.
    fn parameters(&mut self) -> Vec<(String, String)>;
    fn save_state(&mut self) -> Value;
    /// Does what the plugin has asked of the main thread. `true` if that was to restart it.
    fn idle(&mut self) -> bool;
    fn open_editor(&mut self, window: usize);
    fn close_editor(&mut self);
}

/// A host whose audio runs on while its main thread works.
pub trait Daw: Host {
    /// Plays the same instance from any thread. It must not outlive the host.
    fn audio_thread(&self) -> Box<dyn Playback + Send>;
    fn resize_editor(&mut self, size: [u32; 2]);
    /// How often the plugin has said, on the UI thread, that the project needs saving.
    fn modifications(&self) -> usize;
    /// Whether any way leads from the plugin's own threads to this host's UI thread.
    fn can_be_called_back(&self) -> bool;
    /// As [`Player::load_state`], but says that the state is a preset.
    fn load_preset(&mut self, json: &[u8]) -> bool;
    fn offers_editor(&mut self) -> bool;
}

/// A new instance of each bundle. The output of a failed test ends with the format it was on.
pub fn both_hosts() -> impl Iterator<Item = Box<dyn Host>> {
    ["CLAP", "VST3"].into_iter().map(|format| -> Box<dyn Host> {
        println!("{format}");
        match format {
            "CLAP" => Box::<Clap>::default(),
            _ => Box::<Vst3>::default(),
        }
    })
}

/// Both bundles, in hosts that will break the rules when asked to.
pub fn both_careless_hosts() -> [Box<dyn Player>; 2] {
    [Box::<Clap>::default(), Box::<BareVst3>::default()]
}

fn run(on_audio_thread: bool, work: impl FnOnce() + Send) {
    if on_audio_thread {
        std::thread::scope(|scope| drop(scope.spawn(work)));
    } else {
        work();
    }
}

/// The 14 bits of a pitch bend.
fn bend_value(amount: f32) -> u16 {
    ((amount * 8192.0).round() as i32 + 8192).clamp(0, 16_383) as u16
}

/// Both formats spell a wildcard as -1.
fn or_wildcard(number: Option<u8>) -> i16 {
    number.map_or(-1, i16::from)
}

/// A parameter's text without its unit, which only CLAP appends.
fn without_unit(text: &str) -> String {
    let units = [" dB", " Hz", " ms", " st", "%"];
    let bare = units.iter().find_map(|unit| text.strip_suffix(unit));
    bare.unwrap_or(text).to_owned()
}

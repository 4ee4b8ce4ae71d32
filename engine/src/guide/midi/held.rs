//! What a player is holding, carried over a reset or into another engine.
//!
//! Controllers send their bend range and their MPE zone once, and a key that is down is not sent
//! again. Neither can be recovered once dropped.

use arrayvec::ArrayVec;

use super::channels::Channels;
use super::note::CAPACITY;

/// The sounding MIDI notes and the state of the channels. See [`crate::Engine::take_held`].
#[non_exhaustive]
pub struct Held {
    pub(super) channels: Channels,
    pub(super) keys: ArrayVec<HeldKey, CAPACITY>,
}

/// A note, without its place in time.
pub(super) struct HeldKey {
    pub channel: u8,
    pub key: u8,
    pub voice_id: Option<i32>,
    pub velocity: f32,
    pub presses: u8,
    pub latched: bool,
    pub was_lifted: bool,
    pub base_tuning_semitones: f32,
    pub own_tuning_semitones: f32,
    pub gain: f32,
    pub is_live: bool,
}

impl Default for Held {
    fn default() -> Self {
        Self {
            channels: Channels::NEW,
            keys: ArrayVec::new(),
        }
    }
}

impl Held {
    /// Only the bend ranges, the tunings and the MPE zone: no notes, pedals or bends.
    pub fn registered_only(mut self) -> Self {
        self.keys.clear();
        self.channels.reset_controllers(|_| false);
        self
    }
}

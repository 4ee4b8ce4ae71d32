//! The reader of controllers by itself, for whoever plays a file's notes one by one.

use super::channel::Change;
use super::channels::Channels;
use super::keyboard::is_valid;
use crate::{Event, Settings};

/// Follows the bends, pedals and registered parameters of sixteen channels, exactly as the engine
/// does for live MIDI.
#[derive(Clone)]
pub struct Controllers(Channels);

/// What a channel's controllers do to its notes. In MPE that includes its zone's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ChannelState {
    /// The bend and the fine tuning, which also move the notes that sound.
    pub detune_semitones: f32,
    /// Only for the notes that follow.
    pub coarse_tuning_semitones: i32,
    pub sustain: bool,
    pub sostenuto: bool,
}

/// What one event did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ControllerEffect {
    /// It reaches the notes of every channel, and not only those of its own.
    pub reaches_all: bool,
    /// All Notes Off: a pedal still holds its notes.
    pub lifts_keys: bool,
    /// All Sound Off.
    pub ends_notes: bool,
    /// The number and the value of the registered parameter that it set.
    pub registered: Option<(u8, u8)>,
}

impl Default for Controllers {
    fn default() -> Self {
        Self(Channels::NEW)
    }
}

impl Controllers {
    /// Takes note-ons, bends and control changes, and ignores all else.
    pub fn hear(&mut self, event: Event, settings: &Settings) -> ControllerEffect {
        let mut effect = ControllerEffect::default();
        match event {
            _ if !is_valid(event) => {}
            Event::NoteOn { channel, .. } => self.0.get_mut(channel).has_played = true,
            Event::PitchBend { channel, amount } => {
                self.0.get_mut(channel).bend = amount;
                effect.reaches_all = self.0.reach(channel, settings).is_none();
            }
            Event::Controller {
                channel,
                number,
                value,
            } => {
                let change = self.0.control(channel, number, value, settings);
                effect = ControllerEffect {
                    reaches_all: self.0.reach(channel, settings).is_none(),
                    lifts_keys: change == Change::NotesOff,
                    ends_notes: change == Change::SoundOff,
                    registered: self.0.get(channel).set_by(number).map(|it| (it, value)),
                };
            }
            _ => {}
        }
        effect
    }

    /// Only the lowest four bits of `channel` count.
    pub fn state(&self, channel: u8, settings: &Settings) -> ChannelState {
        let channel = channel & 0xF;
        ChannelState {
            detune_semitones: self.0.detune_semitones(channel, settings),
            coarse_tuning_semitones: self.0.get(channel).coarse_tuning_semitones(),
            sustain: self.0.sustains(channel, settings),
            sostenuto: self.0.latches(channel, settings),
        }
    }
}

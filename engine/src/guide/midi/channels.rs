//! The sixteen channels, and what MPE makes them share: one of them manages all the others.

use super::channel::{Change, Channel};
use crate::{PartsBy, Settings};

pub const CHANNELS: usize = 16;
/// Where the notes of the rest are kept. No message is valid on it.
pub const REST_CHANNEL: u8 = CHANNELS as u8;
/// The manager of the lower zone, which MPE controllers use unless they say otherwise.
const LOWER_MANAGER: u8 = 0;
const UPPER_MANAGER: u8 = 15;
/// The bend ranges that the MPE specification gives to a new zone.
const MANAGER_RANGE_SEMITONES: f32 = 2.0;
const MEMBER_RANGE_SEMITONES: f32 = 48.0;

#[derive(Clone, Copy)]
pub struct Channels {
    channels: [Channel; CHANNELS + 1],
    manager: u8,
}

impl Channels {
    pub const NEW: Self = Self {
        channels: [Channel::NEW; CHANNELS + 1],
        manager: LOWER_MANAGER,
    };

    pub fn get(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel)]
    }

    pub fn get_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel)]
    }

    pub fn reset_controllers(&mut self, keeps_bend: impl Fn(u8) -> bool) {
        for (number, channel) in (0..).zip(&mut self.channels) {
            let bend = if keeps_bend(number) {
                channel.bend
            } else {
                0.0
            };
            channel.reset_controllers();
            channel.bend = bend;
        }
    }

    /// As if no note had been played yet.
    pub fn unplayed(mut self) -> Self {
        for channel in &mut self.channels {
            channel.has_played = false;
        }
        self
    }

    /// The channel whose notes a message on `channel` reaches, or `None` for all of them.
    pub fn reach(&self, channel: u8, settings: &Settings) -> Option<u8> {
        (settings.parts_by != PartsBy::Mpe || channel != self.manager).then_some(channel)
    }

    pub fn sustains(&self, channel: u8, settings: &Settings) -> bool {
        self.get(channel).sustain || is_managed(channel, settings) && self.get(self.manager).sustain
    }

    pub fn latches(&self, channel: u8, settings: &Settings) -> bool {
        self.get(channel).sostenuto
            || is_managed(channel, settings) && self.get(self.manager).sostenuto
    }

    /// How far the notes of a channel are from their keys.
    pub fn detune_semitones(&self, channel: u8, settings: &Settings) -> f32 {
        let own = self
            .get(channel)
            .detune_semitones(settings.bend_range_semitones);
        let manager = self.get(self.manager);
        // A sender that plays notes on every channel has no manager.
        if is_managed(channel, settings) && !manager.has_played {
            own + manager.detune_semitones(MANAGER_RANGE_SEMITONES)
        } else {
            own
        }
    }

    pub fn control(&mut self, channel: u8, number: u8, value: u8, settings: &Settings) -> Change {
        let change = self.get_mut(channel).control(number, value);
        match change {
            Change::Zone if matches!(channel, LOWER_MANAGER | UPPER_MANAGER) => {
                self.manager = channel;
                self.set_member_ranges(Some(MEMBER_RANGE_SEMITONES));
                self.get_mut(channel).bend_range_semitones = Some(MANAGER_RANGE_SEMITONES);
            }
            Change::BendRange if settings.parts_by == PartsBy::Mpe && channel != self.manager => {
                self.set_member_ranges(self.get(channel).bend_range_semitones);
            }
            _ => {}
        }
        change
    }

    fn set_member_ranges(&mut self, semitones: Option<f32>) {
        let manager = self.manager;
        for member in (0..CHANNELS as u8).filter(|&channel| channel != manager) {
            self.get_mut(member).bend_range_semitones = semitones;
        }
    }
}

fn is_managed(channel: u8, settings: &Settings) -> bool {
    settings.parts_by == PartsBy::Mpe && channel != REST_CHANNEL
}

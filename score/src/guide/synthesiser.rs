//! What a General MIDI synthesiser would make of a file's set-up messages: which channels play
//! drums, and how each key is tuned. A plugin is never sent these, so the engine does not know them.

use midly::MidiMessage;

use super::key_tuning::KeyTuning;
use super::maker_messages::{PlayerSetting, Setting, from_middle, settings};
use crate::score::{CHANNELS, DRUM_CHANNEL, KEYS_PER_OCTAVE};

const BANK_SELECT: u8 = 0;
/// General MIDI 2's banks, and those of Yamaha's XG for drums and sound effects.
const DRUM_BANK: u8 = 120;
const MELODY_BANK: u8 = 121;
const XG_DRUM_BANKS: [u8; 2] = [126, 127];
/// What a reset brings back.
const USUAL_BEND_SEMITONES: i8 = 2;

pub struct Synthesiser {
    players: [Player; CHANNELS],
    is_xg: bool,
    fine_semitones: f32,
    coarse_semitones: f32,
    key_tuning: KeyTuning,
}

/// What GS and XG call a part.
#[derive(Clone, Copy, Default)]
struct Player {
    channel: u8,
    plays_drums: bool,
    shift_semitones: f32,
    /// For each key of the octave, from C.
    scale_semitones: [f32; KEYS_PER_OCTAVE],
    /// SysEx has set it.
    has_bend_range: bool,
}

impl Synthesiser {
    pub fn new() -> Self {
        Self {
            players: std::array::from_fn(|index| Player {
                channel: index as u8,
                plays_drums: index == usize::from(DRUM_CHANNEL),
                ..Player::default()
            }),
            is_xg: false,
            fine_semitones: 0.0,
            coarse_semitones: 0.0,
            key_tuning: KeyTuning::default(),
        }
    }

    pub fn plays_drums(&self, channel: u8) -> bool {
        self.players[self.player_of(channel)].plays_drums
    }

    pub fn detune_semitones(&self, channel: u8, key: u8) -> f32 {
        let player = &self.players[self.player_of(channel)];
        let scale_semitones = player.scale_semitones[usize::from(key) % KEYS_PER_OCTAVE];
        self.master_semitones() + player.shift_semitones + scale_semitones
    }

    pub fn master_semitones(&self) -> f32 {
        self.coarse_semitones + self.fine_semitones
    }

    pub fn key_tuning(&self) -> &KeyTuning {
        &self.key_tuning
    }

    pub fn hear(&mut self, channel: u8, message: MidiMessage) {
        self.key_tuning.hear(channel, message);
        if let MidiMessage::Controller { controller, value } = message
            && controller == BANK_SELECT
        {
            self.select_bank(self.player_of(channel), value.as_int());
        }
    }

    /// Returns the bend ranges that the message sets, each with its channel.
    pub fn hear_exclusive(&mut self, bytes: &[u8]) -> Vec<(u8, i8)> {
        self.key_tuning.hear_exclusive(bytes);
        let mut ranges = Vec::new();
        // The first byte is 7E or 7F for all makers. The second is a device number.
        match *bytes {
            // General MIDI 1 or 2 on.
            [0x7e, _, 0x09, 1 | 3, ..] => self.set(Setting::Reset { is_xg: false }, &mut ranges),
            // Master tuning.
            [0x7f, _, 0x04, 0x03, low, high, ..] => {
                self.fine_semitones = fine_semitones(&[high, low])
            }
            [0x7f, _, 0x04, 0x04, _, high, ..] => self.coarse_semitones = from_middle(high).into(),
            // Scale tuning, with one or two bytes for each key, for the channels in a mask.
            [
                0x7e | 0x7f,
                _,
                0x08,
                form @ (8 | 9),
                high,
                middle,
                low,
                ref keys @ ..,
            ] => {
                let mask = u32::from(high) << 14 | u32::from(middle) << 7 | u32::from(low);
                for channel in (0..CHANNELS as u8).filter(|channel| mask >> channel & 1 == 1) {
                    let scale = &mut self.players[self.player_of(channel)].scale_semitones;
                    for (semitones, bytes) in
                        scale.iter_mut().zip(keys.chunks_exact((form - 7).into()))
                    {
                        *semitones = fine_semitones(bytes);
                    }
                }
            }
            _ => (settings(bytes).into_iter()).for_each(|setting| self.set(setting, &mut ranges)),
        }
        ranges.retain(|range| usize::from(range.0) < CHANNELS);
        ranges
    }

    /// Of several that listen to a channel, its own comes first.
    fn player_of(&self, channel: u8) -> usize {
        let mut indices = [channel.into()].into_iter().chain(0..CHANNELS);
        let listening = indices.find(|&index| self.players[index].channel == channel);
        listening.unwrap_or(channel.into())
    }

    fn set(&mut self, setting: Setting, ranges: &mut Vec<(u8, i8)>) {
        match setting {
            Setting::Reset { is_xg } => {
                let bent = self.players.iter().filter(|it| it.has_bend_range);
                ranges.extend(bent.map(|player| (player.channel, USUAL_BEND_SEMITONES)));
                *self = Self {
                    is_xg,
                    ..Self::new()
                }
            }
            Setting::MasterTuning { semitones } => self.fine_semitones = semitones,
            Setting::MasterShift { semitones } => self.coarse_semitones = semitones,
            Setting::Player(index, setting) => {
                let player = &mut self.players[index];
                match setting {
                    PlayerSetting::Channel(channel) => player.channel = channel,
                    PlayerSetting::PlaysDrums(plays_drums) => player.plays_drums = plays_drums,
                    PlayerSetting::Shift { semitones } => player.shift_semitones = semitones,
                    PlayerSetting::Scale { key, semitones } => {
                        player.scale_semitones[key] = semitones
                    }
                    PlayerSetting::BendRange { semitones } => {
                        player.has_bend_range = true;
                        ranges.push((player.channel, semitones));
                    }
                    PlayerSetting::Bank(bank) => {
                        self.is_xg = true;
                        self.select_bank(index, bank);
                    }
                }
            }
        }
    }

    fn select_bank(&mut self, index: usize, bank: u8) {
        let is_drum_bank = bank == DRUM_BANK || (self.is_xg && XG_DRUM_BANKS.contains(&bank));
        let player = &mut self.players[index];
        // Many files select bank 0 everywhere, and still mean drums on channel 10.
        let stays = player.plays_drums
            && bank != MELODY_BANK
            && (!self.is_xg || index == usize::from(DRUM_CHANNEL));
        player.plays_drums = is_drum_bank || stays;
    }
}

/// One byte counts cents. Two bytes span a semitone each way.
fn fine_semitones(bytes: &[u8]) -> f32 {
    match *bytes {
        [cents] => f32::from(from_middle(cents)) / 100.0,
        [high, low] => (f32::from(from_middle(high)) + f32::from(low) / 128.0) / 64.0,
        _ => 0.0,
    }
}

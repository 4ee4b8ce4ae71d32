//! What a General MIDI synthesiser would make of a file's set-up messages: which channels play
//! drums, and how each key is tuned. A plugin is never sent these, so the engine does not know them.

use midly::MidiMessage;

use super::key_tuning::KeyTuning;
use crate::score::{CHANNELS, KEYS_PER_OCTAVE};

const DRUM_CHANNEL: usize = crate::score::DRUM_CHANNEL as usize;
const BANK_SELECT: u8 = 0;
/// General MIDI 2's banks, and those of Yamaha's XG for drums and sound effects.
const DRUM_BANK: u8 = 120;
const MELODY_BANK: u8 = 121;
const XG_DRUM_BANKS: [u8; 2] = [126, 127];

pub struct Synthesiser {
    plays_drums: [bool; CHANNELS],
    is_xg: bool,
    fine_semitones: f32,
    coarse_semitones: f32,
    /// For each channel and each key of the octave, from C.
    scale_semitones: [[f32; KEYS_PER_OCTAVE]; CHANNELS],
    key_tuning: KeyTuning,
}

impl Synthesiser {
    pub fn new() -> Self {
        Self {
            plays_drums: std::array::from_fn(|channel| channel == DRUM_CHANNEL),
            is_xg: false,
            fine_semitones: 0.0,
            coarse_semitones: 0.0,
            scale_semitones: Default::default(),
            key_tuning: KeyTuning::default(),
        }
    }

    pub fn plays_drums(&self, channel: u8) -> bool {
        self.plays_drums[usize::from(channel)]
    }

    pub fn detune_semitones(&self, channel: u8, key: u8) -> f32 {
        let scale = self.scale_semitones[usize::from(channel)][usize::from(key) % KEYS_PER_OCTAVE];
        self.coarse_semitones + self.fine_semitones + scale
    }

    pub fn key_tuning(&self) -> &KeyTuning {
        &self.key_tuning
    }

    pub fn hear(&mut self, channel: u8, message: MidiMessage) {
        self.key_tuning.hear(channel, message);
        if let MidiMessage::Controller { controller, value } = message
            && controller == BANK_SELECT
        {
            let (channel, bank) = (usize::from(channel), value.as_int());
            let is_drum_bank = bank == DRUM_BANK || (self.is_xg && XG_DRUM_BANKS.contains(&bank));
            // Many files select bank 0 everywhere, and still mean drums on channel 10.
            let stays = self.plays_drums[channel]
                && bank != MELODY_BANK
                && (!self.is_xg || channel == DRUM_CHANNEL);
            self.plays_drums[channel] = is_drum_bank || stays;
        }
    }

    /// The first byte names the maker, or is 7E or 7F for everybody. The second is a device number.
    pub fn hear_exclusive(&mut self, bytes: &[u8]) {
        self.key_tuning.hear_exclusive(bytes);
        match *bytes {
            // General MIDI 1 or 2 on, and Roland's GS reset.
            [0x7e, _, 0x09, 1 | 3, ..] | [0x41, _, 0x42, 0x12, 0x40, 0, 0x7f, ..] => {
                *self = Self::new()
            }
            // XG on.
            [0x43, _, 0x4c, 0, 0, 0x7e, ..] => {
                *self = Self {
                    is_xg: true,
                    ..Self::new()
                }
            }
            // Master tuning.
            [0x7f, _, 0x04, 0x03, low, high, ..] => {
                self.fine_semitones = fine_semitones(&[high, low])
            }
            [0x7f, _, 0x04, 0x04, _, high, ..] => self.coarse_semitones = from_middle(high),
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
                for channel in (0..CHANNELS).filter(|channel| mask >> channel & 1 == 1) {
                    self.tune_scale(channel, 0, keys.chunks_exact(usize::from(form - 7)));
                }
            }
            // The parameters of one GS part, followed by a checksum and the end mark.
            [
                0x41,
                _,
                0x42,
                0x12,
                0x40,
                block @ 0x10..0x20,
                address,
                ref values @ ..,
                _,
                _,
            ] => {
                self.set_gs_part(usize::from(block & 0xf), address, values);
            }
            _ => {}
        }
    }

    fn set_gs_part(&mut self, block: usize, address: u8, values: &[u8]) {
        // GS counts the drum channel first, and then the others.
        let channel = match block {
            0 => DRUM_CHANNEL,
            1..=DRUM_CHANNEL => block - 1,
            _ => block,
        };
        match (address, values) {
            (0x15, [drum_map, ..]) => self.plays_drums[channel] = *drum_map > 0,
            (0x40..0x4c, _) => {
                self.tune_scale(channel, usize::from(address - 0x40), values.chunks(1))
            }
            _ => {}
        }
    }

    fn tune_scale<'a>(
        &mut self,
        channel: usize,
        first_key: usize,
        keys: impl Iterator<Item = &'a [u8]>,
    ) {
        for (semitones, bytes) in self.scale_semitones[channel][first_key..]
            .iter_mut()
            .zip(keys)
        {
            *semitones = fine_semitones(bytes);
        }
    }
}

fn from_middle(byte: u8) -> f32 {
    f32::from(byte) - 64.0
}

/// One byte counts cents. Two bytes span a semitone each way.
fn fine_semitones(bytes: &[u8]) -> f32 {
    match *bytes {
        [cents] => from_middle(cents) / 100.0,
        [high, low] => (from_middle(high) + f32::from(low) / 128.0) / 64.0,
        _ => 0.0,
    }
}

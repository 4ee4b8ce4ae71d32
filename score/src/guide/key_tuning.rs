//! Single-note tuning, of the MIDI Tuning Standard: programs that give each key a pitch of its own.

use std::collections::BTreeMap;

use midly::MidiMessage;
use untutti_engine::{Controllers, Settings};

use super::controls::event;
use crate::score::{CHANNELS, HIGHEST_KEY};

/// The registered parameters that choose a channel's program.
const TUNING_PROGRAM: u8 = 3;
const TUNING_BANK: u8 = 4;
/// A whole program comes with a name of this length.
const NAME_BYTES: usize = 16;
const NO_CHANGE: [u8; 3] = [0x7f; 3];
/// The two bytes after the key count this many steps to the next.
const STEPS_PER_SEMITONE: f32 = 16_384.0;

/// A bank, and a program in it.
type Program = [u8; 2];

#[derive(Default)]
pub struct KeyTuning {
    detune_semitones: BTreeMap<(Program, u8), f32>,
    programs: [Program; CHANNELS],
    controllers: Controllers,
}

impl KeyTuning {
    pub fn detune_semitones(&self, channel: u8, key: u8) -> f32 {
        let program = self.programs[usize::from(channel)];
        self.detune_semitones
            .get(&(program, key))
            .copied()
            .unwrap_or(0.0)
    }

    pub fn hear(&mut self, channel: u8, message: MidiMessage) {
        let Some(event) = event(message, channel) else {
            return;
        };
        let channel = usize::from(channel);
        match self
            .controllers
            .hear(event, &Settings::default())
            .registered
        {
            Some((TUNING_BANK, bank)) => self.programs[channel][0] = bank,
            Some((TUNING_PROGRAM, program)) => self.programs[channel][1] = program,
            _ => {}
        }
    }

    pub fn hear_exclusive(&mut self, bytes: &[u8]) {
        let [0x7e | 0x7f, _, 0x08, form, ref rest @ ..] = *bytes else {
            return;
        };
        match (form, rest) {
            (1, [program, dump @ ..]) => self.tune_all([0, *program], dump),
            (4, [bank, program, dump @ ..]) => self.tune_all([*bank, *program], dump),
            (2, [program, count, keys @ ..]) => self.tune_some([0, *program], *count, keys),
            (7, [bank, program, count, keys @ ..]) => {
                self.tune_some([*bank, *program], *count, keys)
            }
            _ => {}
        }
    }

    fn tune_all(&mut self, program: Program, dump: &[u8]) {
        let pitches = dump.get(NAME_BYTES..).unwrap_or_default().as_chunks().0;
        for (key, &pitch) in (0..=HIGHEST_KEY).zip(pitches) {
            self.tune(program, key, pitch);
        }
    }

    fn tune_some(&mut self, program: Program, count: u8, keys: &[u8]) {
        for &[key, pitch @ ..] in keys.as_chunks::<4>().0.iter().take(count.into()) {
            self.tune(program, key, pitch);
        }
    }

    fn tune(&mut self, program: Program, key: u8, pitch: [u8; 3]) {
        if pitch != NO_CHANGE && pitch.is_ascii() {
            let [semitones, high, low] = pitch.map(f32::from);
            let semitones = semitones + (high * 128.0 + low) / STEPS_PER_SEMITONE;
            self.detune_semitones
                .insert((program, key), semitones - f32::from(key));
        }
    }
}

/// Whether a message is meant to retune the notes that already sound.
pub fn acts_at_once(bytes: &[u8]) -> bool {
    matches!(bytes, [0x7f, _, 0x08, 2 | 7, ..])
}

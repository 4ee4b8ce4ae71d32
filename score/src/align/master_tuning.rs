//! Writes a tuning that drifts into a score, as the master tuning that General MIDI 2 defines.

use std::collections::BTreeMap;

use crate::Score;
use crate::guide::Synthesiser;
use crate::score::{Entry, Message, struck_key};

/// Nobody hears less, and the engine finds it by itself.
const LEAST_CHANGE_SEMITONES: f32 = 0.02;
/// Of the coarse tuning's seven bits and the fine tuning's fourteen, which span two semitones.
const COARSE_MIDDLE: f32 = 64.0;
const FINE_MIDDLE: f32 = 8192.0;

/// Each note is tuned by `drift_semitones` at its start, on top of the score's own master tuning.
pub fn add_drift(score: &mut Score, drift_semitones: impl Fn(f64) -> f32) {
    // For each device, what the score alone would do to it, and what it has been told.
    let mut devices = BTreeMap::new();
    let mut entries = Vec::with_capacity(score.entries.len());
    for entry in &score.entries {
        let [own, told] = (devices.entry(score.device(entry)))
            .or_insert_with(|| [Synthesiser::new(), Synthesiser::new()]);
        match &entry.message {
            Message::SystemExclusive(bytes) => {
                own.hear_exclusive(bytes);
                told.hear_exclusive(bytes);
            }
            &Message::Channel { message, .. } if struck_key(message).is_some() => {
                let wanted = own.master_semitones() + drift_semitones(entry.seconds);
                if (wanted - told.master_semitones()).abs() >= LEAST_CHANGE_SEMITONES {
                    for bytes in messages(wanted) {
                        told.hear_exclusive(&bytes);
                        let message = Message::SystemExclusive(bytes.into());
                        entries.push(Entry::new(entry.seconds, entry.track, entry.port, message));
                    }
                }
            }
            _ => {}
        }
        entries.push(entry.clone());
    }
    score.entries = entries;
}

fn messages(semitones: f32) -> [[u8; 7]; 2] {
    let coarse = (COARSE_MIDDLE + semitones.round()).clamp(0.0, 127.0) as u8;
    let fine = (FINE_MIDDLE * (1.0 + semitones - semitones.round())) as u16;
    [
        [0x7f, 0x7f, 0x04, 0x04, 0, coarse, 0xf7],
        [
            0x7f,
            0x7f,
            0x04,
            0x03,
            (fine & 0x7f) as u8,
            (fine >> 7) as u8,
            0xf7,
        ],
    ]
}

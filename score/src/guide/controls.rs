//! What a channel's bends and pedal do to its notes. The engine works that out for its sixteen
//! channels. This is for the notes that get none to themselves, and for looking ahead.

use midly::MidiMessage;

use super::parameter::{BEND_RANGE, COARSE_TUNING, FINE_TUNING, RESET_CONTROLLERS, Selection};
use crate::score::control;

pub const SUSTAIN: u8 = 64;
/// The middle of a 7-bit controller: where a pedal goes down, and a tuning is zero.
const MIDDLE: f32 = 64.0;

#[derive(Clone, Default)]
pub struct Controls {
    /// Each change, with its time.
    detunes_semitones: Vec<(f64, f32)>,
    pedallings: Vec<(f64, bool)>,
    selection: Selection,
    bend: f32,
    bend_range_semitones: f32,
    fine_semitones: f32,
    coarse_semitones: f32,
}

impl Controls {
    pub fn new(bend_range_semitones: f32) -> Self {
        Self {
            bend_range_semitones,
            ..Self::default()
        }
    }

    /// Messages must come in order of time.
    pub fn hear(&mut self, seconds: f64, message: MidiMessage) {
        match self
            .selection
            .hear(message)
            .map(|(number, value)| (number, f32::from(value)))
        {
            Some((BEND_RANGE, value)) => self.bend_range_semitones = value,
            Some((FINE_TUNING, value)) => self.fine_semitones = value / MIDDLE - 1.0,
            Some((COARSE_TUNING, value)) => self.coarse_semitones = value - MIDDLE,
            _ => {}
        }
        match (message, control(message)) {
            (MidiMessage::PitchBend { bend }, _) => self.bend = bend.as_f32(),
            (_, Some((SUSTAIN, value))) => {
                change(&mut self.pedallings, seconds, f32::from(value) >= MIDDLE)
            }
            (_, Some((RESET_CONTROLLERS, _))) => {
                self.bend = 0.0;
                change(&mut self.pedallings, seconds, false);
            }
            _ => {}
        }
        let semitones =
            self.bend * self.bend_range_semitones + self.fine_semitones + self.coarse_semitones;
        change(&mut self.detunes_semitones, seconds, semitones);
    }

    pub fn detune_at(&self, seconds: f64) -> f32 {
        value_at(&self.detunes_semitones, seconds).unwrap_or(0.0)
    }

    /// When the tuning changes, strictly between two times.
    pub fn changes(&self, from_seconds: f64, to_seconds: f64) -> impl Iterator<Item = f64> {
        let first = self
            .detunes_semitones
            .partition_point(|change| change.0 <= from_seconds);
        let times = self.detunes_semitones[first..]
            .iter()
            .map(|change| change.0);
        times.take_while(move |&seconds| seconds < to_seconds)
    }

    /// When the pedal lets go of a key that is lifted at `seconds`. It may never.
    pub fn damped_seconds(&self, seconds: f64) -> f64 {
        let next = self.pedallings.partition_point(|change| change.0 < seconds);
        match self.pedallings[..next].last() {
            Some((_, true)) => self
                .pedallings
                .get(next)
                .map_or(f64::INFINITY, |change| change.0),
            _ => seconds,
        }
    }
}

fn change<T: Copy + Default + PartialEq>(changes: &mut Vec<(f64, T)>, seconds: f64, value: T) {
    if changes.last().map(|last| last.1).unwrap_or_default() != value {
        changes.push((seconds, value));
    }
}

/// The value that the latest of `changes` up to `seconds` has set.
pub fn value_at(changes: &[(f64, f32)], seconds: f64) -> Option<f32> {
    let next = changes.partition_point(|change| change.0 <= seconds);
    changes[..next].last().map(|change| change.1)
}

//! What each strand's controllers do over the whole score, as the engine's own reader has it.
//!
//! Pedals and keys often move at one instant, where only their order says what is held. So those
//! are placed by the indices of their entries.

use std::collections::BTreeMap;

use anyhow::Result;
use midly::MidiMessage;
use untutti_engine::{ChannelState, ControllerEffect, Controllers, Event, PartsBy, Settings};

use super::strands::Strands;
use crate::Score;
use crate::score::{Lane, check_event_count, control, struck_key};

pub const SUSTAIN: u8 = 64;
/// In the place of an entry's index, for what does not happen.
pub const NEVER: usize = usize::MAX;

#[derive(Clone, Default)]
pub struct Controls {
    /// Each change, with its time.
    detunes_semitones: Vec<(f64, f32)>,
    coarse_tunings_semitones: Vec<(usize, i32)>,
    sustains: Vec<(usize, bool)>,
    sostenutos: Vec<(usize, bool)>,
    all_notes_offs: Vec<usize>,
    all_sound_offs: Vec<usize>,
}

impl Controls {
    /// For each strand. Lanes that are not `heard` are passed over.
    pub fn read(
        score: &Score,
        strands: &Strands,
        settings: &Settings,
        is_heard: impl Fn(Lane) -> bool,
    ) -> Result<Vec<Self>> {
        let firsts = strands.firsts();
        let mut all = vec![Self::default(); firsts.len()];
        let mut readers = vec![Controllers::default(); firsts.len()];
        let mut zones = BTreeMap::<_, Controllers>::new();
        let mut deliveries = 0;
        for (index, lane, message) in score.channel_messages() {
            let Some(event) = event(message, lane.channel).filter(|_| is_heard(lane)) else {
                continue;
            };
            let place = (index, score.entries[index].seconds);
            let mut reached = strands.reached_by(lane, message);
            if settings.parts_by == PartsBy::Mpe {
                let zone = zones.entry(lane.device).or_default();
                let effect = zone.hear(event, settings);
                if effect.reaches_all {
                    reached = firsts.partition_point(|first| first.device < lane.device)
                        ..firsts.partition_point(|first| first.device <= lane.device);
                }
                for strand in reached.clone() {
                    all[strand].note(place, zone.state(firsts[strand].channel, settings), effect);
                }
            } else {
                for strand in reached.clone() {
                    let effect = readers[strand].hear(event, settings);
                    all[strand].note(place, readers[strand].state(lane.channel, settings), effect);
                }
            }
            deliveries += reached.len();
            check_event_count(deliveries)?;
        }
        Ok(all)
    }

    fn note(&mut self, (entry, seconds): (usize, f64), now: ChannelState, by: ControllerEffect) {
        change(&mut self.detunes_semitones, seconds, now.detune_semitones);
        let coarse_semitones = now.coarse_tuning_semitones;
        change(&mut self.coarse_tunings_semitones, entry, coarse_semitones);
        change(&mut self.sustains, entry, now.sustain);
        change(&mut self.sostenutos, entry, now.sostenuto);
        self.all_notes_offs.extend(by.lifts_keys.then_some(entry));
        self.all_sound_offs.extend(by.ends_notes.then_some(entry));
    }

    pub fn detune_at(&self, seconds: f64) -> f32 {
        value_at(&self.detunes_semitones, seconds).unwrap_or(0.0)
    }

    pub fn coarse_tuning_semitones(&self, entry: usize) -> i32 {
        value_at(&self.coarse_tunings_semitones, entry).unwrap_or(0)
    }

    /// When the tuning changes, strictly between two times.
    pub fn changes(&self, from_seconds: f64, to_seconds: f64) -> impl Iterator<Item = f64> {
        let changes = &self.detunes_semitones;
        let first = changes.partition_point(|change| change.0 <= from_seconds);
        let times = changes[first..].iter().map(|change| change.0);
        times.take_while(move |&seconds| seconds < to_seconds)
    }

    /// What lifts a key that was struck at one entry: its note-off, or an All Notes Off before.
    pub fn lifting(&self, struck: usize, note_off: usize) -> usize {
        first_after(&self.all_notes_offs, struck).min(note_off)
    }

    /// The entry at which the pedals have let go of a note, which is `latest` at the latest.
    pub fn damping(&self, struck: usize, lifted: usize, latest: usize) -> usize {
        let latest = first_after(&self.all_sound_offs, struck).min(latest);
        let mut entry = lifted;
        while entry < latest {
            let sustained = pressing(&self.sustains, entry);
            // The sostenuto pedal holds only what sounded as it went down.
            let latched = pressing(&self.sostenutos, entry).filter(|it| it.start > struck);
            match sustained.or(latched) {
                Some(pressing) => entry = pressing.end,
                None => break,
            }
        }
        entry.min(latest)
    }
}

/// What the reader of controllers needs to know of a message.
pub fn event(message: MidiMessage, channel: u8) -> Option<Event> {
    if let MidiMessage::PitchBend { bend } = message {
        let amount = bend.as_f32();
        return Some(Event::PitchBend { channel, amount });
    }
    let strike = struck_key(message).map(|key| Event::NoteOn {
        channel,
        key,
        velocity: 1.0,
        voice_id: None,
    });
    strike.or(control(message).map(|(number, value)| Event::Controller {
        channel,
        number,
        value,
    }))
}

/// Whether a controller means anything only in sequence with others.
pub fn is_part_of_sequence(controller: u8) -> bool {
    matches!(controller, 0 | 32 | 6 | 38 | 96..=101)
}

/// From the entry that pressed a pedal to the one that lifts it, if it is down at `entry`.
fn pressing(changes: &[(usize, bool)], entry: usize) -> Option<std::ops::Range<usize>> {
    let next = changes.partition_point(|change| change.0 <= entry);
    let &(pressed, is_down) = changes[..next].last()?;
    is_down.then(|| pressed..changes.get(next).map_or(NEVER, |change| change.0))
}

fn first_after(entries: &[usize], entry: usize) -> usize {
    let next = entries.partition_point(|&other| other <= entry);
    entries.get(next).copied().unwrap_or(NEVER)
}

fn change<P, T: Copy + Default + PartialEq>(changes: &mut Vec<(P, T)>, place: P, value: T) {
    if changes.last().map(|last| last.1).unwrap_or_default() != value {
        changes.push((place, value));
    }
}

/// The value that the latest of `changes` up to `place` has set.
pub fn value_at<P: PartialOrd, T: Copy>(changes: &[(P, T)], place: P) -> Option<T> {
    let next = changes.partition_point(|change| change.0 <= place);
    changes[..next].last().map(|change| change.1)
}

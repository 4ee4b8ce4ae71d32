//! Turns a score into the engine's events.
//!
//! A strand with a channel of the engine to itself is sent as it is written. The others are sent
//! note by note, each with its own tuning and with the pedal worked into its length.

use anyhow::Result;
use midly::MidiMessage;
use untutti_engine::{Event, NoteMatch, PartsBy};

use super::Performance;
use crate::Score;
use crate::score::{CHANNELS, check_event_count, control, lifted_key};

/// `channels` has the engine's channel for each strand, or none for the rest.
pub fn events(
    score: &Score,
    performance: &Performance,
    channels: &[Option<u8>],
    parts_by: PartsBy,
) -> Result<Vec<(f64, Event)>> {
    let mut users = [0; CHANNELS];
    channels
        .iter()
        .flatten()
        .for_each(|&channel| users[usize::from(channel)] += 1);
    let own_channel =
        |strand: usize| channels[strand].filter(|&channel| users[usize::from(channel)] == 1);
    let mut events = Vec::new();
    let mut sounds = performance.sounds.iter().enumerate().peekable();
    for (entry, lane, message) in score.channel_messages() {
        let seconds = score.entries[entry].seconds;
        if let Some((index, sound)) = sounds.next_if(|(_, sound)| sound.span.entry == entry) {
            match own_channel(sound.strand) {
                Some(channel) => strike(performance, index, channel, &mut events),
                None => play_apart(performance, index, channels[sound.strand], &mut events),
            }
        } else {
            let reached = performance.strands.reached_by(lane, message);
            // The channel that manages an MPE zone has no notes.
            let manages = parts_by == PartsBy::Mpe
                && users[usize::from(lane.channel)] == 0
                && reached.is_empty();
            let reached = reached
                .filter_map(own_channel)
                .chain(manages.then_some(lane.channel));
            events.extend(reached.filter_map(|channel| Some((seconds, event(message, channel)?))));
        }
        check_event_count(events.len())?;
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(events)
}

/// Any message but a note-on.
fn event(message: MidiMessage, channel: u8) -> Option<Event> {
    if let MidiMessage::PitchBend { bend } = message {
        return Some(Event::PitchBend {
            channel,
            amount: bend.as_f32(),
        });
    }
    let lift = lifted_key(message).map(|key| Event::NoteOff(NoteMatch::key(channel, key)));
    lift.or(control(message).map(|(number, value)| Event::Controller {
        channel,
        number,
        value,
    }))
}

fn strike(performance: &Performance, index: usize, channel: u8, events: &mut Vec<(f64, Event)>) {
    let pitched = &performance.notes[index];
    let crate::Note {
        key,
        velocity,
        start_seconds,
        ..
    } = pitched.span.note;
    events.push((
        start_seconds,
        Event::NoteOn {
            channel,
            key,
            velocity,
            voice_id: None,
        },
    ));
    let first =
        (pitched.detune_semitones != 0.0).then_some((start_seconds, pitched.detune_semitones));
    for &(seconds, semitones) in first.iter().chain(&pitched.retunings) {
        events.push((
            seconds,
            Event::NoteTuning {
                notes: NoteMatch::key(channel, key),
                semitones,
            },
        ));
    }
}

fn play_apart(
    performance: &Performance,
    index: usize,
    channel: Option<u8>,
    events: &mut Vec<(f64, Event)>,
) {
    let sound = &performance.sounds[index];
    let crate::Note {
        key,
        velocity,
        start_seconds,
        ..
    } = sound.span.note;
    let (note_on, notes) = numbered(index, channel, key, velocity);
    events.push((start_seconds, note_on));
    for (seconds, semitones) in performance.tunings(index) {
        events.push((seconds, Event::NoteTuning { notes, semitones }));
    }
    events.push((sound.damped_seconds, Event::NoteOff(notes)));
}

/// The note-on of the note with this index, and what its later events match it by.
pub fn numbered(index: usize, channel: Option<u8>, key: u8, velocity: f32) -> (Event, NoteMatch) {
    // Hosts count their notes upwards from 0, and keep -1 for none.
    let voice_id = i32::MIN + index as i32;
    let notes = NoteMatch {
        voice_id: Some(voice_id),
        ..NoteMatch::ANY
    };
    let note_on = match channel {
        Some(channel) => Event::NoteOn {
            channel,
            key,
            velocity,
            voice_id: Some(voice_id),
        },
        None => Event::RestNoteOn {
            key,
            velocity,
            voice_id,
        },
    };
    (note_on, notes)
}

//! Turns the host's note events into the engine's.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use untutti_engine::{Event, NoteMatch};

const HIGHEST_CONTROLLER_VALUE: f32 = 127.0;
const HIGHEST_BEND: f32 = 16_383.0;
const CENTRE_BEND: f32 = 8_192.0;
/// VST3 controllers are parameters, and this is what the framework says their value is. Ardour
/// sends all 2,080 of them back on load. No 7-bit controller gives exactly this.
const UNSET_CONTROLLER_VALUE: f32 = 0.5;

/// `None` for an event that says nothing about which notes sound.
pub fn translate(event: NoteEvent<()>) -> Option<Event> {
    let notes = || NoteMatch {
        channel: event.channel().as_ref().and_then(Channel::number),
        key: key(&event).number(),
        voice_id: event.voice_id().as_ref().and_then(VoiceID::id),
    };
    Some(match event {
        NoteEvent::NoteOn { velocity, .. } => Event::NoteOn {
            channel: notes().channel.unwrap_or_default(),
            key: notes().key?,
            velocity,
            voice_id: notes().voice_id,
        },
        NoteEvent::NoteOff { .. } => Event::NoteOff(notes()),
        NoteEvent::Choke { .. } => Event::Choke(notes()),
        NoteEvent::PolyTuning { tuning, .. } => Event::NoteTuning {
            notes: notes(),
            semitones: tuning,
        },
        NoteEvent::MidiPitchBend { channel, value, .. } => bend(channel, value),
        NoteEvent::MidiCC {
            channel, cc, value, ..
        } => controller(channel, cc, value)?,
        _ => return None,
    })
}

/// `value` runs from 0 to 1.
pub fn bend(channel: u8, value: f32) -> Event {
    Event::PitchBend {
        channel,
        amount: ((value * HIGHEST_BEND).round() - CENTRE_BEND) / CENTRE_BEND,
    }
}

/// `value` runs from 0 to 1.
pub fn controller(channel: u8, number: u8, value: f32) -> Option<Event> {
    (value != UNSET_CONTROLLER_VALUE).then_some(Event::Controller {
        channel,
        number,
        value: (value * HIGHEST_CONTROLLER_VALUE).round() as u8,
    })
}

fn key(event: &NoteEvent<()>) -> Key {
    match *event {
        NoteEvent::NoteOn { key, .. }
        | NoteEvent::NoteOff { key, .. }
        | NoteEvent::Choke { key, .. }
        | NoteEvent::PolyTuning { key, .. } => key,
        _ => Key::Wildcard,
    }
}

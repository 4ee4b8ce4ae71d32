//! Messages as VST3 spells them.

use untutti_engine::{Event, NoteMatch};
use vst3_host::PluginEventData;

use super::{Message, bend_value, or_wildcard};

/// VST3 numbers the pitch wheel among the controllers.
const PITCH_BEND: u16 = 129;
const TUNING_EXPRESSION: u32 = 2;
/// A tuning expression spans ten octaves each way.
const TUNING_SPAN_SEMITONES: f64 = 240.0;

pub enum Spelling {
    Parameter(&'static str, f64),
    Controller {
        channel: i16,
        number: u16,
        value: f64,
    },
    Event(PluginEventData),
}

pub fn spell(message: Message) -> Spelling {
    let control = |channel: u8, number, value| Spelling::Controller {
        channel: channel.into(),
        number,
        value,
    };
    match message {
        Message::Parameter(name, value) => Spelling::Parameter(name, value),
        Message::UnsetController { channel, number } => control(channel, number, 0.5),
        Message::Note(Event::Controller {
            channel,
            number,
            value,
        }) => control(channel, number.into(), f64::from(value) / 127.0),
        Message::Note(Event::PitchBend { channel, amount }) => control(
            channel,
            PITCH_BEND,
            f64::from(bend_value(amount)) / 16_383.0,
        ),
        Message::Note(event) => Spelling::Event(note(event, 0.0)),
        Message::TunedNoteOn { note_on, cents } => Spelling::Event(note(note_on, cents)),
    }
}

fn note(event: Event, tuning_cents: f32) -> PluginEventData {
    match event {
        Event::NoteOn {
            channel,
            key,
            velocity,
            voice_id,
        } => PluginEventData::NoteOn {
            channel: channel.into(),
            pitch: key.into(),
            tuning: tuning_cents,
            velocity,
            length: 0,
            note_id: voice_id.unwrap_or(-1),
        },
        // VST3 has no choke.
        Event::NoteOff(notes) | Event::Choke(notes) => PluginEventData::NoteOff {
            channel: or_wildcard(notes.channel),
            pitch: or_wildcard(notes.key),
            velocity: 0.0,
            note_id: notes.voice_id.unwrap_or(-1),
            tuning: 0.0,
        },
        Event::NoteTuning {
            notes:
                NoteMatch {
                    voice_id: Some(note_id),
                    ..
                },
            semitones,
        } => PluginEventData::NoteExpressionValue {
            type_id: TUNING_EXPRESSION,
            note_id,
            value: 0.5 + f64::from(semitones) / TUNING_SPAN_SEMITONES,
        },
        _ => panic!("a VST3 host cannot send {event:?}"),
    }
}

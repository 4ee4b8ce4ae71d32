//! Notes and the transport, as CLAP spells them.

use clack_host::events::event_types::*;
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use untutti_engine::{Event, NoteMatch};

use super::{BEATS_PER_MINUTE, Clock, bend_value, or_wildcard};

const CONTROL_CHANGE: u8 = 0xB0;
const PITCH_BEND: u8 = 0xE0;

pub fn push_note(events: &mut EventBuffer, time: u32, event: Event) {
    let midi = |data| MidiEvent::new(time, 0, data);
    match event {
        Event::NoteOn {
            channel,
            key,
            velocity,
            voice_id,
        } => {
            let note = target(NoteMatch {
                voice_id,
                ..NoteMatch::key(channel, key)
            });
            events.push(&NoteOnEvent::new(time, note, velocity.into()));
        }
        Event::NoteOff(notes) => events.push(&NoteOffEvent::new(time, target(notes), 0.0)),
        Event::Choke(notes) => events.push(&NoteChokeEvent::new(time, target(notes))),
        Event::NoteTuning { notes, semitones } => {
            let kind = NoteExpressionType::Tuning;
            events.push(&NoteExpressionEvent::new(
                time,
                target(notes),
                kind,
                semitones.into(),
            ));
        }
        Event::PitchBend { channel, amount } => {
            let value = bend_value(amount);
            events.push(&midi([
                PITCH_BEND | channel,
                value as u8 & 0x7F,
                (value >> 7) as u8,
            ]));
        }
        Event::Controller {
            channel,
            number,
            value,
        } => {
            events.push(&midi([CONTROL_CHANGE | channel, number, value]));
        }
        _ => panic!("a host cannot send {event:?}"),
    }
}

fn target(notes: NoteMatch) -> Pckn {
    let (channel, key) = (or_wildcard(notes.channel), or_wildcard(notes.key));
    Pckn::from_raw(0, channel, key, notes.voice_id.unwrap_or(-1))
}

/// `None` is a stopped transport.
pub fn transport(time: u32, position_seconds: Option<f64>, clock: Clock) -> TransportEvent {
    let seconds = position_seconds.unwrap_or_default();
    let (timeline, seconds, (beats, tempo)) = match clock.beats_and_tempo(seconds) {
        Some(musical) => (TransportFlags::HAS_BEATS_TIMELINE, 0.0, musical),
        None => (
            TransportFlags::HAS_SECONDS_TIMELINE,
            seconds,
            (0.0, BEATS_PER_MINUTE),
        ),
    };
    let mut flags = TransportFlags::HAS_TEMPO | timeline;
    flags.set(TransportFlags::IS_PLAYING, position_seconds.is_some());
    let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(time, EventFlags::empty()),
        flags,
        song_pos_beats: BeatTime::from_float(beats),
        song_pos_seconds: SecondsTime::from_float(seconds),
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

//! Reads a block's automation and notes from the host.
//!
//! The wrapper would drop a note-on's tuning, and the expressions of all but the last 32 notes.

use untutti_engine::{Event as Note, NoteMatch};
use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::kTuningTypeID;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use super::{Shim, count};
use crate::shim::timeline::{Message, Rank, Timeline};

const NOTE_ON: u16 = EventTypes_::kNoteOnEvent as u16;
const NOTE_OFF: u16 = EventTypes_::kNoteOffEvent as u16;
const EXPRESSION: u16 = EventTypes_::kNoteExpressionValueEvent as u16;
const TUNING: NoteExpressionTypeID = kTuningTypeID as NoteExpressionTypeID;
/// A tuning expression spans ten octaves each way.
const TUNING_SPAN_SEMITONES: f64 = 240.0;
const CENTS_PER_SEMITONE: f32 = 100.0;
/// The ID of a note that has none.
const NO_ID: i32 = -1;
const HIGHEST_CHANNEL: u8 = 15;
const HIGHEST_KEY: u8 = 127;

impl Shim {
    /// # Safety
    ///
    /// `data` is the host's.
    pub(super) unsafe fn read_input(&self, data: &ProcessData, timeline: &mut Timeline) {
        // SAFETY: the caller's promise: each list is null or alive, and so is all that it gives.
        unsafe {
            if let Some(changes) = ComRef::from_raw(data.inputParameterChanges) {
                let queues = (0..changes.getParameterCount())
                    .filter_map(|index| ComRef::from_raw(changes.getParameterData(index)));
                for queue in queues {
                    self.read_queue(queue.getParameterId(), points(queue), timeline);
                }
            }
            if let Some(events) = ComRef::from_raw(data.inputEvents) {
                for index in 0..events.getEventCount() {
                    let mut event = std::mem::zeroed();
                    if events.getEvent(index, &mut event) == kResultOk {
                        for note in notes(&event).into_iter().flatten() {
                            let sample = count(event.sampleOffset);
                            timeline.push(sample, Rank::Note, Message::Note(note));
                        }
                    }
                }
            }
        }
        timeline.sort();
        self.controllers.restore_selections(timeline);
    }

    fn read_queue(
        &self,
        id: ParamID,
        points: impl Iterator<Item = (usize, f32)>,
        timeline: &mut Timeline,
    ) {
        if let Some(controller) = self.controllers.find(id) {
            return controller.read(points, timeline);
        }
        for (sample, value) in points {
            if sample == 0 {
                self.parameters.set_now(id, value);
            } else if let Some(change) = self.parameters.schedule(id, value) {
                timeline.push(sample, Rank::Setting, Message::Setting(change));
            }
        }
    }
}

/// Each point's sample and value.
fn points(queue: ComRef<'_, IParamValueQueue>) -> impl Iterator<Item = (usize, f32)> {
    // SAFETY: a live queue.
    (0..unsafe { queue.getPointCount() }).filter_map(move |index| {
        let (mut sample, mut value) = (0, 0.0);
        // SAFETY: a live queue, and valid places for the answer.
        let result = unsafe { queue.getPoint(index, &mut sample, &mut value) };
        (result == kResultOk).then_some((count(sample), value as f32))
    })
}

/// What one of the host's events says, in order.
fn notes(event: &Event) -> [Option<Note>; 2] {
    // SAFETY: the type says which field holds the event, and all of them are plain numbers.
    unsafe {
        match event.r#type {
            NOTE_ON => strike(event.__field0.noteOn).unwrap_or_default(),
            NOTE_OFF => {
                let off = event.__field0.noteOff;
                [
                    Some(Note::NoteOff(named(off.channel, off.pitch, off.noteId))),
                    None,
                ]
            }
            EXPRESSION => [retune(event.__field0.noteExpressionValue), None],
            _ => [None; 2],
        }
    }
}

fn strike(on: NoteOnEvent) -> Option<[Option<Note>; 2]> {
    let notes = named(on.channel, on.pitch, on.noteId);
    let strike = Note::NoteOn {
        channel: notes.channel.unwrap_or_default(),
        key: notes.key?,
        velocity: on.velocity,
        voice_id: notes.voice_id,
    };
    let semitones = on.tuning / CENTS_PER_SEMITONE;
    let is_tuned = semitones != 0.0 && on.velocity > 0.0;
    let tuning = is_tuned.then_some(Note::BaseTuning { notes, semitones });
    Some([Some(strike), tuning])
}

fn retune(expression: NoteExpressionValueEvent) -> Option<Note> {
    (expression.typeId == TUNING && expression.noteId != NO_ID).then_some(Note::NoteTuning {
        notes: NoteMatch {
            voice_id: Some(expression.noteId),
            ..NoteMatch::ANY
        },
        semitones: (TUNING_SPAN_SEMITONES * (expression.value - 0.5)) as f32,
    })
}

/// A channel or a key out of range is a wildcard.
fn named(channel: i16, key: i16, id: i32) -> NoteMatch {
    let up_to = |highest: u8, number: i16| u8::try_from(number).ok().filter(|&it| it <= highest);
    NoteMatch {
        channel: up_to(HIGHEST_CHANNEL, channel),
        key: up_to(HIGHEST_KEY, key),
        voice_id: (id != NO_ID).then_some(id),
    }
}

//! The bare host's audio thread.

use std::collections::HashMap;
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::{kPlaying, kTempoValid};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;
use vst3::{ComPtr, ComWrapper};
use vst3_host::PluginEventData;

use super::objects::{Changes, EventList};
use crate::hosts::vst3_messages::{Spelling, spell};
use crate::hosts::wiring::{RawBus, raw_buses};
use crate::hosts::{BEATS_PER_MINUTE, Block, Clock, Playback, run};

#[derive(Clone)]
pub struct Audio {
    pub processor: ComPtr<IAudioProcessor>,
    pub mapping: ComPtr<IMidiMapping>,
    pub ids: HashMap<String, ParamID>,
    /// Held for a block, and for an activation.
    pub turn: Arc<Mutex<()>>,
}

impl Audio {
    /// Unlike most hosts, this one keeps every point that falls on one sample.
    fn input(&self, block: &Block) -> (Changes, EventList) {
        let (mut changes, mut events) = (Changes::default(), Vec::new());
        for &(offset, message) in &block.messages {
            match spell(message) {
                Spelling::Parameter(name, value) => changes.add(self.ids[name], offset, value),
                Spelling::Controller {
                    channel,
                    number,
                    value,
                } => {
                    let mut id = 0;
                    // SAFETY: a valid place for the answer.
                    unsafe {
                        self.mapping
                            .getMidiControllerAssignment(0, channel, number as i16, &mut id)
                    };
                    changes.add(id, offset, value);
                }
                Spelling::Event(data) => events.push(event(offset, data)),
            }
        }
        (changes, EventList(events))
    }
}

impl Playback for Audio {
    fn process(&mut self, block: &mut Block) {
        run(block.on_audio_thread, || {
            let (changes, events) = self.input(block);
            let (changes, events) = (ComWrapper::new(changes), ComWrapper::new(events));
            let mut buses = raw_buses(block);
            let [mut inputs, mut outputs]: [Vec<_>; 2] = buses
                .each_mut()
                .map(|buses| buses.iter_mut().map(describe).collect());
            let _turn = self.turn.lock().unwrap();
            // SAFETY: every channel that is not null holds the block's samples, and zero is a
            // valid value of the other fields.
            let result = unsafe {
                let mut transport = context(block);
                self.processor.process(&mut ProcessData {
                    numSamples: block.samples as i32,
                    numInputs: inputs.len() as i32,
                    numOutputs: outputs.len() as i32,
                    inputs: inputs.as_mut_ptr(),
                    outputs: outputs.as_mut_ptr(),
                    inputParameterChanges: changes.as_com_ref().unwrap().as_ptr(),
                    inputEvents: events.as_com_ref().unwrap().as_ptr(),
                    processContext: transport.as_mut().map_or(null_mut(), |it| it),
                    ..zeroed()
                })
            };
            assert_eq!(result, kResultOk);
        });
    }
}

/// A stopped transport is left out altogether.
fn context(block: &Block) -> Option<ProcessContext> {
    let samples = block.position_samples?;
    let (state, samples) = match block.clock {
        Clock::Frozen => (kPlaying, 0),
        Clock::Unstarted => (kTempoValid, 0),
        _ => (kPlaying, samples),
    };
    Some(ProcessContext {
        state: state as _,
        projectTimeSamples: samples,
        tempo: BEATS_PER_MINUTE,
        // SAFETY: zero is a valid value of every field.
        ..unsafe { zeroed() }
    })
}

fn describe(bus: &mut RawBus) -> AudioBusBuffers {
    let channels = AudioBusBuffers__type0 {
        channelBuffers32: bus.list(),
    };
    AudioBusBuffers {
        __field0: channels,
        numChannels: bus.count() as i32,
        silenceFlags: 0,
    }
}

fn event(offset: usize, data: PluginEventData) -> Event {
    // SAFETY: zero is a valid value of every field.
    let mut event: Event = unsafe { zeroed() };
    event.sampleOffset = offset as i32;
    event.r#type = match data {
        PluginEventData::NoteOn {
            channel,
            pitch,
            tuning,
            velocity,
            length,
            note_id,
        } => {
            event.__field0.noteOn = NoteOnEvent {
                channel,
                pitch,
                tuning,
                velocity,
                length,
                noteId: note_id,
            };
            EventTypes_::kNoteOnEvent
        }
        PluginEventData::NoteOff {
            channel,
            pitch,
            velocity,
            note_id,
            tuning,
        } => {
            event.__field0.noteOff = NoteOffEvent {
                channel,
                pitch,
                velocity,
                noteId: note_id,
                tuning,
            };
            EventTypes_::kNoteOffEvent
        }
        _ => panic!("this host cannot send {data:?}"),
    } as u16;
    event
}

//! A VST3 host of a few calls, for the liberties that vst3-host is too careful to take: blocks
//! longer than declared, buses left out, wildcards, and states loaded without a pause.

use std::io::Cursor;
use std::mem::zeroed;
use std::ptr::null_mut;

use libloading::Library;
use untutti_engine::Event as Note;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IPluginBaseTrait, IPluginFactory, IPluginFactoryTrait, kResultOk};
use vst3::{ComPtr, ComWrapper, Interface};

use super::bare_vst3_objects::{EventList, Stream};
use super::wiring::{RawBus, raw_buses};
use super::{Block, Message, Player, Setup, or_wildcard};
use crate::bundles;

pub struct BareVst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    _library: Library,
}

impl Default for BareVst3 {
    fn default() -> Self {
        // SAFETY: our own plugin, called as the VST3 documents say.
        unsafe {
            let library = Library::new(bundles::library()).unwrap();
            let factory =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(factory.unwrap()()).unwrap();
            let (mut class, mut instance) = (zeroed(), null_mut());
            factory.getClassInfo(0, &mut class);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut instance,
            );
            let component = ComPtr::<IComponent>::from_raw(instance.cast()).unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            Self {
                processor: component.cast().unwrap(),
                component,
                _library: library,
            }
        }
    }
}

impl BareVst3 {
    /// Asks for buses of these widths. Returns whether that was granted, and the main bus's width.
    pub fn arrange(&mut self, inputs: &[usize], outputs: &[usize]) -> (bool, usize) {
        let [mut inputs, mut outputs]: [Vec<SpeakerArrangement>; 2] =
            [inputs, outputs].map(|widths| widths.iter().map(|width| (1 << width) - 1).collect());
        let (input_count, output_count, mut main) = (inputs.len() as i32, outputs.len() as i32, 0);
        // SAFETY: arrays of these lengths.
        unsafe {
            let (inputs, outputs) = (inputs.as_mut_ptr(), outputs.as_mut_ptr());
            let result =
                self.processor
                    .setBusArrangements(inputs, input_count, outputs, output_count);
            self.processor
                .getBusArrangement(BusDirections_::kOutput as _, 0, &mut main);
            (result == kResultOk, main.count_ones() as usize)
        }
    }
}

impl Player for BareVst3 {
    fn activate(&mut self, setup: Setup) {
        // SAFETY: the documented order of calls.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            assert!(self.arrange(&[setup.channels], &[setup.channels]).0);
            self.processor.setupProcessing(&mut ProcessSetup {
                maxSamplesPerBlock: setup.declared_block_samples as i32,
                sampleRate: setup.sample_rate_hz.into(),
                ..zeroed()
            });
            assert_eq!(self.component.setActive(1), kResultOk);
            self.processor.setProcessing(1);
        }
    }

    fn process(&mut self, block: &mut Block) {
        let events = ComWrapper::new(EventList(block.messages.iter().map(event).collect()));
        let mut buses = raw_buses(block);
        let [mut inputs, mut outputs]: [Vec<_>; 2] = buses
            .each_mut()
            .map(|buses| buses.iter_mut().map(describe).collect());
        // SAFETY: every channel that is not null holds the block's samples, and zero is a valid
        // value of the other fields.
        let result = unsafe {
            self.processor.process(&mut ProcessData {
                numSamples: block.samples as i32,
                numInputs: inputs.len() as i32,
                numOutputs: outputs.len() as i32,
                inputs: inputs.as_mut_ptr(),
                outputs: outputs.as_mut_ptr(),
                inputEvents: events.as_com_ref().unwrap().as_ptr(),
                ..zeroed()
            })
        };
        assert_eq!(result, kResultOk);
    }

    fn load_state(&mut self, json: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(Cursor::new(json.to_vec()).into()));
        // SAFETY: the stream outlives the call.
        unsafe {
            self.component
                .setState(stream.as_com_ref().unwrap().as_ptr())
                == kResultOk
        }
    }

    fn latency_samples(&mut self) -> usize {
        // SAFETY: a plain query.
        unsafe { self.processor.getLatencySamples() as usize }
    }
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

fn event(&(offset, message): &(usize, Message)) -> Event {
    // SAFETY: zero is a valid value of every field.
    let (mut event, mut on, mut off): (Event, NoteOnEvent, NoteOffEvent) = unsafe { zeroed() };
    event.sampleOffset = offset as i32;
    match message {
        Message::Note(Note::NoteOn {
            channel,
            key,
            velocity,
            voice_id,
        }) => {
            (on.channel, on.pitch, on.velocity, on.noteId) =
                (channel.into(), key.into(), velocity, voice_id.unwrap_or(-1));
            (event.r#type, event.__field0.noteOn) = (Event_::EventTypes_::kNoteOnEvent as u16, on);
        }
        Message::Note(Note::NoteOff(notes) | Note::Choke(notes)) => {
            (off.channel, off.pitch) = (or_wildcard(notes.channel), or_wildcard(notes.key));
            off.noteId = notes.voice_id.unwrap_or(-1);
            (event.r#type, event.__field0.noteOff) =
                (Event_::EventTypes_::kNoteOffEvent as u16, off);
        }
        _ => panic!("this host cannot send {message:?}"),
    }
    event
}

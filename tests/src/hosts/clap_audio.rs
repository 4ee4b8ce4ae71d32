//! The CLAP host's audio thread.

use std::sync::{Arc, Mutex};

use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clap_sys::audio_buffer::clap_audio_buffer;

use super::clap_handlers::Handlers;
use super::wiring::{RawBus, raw_buses};
use super::{Block, Clock, Message, Playback, Setup, clap_events, run};

pub type Active = Option<(StartedPluginAudioProcessor<Handlers>, Setup)>;

#[derive(Clone, Default)]
pub struct Audio {
    /// Held for a block, and for an activation.
    pub active: Arc<Mutex<Active>>,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone)]
pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub highest: f64,
}

impl Audio {
    fn events(&self, block: &Block) -> EventBuffer {
        let mut events = EventBuffer::new();
        for &(offset, message) in &block.messages {
            match message {
                Message::Note(event) => clap_events::push_note(&mut events, offset as u32, event),
                Message::Parameter(name, value) => {
                    let Parameter { id, highest, .. } =
                        self.parameters.iter().find(|it| it.name == name).unwrap();
                    let (time, value) = (offset as u32, value * highest);
                    events.push(&ParamValueEvent::new(time, *id, Pckn::match_all(), value));
                }
                Message::UnsetController { .. } => {}
                Message::TunedNoteOn { .. } => panic!("a CLAP host cannot send {message:?}"),
            }
        }
        events
    }
}

impl Playback for Audio {
    fn process(&mut self, block: &mut Block) {
        let mut events = self.events(block);
        let mut active = self.active.lock().unwrap();
        let (processor, setup) = active.as_mut().unwrap();
        let seconds = |samples| samples as f64 / f64::from(setup.sample_rate_hz);
        let transport_at = |offset: usize| {
            let position = block.position_samples.map(|at| at + offset as i64);
            clap_events::transport(offset as u32, position.map(seconds), block.clock)
        };
        let transport = transport_at(0);
        if block.clock == Clock::Restated {
            events.push(&transport_at(block.samples / 3));
            events.push(&transport_at(block.samples * 2 / 3));
            events.sort();
        }
        run(block.on_audio_thread, || {
            let mut buses = raw_buses(block);
            let [inputs, mut outputs]: [Vec<_>; 2] = buses
                .each_mut()
                .map(|buses| buses.iter_mut().map(describe).collect());
            let samples = block.samples as u32;
            // SAFETY: every channel that is not null holds that many samples.
            let (inputs, mut outputs) = unsafe {
                (
                    InputAudioBuffers::from_raw_buffers(&inputs, samples),
                    OutputAudioBuffers::from_raw_buffers(&mut outputs, samples),
                )
            };
            let (events, replies) = (&events.as_input(), &mut OutputEvents::void());
            processor
                .process(
                    &inputs,
                    &mut outputs,
                    events,
                    replies,
                    None,
                    Some(&transport),
                )
                .unwrap();
        });
    }
}

fn describe(bus: &mut RawBus) -> clap_audio_buffer {
    clap_audio_buffer {
        data32: bus.list(),
        channel_count: bus.count() as u32,
        // SAFETY: zero is a valid null pointer and a valid number.
        ..unsafe { std::mem::zeroed() }
    }
}

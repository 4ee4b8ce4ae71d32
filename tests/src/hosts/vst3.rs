//! The VST3 bundle in vst3-host.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use serde_json::Value;
use vst3_host::*;

use super::vst3_messages::{Spelling, spell};
use super::{Block, Host, Message, OUTPUT_BUSES, Playback, Player, Setup, run, without_unit};
use crate::{Channels, bundles, window};

pub struct Vst3 {
    pub plugin: Plugin,
    /// This host reads all two thousand parameters to find one by its name.
    ids: HashMap<&'static str, u32>,
    _host: Vst3Host,
}

impl Default for Vst3 {
    fn default() -> Self {
        let mut host = Vst3Host::builder().build().unwrap();
        Self {
            plugin: host.load_plugin(bundles::vst3()).unwrap(),
            ids: HashMap::new(),
            _host: host,
        }
    }
}

impl Vst3 {
    fn send(&mut self, offset: i32, message: Message) -> Result<()> {
        match spell(message) {
            Spelling::Parameter(name, value) => {
                let id = match self.ids.entry(name) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(place) => *place.insert(self.plugin.find_parameter(name)?.id),
                };
                self.plugin.set_parameter_at(id, value, offset)
            }
            Spelling::Controller {
                channel,
                number,
                value,
            } => {
                let id = self.plugin.midi_cc_to_parameter(0, channel, number);
                self.plugin.set_parameter_at(id.unwrap(), value, offset)
            }
            Spelling::Event(data) => self.plugin.send_plugin_event(PluginEvent {
                bus_index: 0,
                sample_offset: offset,
                ppq_position: 0.0,
                flags: 0,
                data,
            }),
        }
    }
}

impl Playback for Vst3 {
    fn process(&mut self, block: &mut Block) {
        for &(offset, message) in &block.messages {
            self.send(offset as i32, message).unwrap();
        }
        let plugin = &mut self.plugin;
        let samples = block.position_samples.unwrap_or_default();
        plugin
            .set_playing(block.position_samples.is_some())
            .unwrap();
        plugin
            .set_transport_position(TransportPosition {
                samples,
                quarter_notes: 0.0,
            })
            .unwrap();

        let layout = plugin.audio_bus_layout().unwrap();
        let lend = |buses: &mut Vec<Channels>, layout: Vec<AudioBusConfig>| {
            let buses = buses.drain(..).zip(layout);
            buses
                .map(|(channels, bus)| AudioBusBuffer {
                    active: bus.active,
                    channels,
                })
                .collect()
        };
        let mut buffers = BusAudioBuffers {
            inputs: lend(&mut block.inputs, layout.inputs),
            outputs: lend(&mut block.outputs, layout.outputs),
            sample_rate: plugin.sample_rate(),
            block_size: block.samples,
        };
        run(block.on_audio_thread, || {
            plugin.process_bus_audio(&mut buffers).unwrap()
        });
        block.outputs = buffers
            .outputs
            .into_iter()
            .map(|bus| bus.channels)
            .collect();
    }
}

impl Player for Vst3 {
    fn activate(&mut self, setup: Setup) {
        let plugin = &mut self.plugin;
        plugin.stop_processing().unwrap();
        let speakers = match setup.channels {
            1 => SpeakerArrangement::MONO,
            _ => SpeakerArrangement::STEREO,
        };
        plugin
            .set_bus_arrangements(&[speakers; 2], &[speakers; OUTPUT_BUSES])
            .unwrap();
        plugin
            .reconfigure(setup.sample_rate_hz.into(), setup.declared_block_samples)
            .unwrap();
        plugin.start_processing().unwrap();
        // This host reads the latency only when the plugin asks it to.
        plugin.service_host_requests().unwrap();
    }

    fn latency_samples(&mut self) -> usize {
        self.plugin.latency_samples() as usize
    }

    fn load_state(&mut self, json: &[u8]) -> bool {
        self.plugin.load_state(json).is_ok()
    }
}

impl Host for Vst3 {
    fn tail_samples(&mut self) -> usize {
        self.plugin.tail_samples() as usize
    }

    fn parameters(&mut self) -> Vec<(String, String)> {
        let all = self.plugin.get_parameters().unwrap().into_iter();
        let read = |Parameter {
                        id, name, value, ..
                    }| {
            (
                name,
                without_unit(&self.plugin.format_parameter(id, value).unwrap()),
            )
        };
        all.filter(|parameter| !parameter.is_read_only)
            .map(read)
            .collect()
    }

    fn save_state(&mut self) -> Value {
        // This host wraps the plugin's JSON in a header of its own.
        let saved = self.plugin.save_state().unwrap();
        let start = saved.windows(2).position(|bytes| bytes == b"{\"").unwrap();
        let mut values = serde_json::Deserializer::from_slice(&saved[start..]).into_iter();
        values.next().unwrap().unwrap()
    }

    fn idle(&mut self) -> bool {
        window::pump_messages();
        self.plugin.service_run_loop();
        self.plugin
            .service_host_requests()
            .unwrap()
            .latency_changed()
    }

    fn open_editor(&mut self, window: usize) {
        // SAFETY: the test keeps its window until it has closed the editor.
        let window =
            unsafe { WindowHandle::from_raw(std::ptr::with_exposed_provenance_mut(window)) };
        self.plugin.open_editor(window).unwrap();
    }

    fn close_editor(&mut self) {
        self.plugin.close_editor().unwrap();
    }
}

//! The CLAP bundle in clack-host.

use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clap_sys::audio_buffer::clap_audio_buffer;
use serde_json::Value;

use super::clap_handlers::{Handlers, MainThread, Requests};
use super::wiring::{RawBus, raw_buses};
use super::{Block, Host, Message, Player, Setup, clap_events, run, without_unit};
use crate::bundles;

/// A CLAP state is the JSON after its length.
const LENGTH_BYTES: usize = size_of::<u64>();

pub struct Clap {
    active: Option<(StartedPluginAudioProcessor<Handlers>, Setup)>,
    instance: PluginInstance<Handlers>,
}

struct Parameter {
    id: ClapId,
    name: String,
    highest: f64,
}

impl Default for Clap {
    fn default() -> Self {
        // SAFETY: our own plugin.
        let entry = unsafe { PluginEntry::load(bundles::clap()) }.unwrap();
        let host = HostInfo::new("Tests", "", "", "1").unwrap();
        let instance = PluginInstance::new(
            |()| Requests::default(),
            |requests| MainThread(requests),
            &entry,
            c"untutti.untutti",
            &host,
        );
        Self {
            active: None,
            instance: instance.unwrap(),
        }
    }
}

impl Clap {
    /// One of the plugin's extensions, and the handle to call it with.
    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> (E, PluginMainThreadHandle<'_>) {
        let plugin = self.instance.plugin_handle();
        (plugin.get_extension().unwrap(), plugin)
    }

    /// Offers the plugin a whole CLAP state, length and all.
    pub fn load_stream(&mut self, mut stream: &[u8]) -> bool {
        let (state, plugin) = self.extension::<PluginState>();
        state.load(&plugin, &mut stream).is_ok()
    }

    fn requests(&self) -> &Requests {
        self.instance.access_shared_handler(|requests| requests)
    }

    fn deactivate(&mut self) {
        if let Some((processor, _)) = self.active.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    fn parameter_list(&mut self) -> Vec<Parameter> {
        let (params, plugin) = self.extension::<PluginParams>();
        let mut buffer = ParamInfoBuffer::new();
        let describe = |index| {
            let info = params.get_info(&plugin, index, &mut buffer).unwrap();
            let name = String::from_utf8_lossy(info.name).into();
            Parameter {
                id: info.id,
                name,
                highest: info.max_value,
            }
        };
        (0..params.count(&plugin)).map(describe).collect()
    }

    fn events(&mut self, block: &Block) -> EventBuffer {
        let mut events = EventBuffer::new();
        for &(offset, message) in &block.messages {
            match message {
                Message::Note(event) => clap_events::push_note(&mut events, offset as u32, event),
                Message::Parameter(name, value) => {
                    let all = self.parameter_list();
                    let Parameter { id, highest, .. } =
                        all.iter().find(|it| it.name == name).unwrap();
                    let (time, value) = (offset as u32, value * highest);
                    events.push(&ParamValueEvent::new(time, *id, Pckn::match_all(), value));
                }
                Message::UnsetController { .. } => {}
            }
        }
        events
    }
}

impl Player for Clap {
    fn activate(&mut self, setup: Setup) {
        self.deactivate();
        let (layouts, plugin) = self.extension::<PluginAudioPortsConfig>();
        layouts
            .select(&plugin, ClapId::new((setup.channels == 1).into()))
            .unwrap();
        let configuration = PluginAudioConfiguration {
            sample_rate: setup.sample_rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: setup.declared_block_samples as u32,
        };
        self.requests().activating.store(true, SeqCst);
        let processor = self.instance.activate(|_, _| (), configuration).unwrap();
        self.requests().activating.store(false, SeqCst);
        self.active = Some((processor.start_processing().unwrap(), setup));
    }

    fn process(&mut self, block: &mut Block) {
        let events = self.events(block);
        let (processor, setup) = self.active.as_mut().unwrap();
        let seconds = |samples| samples as f64 / f64::from(setup.sample_rate_hz);
        let transport = clap_events::transport(block.position_samples.map(seconds));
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

    fn latency_samples(&mut self) -> usize {
        let (latency, plugin) = self.extension::<PluginLatency>();
        latency.get(&plugin) as usize
    }

    fn load_state(&mut self, json: &[u8]) -> bool {
        self.load_stream(&[&(json.len() as u64).to_le_bytes(), json].concat())
    }
}

impl Host for Clap {
    fn tail_samples(&mut self) -> usize {
        let (tail, _) = self.extension::<PluginTail>();
        match tail.get(&self.active.as_mut().unwrap().0.plugin_handle()) {
            TailLength::Finite(samples) => samples as usize,
            TailLength::Infinite => usize::MAX,
        }
    }

    fn parameters(&mut self) -> Vec<(String, String)> {
        let all = self.parameter_list();
        let (params, plugin) = self.extension::<PluginParams>();
        let read = |Parameter { id, name, .. }| {
            let (value, buffer) = (params.get_value(&plugin, id).unwrap(), &mut [0; 64]);
            let text = params.value_to_text(&plugin, id, value, buffer).unwrap();
            (name, without_unit(&String::from_utf8_lossy(text)))
        };
        all.into_iter().map(read).collect()
    }

    fn save_state(&mut self) -> Value {
        let (state, plugin) = self.extension::<PluginState>();
        let mut stream = Vec::new();
        state.save(&plugin, &mut stream).unwrap();
        serde_json::from_slice(&stream[LENGTH_BYTES..]).unwrap()
    }

    fn idle(&mut self) -> bool {
        let mut restarted = false;
        self.instance.call_on_main_thread_callback();
        while self.requests().restart.swap(false, SeqCst) {
            self.activate(self.active.as_ref().unwrap().1);
            restarted = true;
        }
        assert!(!self.requests().latency_changed_illegally.load(SeqCst));
        restarted
    }

    fn open_editor(&mut self, x11_window: u32) {
        let (gui, plugin) = self.extension::<PluginGui>();
        let embedded = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        gui.create(&plugin, embedded).unwrap();
        // SAFETY: the test keeps its window until it has closed the editor.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(x11_window.into())) }.unwrap();
        gui.show(&plugin).unwrap();
    }

    fn close_editor(&mut self) {
        let (gui, plugin) = self.extension::<PluginGui>();
        gui.destroy(&plugin);
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        self.deactivate();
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

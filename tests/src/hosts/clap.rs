//! The CLAP bundle in clack-host.

use std::ffi::c_void;
use std::io::Read;
use std::sync::PoisonError;
use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clap_sys::ext::state_context::*;
use clap_sys::stream::clap_istream;
use serde_json::Value;

use super::clap_audio::{Active, Audio, Parameter};
use super::clap_handlers::{Handlers, MainThread, Requests};
use super::{Block, Daw, Host, Playback, Player, Setup, without_unit};
use crate::{bundles, window};

/// A CLAP state is the JSON after its length.
const LENGTH_BYTES: usize = size_of::<u64>();

pub struct Clap {
    audio: Audio,
    instance: PluginInstance<Handlers>,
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
        let mut clap = Self {
            audio: Audio::default(),
            instance: instance.unwrap(),
        };
        clap.audio.parameters = clap.parameter_list();
        clap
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

    /// How often the plugin has asked for the one, and announced the other.
    pub fn restarts_and_latency_changes(&self) -> (usize, usize) {
        let requests = self.requests();
        (
            requests.restarts.load(SeqCst),
            requests.latency_changes.load(SeqCst),
        )
    }

    fn requests(&self) -> &Requests {
        self.instance.access_shared_handler(|requests| requests)
    }

    fn deactivate(&mut self, active: &mut Active) {
        if let Some((processor, _)) = active.take() {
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
}

impl Playback for Clap {
    fn process(&mut self, block: &mut Block) {
        self.audio.process(block);
    }
}

impl Player for Clap {
    fn activate(&mut self, setup: Setup) {
        let turn = self.audio.active.clone();
        let mut active = turn.lock().unwrap();
        self.deactivate(&mut active);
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
        *active = Some((processor.start_processing().unwrap(), setup));
    }

    fn latency_samples(&mut self) -> usize {
        let (latency, plugin) = self.extension::<PluginLatency>();
        latency.get(&plugin) as usize
    }

    fn load_state(&mut self, json: &[u8]) -> bool {
        self.load_stream(&with_length(json))
    }
}

impl Host for Clap {
    fn tail_samples(&mut self) -> usize {
        let (tail, _) = self.extension::<PluginTail>();
        let mut active = self.audio.active.lock().unwrap();
        match tail.get(&active.as_mut().unwrap().0.plugin_handle()) {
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
        window::pump_messages();
        if self.requests().callback.swap(false, SeqCst) {
            self.instance.call_on_main_thread_callback();
        }
        let restarted = self.requests().restart.swap(false, SeqCst);
        if restarted {
            let setup = self.audio.active.lock().unwrap().as_ref().unwrap().1;
            self.activate(setup);
        }
        assert!(!self.requests().latency_changed_illegally.load(SeqCst));
        restarted
    }

    fn open_editor(&mut self, window: usize) {
        let (gui, plugin) = self.extension::<PluginGui>();
        let embedded = GuiConfiguration {
            api_type: GuiApiType::default_for_current_platform().unwrap(),
            is_floating: false,
        };
        gui.create(&plugin, embedded).unwrap();
        let pointer = std::ptr::with_exposed_provenance_mut(window);
        // SAFETY: the test keeps its window until it has closed the editor.
        unsafe {
            gui.set_parent(
                &plugin,
                Window::from_generic_ptr(embedded.api_type, pointer),
            )
        }
        .unwrap();
        gui.show(&plugin).unwrap();
    }

    fn close_editor(&mut self) {
        let (gui, plugin) = self.extension::<PluginGui>();
        gui.destroy(&plugin);
    }
}

impl Daw for Clap {
    fn audio_thread(&self) -> Box<dyn Playback + Send> {
        Box::new(self.audio.clone())
    }

    fn modifications(&self) -> usize {
        self.requests().modifications.load(SeqCst)
    }

    fn can_be_called_back(&self) -> bool {
        true
    }

    fn load_preset(&mut self, json: &[u8]) -> bool {
        unsafe extern "C" fn read(
            stream: *const clap_istream,
            room: *mut c_void,
            size: u64,
        ) -> i64 {
            // SAFETY: the stream that is made below, and the plugin's room for that many bytes.
            unsafe {
                let mut bytes = vec![0; size as usize];
                let count = (*(*stream).ctx.cast::<&[u8]>()).read(&mut bytes).unwrap();
                room.cast::<u8>().copy_from(bytes.as_ptr(), count);
                count as i64
            }
        }
        let (plugin, bytes) = (
            self.instance.plugin_handle().as_raw_ptr(),
            with_length(json),
        );
        let mut left = &bytes[..];
        let stream = clap_istream {
            ctx: (&raw mut left).cast(),
            read: Some(read),
        };
        // SAFETY: a live plugin, the table of that extension, and a stream that outlives the call.
        unsafe {
            let table = (*plugin).get_extension.unwrap()(plugin, CLAP_EXT_STATE_CONTEXT.as_ptr());
            match table.cast::<clap_plugin_state_context>().as_ref() {
                Some(table) => table.load.unwrap()(plugin, &stream, CLAP_STATE_CONTEXT_FOR_PRESET),
                None => self.load_state(json),
            }
        }
    }

    fn offers_editor(&mut self) -> bool {
        self.instance
            .plugin_handle()
            .get_extension::<PluginGui>()
            .is_some()
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) {
        let (gui, plugin) = self.extension::<PluginGui>();
        let size = gui.adjust_size(&plugin, GuiSize { width, height });
        gui.set_size(&plugin, size.unwrap()).unwrap();
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        // A test that failed on the audio thread has left the lock poisoned.
        let active = self.audio.active.clone();
        self.deactivate(&mut active.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

fn with_length(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}

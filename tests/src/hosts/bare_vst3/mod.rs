//! A VST3 host of a few calls, for the liberties that vst3-host is too careful to take: blocks
//! longer than declared, buses left out, wildcards, and anything at all while the audio runs.

mod audio;
mod desk;
mod objects;

use std::collections::HashMap;
use std::mem::zeroed;
use std::ptr::{null_mut, with_exposed_provenance_mut};

use libloading::Library;
use serde_json::Value;
use vst3::Steinberg::Linux::ITimerHandlerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::{Block, Daw, Host, Playback, Player, Setup};
use crate::{bundles, window};
use audio::Audio;
pub use desk::Call;
use desk::{Desk, PlainHandler};
use objects::Stream;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else {
    kPlatformTypeX11EmbedWindowID
};

pub struct BareVst3 {
    component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    audio: Audio,
    view: Option<ComPtr<IPlugView>>,
    desk: ComWrapper<Desk>,
    restarts_seen: usize,
    _library: Library,
}

impl Default for BareVst3 {
    fn default() -> Self {
        Self::new(cfg!(target_os = "linux"))
    }
}

impl BareVst3 {
    /// Only hosts on Linux run timers for their plugins, and not all of them.
    pub fn new(runs_timers: bool) -> Self {
        let desk = ComWrapper::new(Desk::new(runs_timers));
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
            assert_eq!(
                component.initialize(desk.as_com_ref().unwrap().as_ptr()),
                kResultOk
            );
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            controller.setComponentHandler(desk.as_com_ref().unwrap().as_ptr());
            let ids = parameter_list(&controller).map(|info| (text(&info.title), info.id));
            Self {
                audio: Audio {
                    processor: component.cast().unwrap(),
                    mapping: component.cast().unwrap(),
                    ids: HashMap::from_iter(ids),
                    turn: Default::default(),
                },
                component,
                controller,
                view: None,
                desk,
                restarts_seen: 0,
                _library: library,
            }
        }
    }

    /// Asks for buses of these widths. Returns whether that was granted, and the main bus's width.
    pub fn arrange(&self, inputs: &[usize], outputs: &[usize]) -> (bool, usize) {
        let [mut inputs, mut outputs]: [Vec<SpeakerArrangement>; 2] =
            [inputs, outputs].map(|widths| widths.iter().map(|width| (1 << width) - 1).collect());
        let (input_count, output_count, mut main) = (inputs.len() as i32, outputs.len() as i32, 0);
        let processor = &self.audio.processor;
        // SAFETY: arrays of these lengths.
        unsafe {
            let (inputs, outputs) = (inputs.as_mut_ptr(), outputs.as_mut_ptr());
            let result = processor.setBusArrangements(inputs, input_count, outputs, output_count);
            processor.getBusArrangement(BusDirections_::kOutput as _, 0, &mut main);
            (result == kResultOk, main.count_ones() as usize)
        }
    }

    /// Tells only the controller, as a host does before its next block.
    pub fn set_parameter(&mut self, name: &str, value: f64) {
        // SAFETY: plain numbers.
        let result = unsafe {
            self.controller
                .setParamNormalized(self.audio.ids[name], value)
        };
        assert_eq!(result, kResultOk);
    }

    /// From now on the plugin has no call for a modified project.
    pub fn use_plain_handler(&mut self) {
        let handler = ComWrapper::new(PlainHandler(self.desk.clone()));
        // SAFETY: a live handler, of which the plugin keeps its own reference.
        unsafe {
            self.controller
                .setComponentHandler(handler.as_com_ref().unwrap().as_ptr())
        };
    }

    /// Opens the editor, and gives the size that it asked for beforehand.
    pub fn open_scaled_editor(&mut self, window: usize, scale: Option<f32>) -> [i32; 2] {
        // SAFETY: the test keeps its window until it has closed the editor.
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).unwrap();
            self.view = Some(view.clone());
            view.setFrame(self.desk.as_com_ref().unwrap().as_ptr());
            scale.inspect(|&scale| self.scale_editor(scale));
            let mut size = zeroed();
            assert_eq!(view.getSize(&mut size), kResultOk);
            assert_eq!(
                view.attached(with_exposed_provenance_mut(window), PLATFORM),
                kResultOk
            );
            [size.right, size.bottom]
        }
    }

    pub fn scale_editor(&self, scale: f32) {
        let view = self.view.as_ref().unwrap();
        let view: ComPtr<IPlugViewContentScaleSupport> = view.cast().unwrap();
        // SAFETY: a plain number.
        assert_eq!(unsafe { view.setContentScaleFactor(scale) }, kResultOk);
    }

    fn load_stream(&mut self, stream: Stream) -> bool {
        let stream = ComWrapper::new(stream);
        // SAFETY: the stream outlives the call.
        unsafe {
            self.component
                .setState(stream.as_com_ref().unwrap().as_ptr())
                == kResultOk
        }
    }

    /// All that the plugin has asked of the host, each with whether it came on the UI thread.
    pub fn calls(&self) -> Vec<(Call, bool)> {
        self.desk.calls()
    }
}

impl Playback for BareVst3 {
    fn process(&mut self, block: &mut Block) {
        self.audio.process(block);
    }
}

impl Player for BareVst3 {
    fn activate(&mut self, setup: Setup) {
        let (processor, _turn) = (&self.audio.processor, self.audio.turn.lock().unwrap());
        // SAFETY: the documented order of calls.
        unsafe {
            processor.setProcessing(0);
            self.component.setActive(0);
            assert!(self.arrange(&[setup.channels], &[setup.channels]).0);
            processor.setupProcessing(&mut ProcessSetup {
                maxSamplesPerBlock: setup.declared_block_samples as i32,
                sampleRate: setup.sample_rate_hz.into(),
                ..zeroed()
            });
            assert_eq!(self.component.setActive(1), kResultOk);
            processor.setProcessing(1);
        }
    }

    fn load_state(&mut self, json: &[u8]) -> bool {
        self.load_stream(Stream::new(json))
    }

    fn latency_samples(&mut self) -> usize {
        // SAFETY: a plain query.
        unsafe { self.audio.processor.getLatencySamples() as usize }
    }
}

impl Host for BareVst3 {
    fn tail_samples(&mut self) -> usize {
        // SAFETY: a plain query.
        unsafe { self.audio.processor.getTailSamples() as usize }
    }

    fn parameters(&mut self) -> Vec<(String, String)> {
        let read = |info: ParameterInfo| {
            let mut shown = [0; _];
            // SAFETY: a valid place for the answer.
            unsafe {
                let value = self.controller.getParamNormalized(info.id);
                self.controller
                    .getParamStringByValue(info.id, value, &mut shown);
            }
            (text(&info.title), text(&shown))
        };
        parameter_list(&self.controller).map(read).collect()
    }

    fn save_state(&mut self) -> Value {
        let stream = ComWrapper::new(Stream::new(&[]));
        // SAFETY: the stream outlives the call.
        let result = unsafe {
            self.component
                .getState(stream.as_com_ref().unwrap().as_ptr())
        };
        assert_eq!(result, kResultOk);
        serde_json::from_slice(&stream.bytes()).unwrap()
    }

    /// Asked to restart, this host only takes note.
    fn idle(&mut self) -> bool {
        window::pump_messages();
        for timer in self.desk.timers() {
            // SAFETY: a registered handler, on the UI thread.
            unsafe { timer.onTimer() };
        }
        let restarts = self
            .calls()
            .iter()
            .filter(|it| it.0 == Call::Restart)
            .count();
        std::mem::replace(&mut self.restarts_seen, restarts) < restarts
    }

    fn open_editor(&mut self, window: usize) {
        self.open_scaled_editor(window, None);
    }

    fn close_editor(&mut self) {
        if let Some(view) = self.view.take() {
            // SAFETY: the documented order of calls.
            unsafe {
                assert_eq!(view.removed(), kResultOk);
                view.setFrame(null_mut());
            }
        }
    }
}

impl Daw for BareVst3 {
    fn audio_thread(&self) -> Box<dyn Playback + Send> {
        Box::new(self.audio.clone())
    }

    fn modifications(&self) -> usize {
        let mut calls = self.calls();
        calls.retain(|it| it.0 == Call::Modified);
        assert!(calls.iter().all(|&(_, on_ui_thread)| on_ui_thread));
        calls.len()
    }

    /// On macOS that would take the main thread's run loop, and tests do not run on that thread.
    fn can_be_called_back(&self) -> bool {
        cfg!(windows) || self.desk.runs_timers()
    }

    fn load_preset(&mut self, json: &[u8]) -> bool {
        self.load_stream(Stream::preset(json))
    }

    fn offers_editor(&mut self) -> bool {
        // SAFETY: the plugin gives null, or a view that is ours to release.
        unsafe { ComPtr::from_raw(self.controller.createView(ViewType::kEditor)) }.is_some()
    }

    fn resize_editor(&mut self, size: [u32; 2]) {
        let (view, [right, bottom]) = (self.view.as_ref().unwrap(), size.map(u32::cast_signed));
        let size = &mut ViewRect {
            left: 0,
            top: 0,
            right,
            bottom,
        };
        // SAFETY: a valid rectangle.
        let results = unsafe { [view.checkSizeConstraint(size), view.onSize(size)] };
        assert_eq!(results, [kResultOk; 2]);
    }
}

impl Drop for BareVst3 {
    fn drop(&mut self) {
        self.close_editor();
        // SAFETY: the documented order of calls.
        unsafe {
            self.audio.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
        assert!(self.desk.timers().is_empty(), "a timer outlives the plugin");
    }
}

/// As pedalboard lists them: by name, whatever their flags say.
fn parameter_list(controller: &ComPtr<IEditController>) -> impl Iterator<Item = ParameterInfo> {
    // SAFETY: plain queries, with a valid place for the answer.
    let all = (0..unsafe { controller.getParameterCount() }).map(|index| unsafe {
        let mut info = zeroed();
        controller.getParameterInfo(index, &mut info);
        info
    });
    all.filter(|info| !text(&info.title).starts_with("MIDI CC "))
}

fn text(units: &String128) -> String {
    String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap())
}

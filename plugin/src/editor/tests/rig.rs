//! An open editor between a pretend host and a tap that the tests feed.

use std::sync::{Arc, Mutex};

use egui::{Key, Pos2, Rect, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, Param, ParamPtr, PluginApi, PluginState};
use untutti_engine::{Event, NoteId, Origin, Part, Place};

use crate::editor::link::{Sighting, Slice, Snapshot};
use crate::editor::view::View;
use crate::editor::{Tap, size, theme};
use crate::params::{UntuttiParams, set_normalized};

const FRAME_SECONDS: f32 = 0.02;
/// Two clicks this far apart are not a double click.
const PAUSE_SECONDS: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(ParamPtr),
    Set(ParamPtr),
    End(ParamPtr),
}

/// The calls of one whole gesture that changes `param` once.
pub fn gesture(param: &impl Param) -> [Call; 3] {
    [Call::Begin, Call::Set, Call::End].map(|call| call(param.as_ptr()))
}

/// Records the calls, and like a host that runs no block, applies none.
#[derive(Default)]
pub struct PretendHost {
    params: Arc<UntuttiParams>,
    calls: Mutex<Vec<Call>>,
}

impl PretendHost {
    pub fn take_calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }

    /// Changes a parameter from the host's side.
    pub fn automate<P: Param>(&self, param: &P, value: P::Plain) {
        set_normalized(param, param.preview_normalized(value));
    }
}

impl GuiContextInner for PretendHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.calls.lock().unwrap().push(Call::Begin(param));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.calls.lock().unwrap().push(Call::Set(param));
        // SAFETY: the editor has no parameters but those in `self.params`.
        let in_effect = unsafe { param.unmodulated_normalized_value() };
        assert!(
            (in_effect - normalized).abs() < 1e-6,
            "{in_effect} {normalized}"
        );
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.calls.lock().unwrap().push(Call::End(param));
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor has no presets")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the editor has no presets")
    }

    fn request_restart(&self) {
        unreachable!("the audio thread asks for restarts")
    }
}

pub struct Rig {
    pub harness: Harness<'static, View>,
    pub host: Arc<PretendHost>,
    pub params: Arc<UntuttiParams>,
    pub tap: Tap,
}

impl Rig {
    pub fn new() -> Self {
        Self::open(Tap::default(), size::DEFAULT)
    }

    pub fn open(tap: Tap, size: Vec2) -> Self {
        let host = Arc::new(PretendHost::default());
        let params = host.params.clone();
        let view = View::open(params.clone(), tap.link(), GuiContext::new(host.clone()));
        let harness = Harness::builder()
            .with_size(size)
            .with_step_dt(FRAME_SECONDS)
            .with_context_setup(theme::install)
            .build_ui_state(
                |ui, view: &mut View| {
                    // The harness leaves a margin that a real window does not have.
                    let window = egui::UiBuilder::new().max_rect(ui.content_rect());
                    view.show(&mut ui.new_child(window));
                },
                view,
            );
        Self {
            harness,
            host,
            params,
            tap,
        }
    }

    pub fn wait(&mut self, seconds: f64) {
        self.harness.input_mut().time = Some(self.harness.ctx.time() + seconds);
        self.harness.step();
    }

    /// Plays the queued input, and pauses as a user would.
    pub fn settle(&mut self) {
        self.harness.step();
        self.wait(PAUSE_SECONDS);
    }

    pub fn rect(&self, name: &str) -> Rect {
        self.harness.get_by_label(name).rect()
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness
            .query_all_by_label_contains(text)
            .next()
            .is_some()
    }

    pub fn read(&self, name: &str) -> String {
        self.harness.get_by_label(name).value().unwrap_or_default()
    }

    pub fn click(&mut self, name: &str) {
        self.click_at(self.rect(name).center(), 1);
    }

    pub fn click_at(&mut self, position: Pos2, times: usize) {
        for _ in 0..times {
            self.press(position);
            self.harness.drop_at(position);
        }
        self.settle();
    }

    pub fn press(&mut self, position: Pos2) {
        self.harness.hover_at(position);
        self.harness.drag_at(position);
    }

    pub fn drag(&mut self, from: Pos2, by: Vec2) {
        self.press(from);
        self.harness.hover_at(from + by / 2.0);
        self.harness.hover_at(from + by);
        self.harness.drop_at(from + by);
        self.settle();
    }

    /// Rests the pointer long enough for a tooltip.
    pub fn point_at(&mut self, position: Pos2) {
        self.harness.hover_at(position);
        self.settle();
        self.settle();
    }

    pub fn type_into(&mut self, name: &str, text: &str, last_key: Key) {
        self.click(name);
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.harness.key_press(last_key);
        self.settle();
    }

    /// Sends the same snapshot `times` times, and draws.
    pub fn feed(&mut self, snapshot: &Snapshot, times: usize) {
        for _ in 0..times {
            self.tap.send(|| snapshot.clone());
        }
        self.harness.step();
    }

    /// A note-on for the channel with this number, counted from 1.
    pub fn midi(&mut self, channel_number: u8) {
        self.tap.see_event(note_on(channel_number, 69));
        self.harness.step();
    }
}

pub fn note_on(channel_number: u8, key: u8) -> Event {
    Event::NoteOn {
        channel: channel_number - 1,
        key,
        velocity: 0.8,
        voice_id: None,
    }
}

pub fn part(number: usize) -> Part {
    Part::from_index(number - 1).unwrap()
}

/// A held MIDI note in tune, at -20 dB in the middle.
pub fn note(part_number: usize, key: u8) -> Sighting {
    Sighting {
        id: NoteId {
            origin: Origin::Midi,
            serial: key.into(),
        },
        part: Some(part(part_number)),
        given_semitones: key.into(),
        pitch_semitones: key.into(),
        held: true,
        power: 0.01,
        overlapped_share: 0.0,
        presence: 1.0,
        place: Place::default(),
    }
}

/// A snapshot of audio that is not silent, with these notes.
pub fn sounding(notes: &[Sighting]) -> Snapshot {
    let mut slice = Slice::SILENT;
    slice.power.fill(1e-4);
    Snapshot {
        span_seconds: FRAME_SECONDS,
        slice,
        notes: notes.iter().copied().collect(),
        too_many_notes: false,
        mismatched_parts: [false; _],
        found_places: [None; _],
    }
}

//! The plugin as the framework sees it: its identity, its life cycle and one call of `process`.

use std::sync::Arc;

use nice_plug::prelude::*;
use untutti_engine::{Config, Event, Held};

use crate::editor::{Tap, Window, can_show_editor};
use crate::knowledge::Learner;
use crate::mode_switch::ModeSwitch;
use crate::observers::Both;
use crate::params::UntuttiParams;
use crate::processor::{Audio, Processor};
use crate::score::{Follower, Rules, ScoreWorker};
use crate::shim::{HostLink, Inside, Message};
use crate::transport::{Movement, TransportWatch};
use crate::{buses, events, state};

/// Work for the system's message loop.
pub type Task = Arc<dyn Fn() + Send + Sync>;

pub struct Untutti {
    params: Arc<UntuttiParams>,
    /// `None` while inactive, and at a sample rate that the engine refuses: the input then passes.
    processor: Option<Box<Processor>>,
    /// What controllers send only once, from one activation to the next.
    registered: Held,
    transport: TransportWatch,
    mode_switch: ModeSwitch,
    host: HostLink,
    tap: Tap,
    score: Follower,
    learner: Learner,
    _score_worker: ScoreWorker,
}

impl Default for Untutti {
    fn default() -> Self {
        let params = Arc::<UntuttiParams>::default();
        Self {
            processor: None,
            registered: Held::default(),
            transport: TransportWatch::default(),
            mode_switch: ModeSwitch::default(),
            host: HostLink::default(),
            tap: Tap::default(),
            score: Follower::new(&params.score),
            learner: Learner::new(&params.knowledge),
            _score_worker: ScoreWorker::spawn(params.clone()),
            params,
        }
    }
}

impl Plugin for Untutti {
    const NAME: &'static str = "Untutti";
    const VENDOR: &'static str = "Untutti";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = buses::LAYOUTS;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Room for all 2,048 notes to end and start again beside all 2,080 VST3 controllers.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let window = Window::new(self.params.clone(), self.tap.link());
        self.host.set_inside(Inside {
            params: self.params.clone(),
            window: window.clone(),
            executor,
        });
        can_show_editor().then_some(window)
    }

    fn filter_state(state: &mut PluginState) {
        state::repair(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        buffers: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let config = Config {
            sample_rate_hz: buffers.sample_rate.round() as u32,
            channels: layout.main_output_channels.map_or(0, NonZeroU32::get) as usize,
            mode: self.params.mode.value().0,
        };
        self.deactivate();
        // A bounce may begin before the worker has run.
        self.params.knowledge.take_lessons_in();
        self.processor = Processor::new(config).ok().map(Box::new);
        if let Some(processor) = &mut self.processor {
            processor.hold(&self.registered);
            self.learner.equip(processor);
        }
        self.transport = TransportWatch::default();
        let rules = Rules::of(&self.params.settings());
        self.params.score.follow_rules(rules);
        self.mode_switch.activate(context.plugin_api());
        let processor = self.processor.as_deref();
        self.host
            .set_tail_samples(processor.map_or(0, Processor::tail_samples));
        self.host.set_activation(Some(config));
        self.tap.activated(processor.map(|_| config.mode));
        true
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            self.learner.hand_in(processor);
            self.learner.begin_playing();
            self.score.reset(processor);
            processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(processor) = &mut self.processor else {
            return ProcessStatus::Normal;
        };
        let mode = self.params.mode.value().0;
        let learner = &mut self.learner;
        if (self.mode_switch).follow(mode, processor, context, |old| learner.hand_in(old)) {
            learner.equip(processor);
            self.host.set_tail_samples(processor.tail_samples());
            self.tap.activated(Some(mode));
            self.score.let_go(processor);
        }
        let samples = if self.host.events_only() {
            0
        } else {
            buffer.samples()
        };
        let (movement, forgets) = (
            self.transport.follow(context.transport(), samples),
            self.tap.take_forget_request(),
        );
        let is_void = learner.follow(processor);
        if movement != Movement::Steady || forgets || is_void {
            self.score.let_go(processor);
        }
        if matches!(movement, Movement::Started | Movement::Stopped) {
            learner.hand_in(processor);
        }
        if movement == Movement::Started || forgets {
            learner.begin_playing();
        } else if is_void {
            processor.drop_adaptation();
        }
        match movement {
            Movement::Steady => {}
            Movement::Started => processor.restart(),
            Movement::Stopped => processor.send(Event::Stop),
            Movement::Jumped => processor.send(Event::Jump),
        }
        if forgets {
            processor.forget();
        }
        let (score, settings) = (&mut self.score, self.params.settings());
        score.begin_block(
            processor,
            context.transport(),
            buffer.as_slice_immutable(),
            samples,
            &settings,
        );
        processor.control(&self.params);

        let audio = &mut Audio {
            main: buffer.as_slice(),
            sidechain: aux.inputs.first().map_or(&[], Buffer::as_slice_immutable),
            extra_outputs: aux.outputs,
        };
        let observer = &mut self.tap;
        observer.see_sidechain(audio.sidechain);
        let from_framework = std::iter::from_fn(|| context.next_event()).filter_map(|event| {
            Some((
                event.timing() as usize,
                Message::Note(events::translate(event)?),
            ))
        });
        let mut timeline = self.host.timeline();
        let from_shim = timeline.iter_mut().flat_map(|timeline| timeline.drain());
        let mut played = 0;
        for (sample, message) in from_framework.chain(from_shim) {
            let due = sample.clamp(played, samples);
            score.play(processor, audio, played..due, &mut Both(observer, learner));
            played = due;
            match message {
                Message::Note(event) => {
                    score.see_event(event, processor);
                    processor.send(event);
                    observer.see_event(event);
                }
                Message::Setting(change) => {
                    change.apply();
                    processor.control(&self.params);
                }
            }
        }
        score.play(
            processor,
            audio,
            played..samples,
            &mut Both(observer, learner),
        );
        observer.see_output(audio.main, samples);
        observer.set_faulted(processor.faulted());
        ProcessStatus::Tail(processor.tail_samples())
    }

    fn deactivate(&mut self) {
        self.host.set_activation(None);
        if let Some(mut processor) = self.processor.take() {
            self.learner.hand_in(&processor);
            self.score.reset(&mut processor);
            self.registered = processor.take_registered();
        }
    }
}

impl ClapPlugin for Untutti {
    const CLAP_ID: &'static str = "untutti.untutti";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Isolates or removes one instrument, guided by its notes");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Restoration,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let params = &self.params;
        context.add_section("Untutti", |section| {
            section.add_page("Mix", |page| {
                page.add_param(&params.source);
                page.add_param(&params.output);
                page.add_param(&params.source_gain_db);
                page.add_param(&params.rest_gain_db);
                page.add_param(&params.instrument);
                page.add_param(&params.release_ms);
                page.add_param(&params.focus_percent);
            });
            section.add_page("Guide", |page| {
                page.add_param(&params.guide);
                page.add_param(&params.parts_by);
                page.add_param(&params.split_key);
                page.add_param(&params.auto_parts);
                page.add_param(&params.tuning_hz);
                page.add_param(&params.transpose_semitones);
                page.add_param(&params.bend_range_semitones);
                page.add_param(&params.guide_delay_ms);
            });
        });
        context.add_section("Mixer", |section| {
            params.mixer.add_pages(section, &params.output);
        });
    }
}

impl Vst3Plugin for Untutti {
    const VST3_CLASS_ID: [u8; 16] = *b"UntuttiSeparator";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Restoration];
}

//! Plays the host's buffers through the engine, and keeps the audio going whatever happens there.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use nice_plug::prelude::Buffer;
use untutti_engine::{
    Block, Config, Engine, Event, Held, Lesson, MAX_BLOCK_SAMPLES, MAX_CHANNELS, Mix, Observer,
    Part, Profile, SetupError,
};

use crate::delay::Delay;
use crate::params::UntuttiParams;

/// Panics debug builds on purpose, so that the tests can see what a host then hears.
#[cfg(debug_assertions)]
const FAULT_DRILL: Event = Event::Controller {
    channel: 15,
    number: 119,
    value: 113,
};

/// One call's audio. `main` is processed in place, and `extra_outputs` arrive silent.
pub struct Audio<'a, 'main, 'extra> {
    pub main: &'a mut [&'main mut [f32]],
    pub sidechain: &'a [&'extra mut [f32]],
    /// The rest, then the parts from 1 on.
    pub extra_outputs: &'a mut [Buffer<'extra>],
}

pub struct Processor {
    config: Config,
    engine: Engine,
    /// The engine panicked, and is left alone until it is next cleared.
    faulted: bool,
    mix: Mix,
    /// The song is heard as it is, whatever `mix` says.
    passes: bool,
    /// The A4 that a fit has found, which stands in for the parameter.
    fitted_tuning_hz: Option<f32>,
    /// The engine's clock.
    clock_samples: i64,
    delays: Vec<Delay>,
    delayed: [[f32; MAX_BLOCK_SAMPLES]; MAX_CHANNELS],
    /// For how much longer `delays` hold input from before the engine's last reset.
    carried_samples: usize,
}

impl Processor {
    pub fn new(config: Config) -> Result<Self, SetupError> {
        let engine = Engine::new(config)?;
        let delay = |_| Delay::new(engine.latency_samples());
        Ok(Self {
            config,
            faulted: false,
            mix: Mix::default(),
            passes: false,
            fitted_tuning_hz: None,
            clock_samples: 0,
            delays: (0..config.channels).map(delay).collect(),
            delayed: [[0.0; MAX_BLOCK_SAMPLES]; MAX_CHANNELS],
            carried_samples: 0,
            engine,
        })
    }

    pub fn config(&self) -> Config {
        self.config
    }

    pub fn tail_samples(&self) -> u32 {
        self.engine.tail_samples() as u32
    }

    /// The time of the next sample in the engine's reports.
    pub fn clock_samples(&self) -> i64 {
        self.clock_samples
    }

    /// The engine has panicked, and the delayed input is played instead.
    pub fn faulted(&self) -> bool {
        self.faulted
    }

    /// Drops every note, controller and all that was learned, and gives a faulted engine another try.
    pub fn forget(&mut self) {
        if self.faulted() {
            self.start_afresh(&Held::default());
        } else {
            self.catching_panics(Engine::forget);
        }
    }

    /// Makes everything as new, but for what controllers send only once.
    pub fn reset(&mut self) {
        let registered = self.take_registered();
        self.start_afresh(&registered);
        self.delays.iter_mut().for_each(Delay::clear);
    }

    /// Starts the separation afresh, so that what follows depends only on what is still held.
    pub fn restart(&mut self) {
        let held = self.take_held();
        self.start_afresh(&held);
    }

    /// The bend ranges, tunings and MPE zone, for an engine that takes over from this one.
    pub fn take_registered(&mut self) -> Held {
        self.take_held().registered_only()
    }

    pub fn hold(&mut self, held: &Held) {
        self.catching_panics(|engine| engine.hold(held));
    }

    fn take_held(&mut self) -> Held {
        let mut held = Held::default();
        self.catching_panics(|engine| held = engine.take_held());
        held
    }

    /// Input that is still on its way out is played as rest, which leaves no gap.
    fn start_afresh(&mut self, held: &Held) {
        self.faulted = false;
        self.clock_samples = 0;
        self.carried_samples = self.engine.latency_samples();
        self.catching_panics(Engine::reset);
        self.hold(held);
    }

    /// Takes effect with the next [`Self::control`].
    pub fn set_fitted_tuning_hz(&mut self, tuning_hz: Option<f32>) {
        self.fitted_tuning_hz = tuning_hz;
    }

    pub fn control(&mut self, params: &UntuttiParams) {
        let mut settings = params.settings();
        settings.tuning_hz = self.fitted_tuning_hz.unwrap_or(settings.tuning_hz);
        self.mix = params.mix();
        let mix = self.heard_mix();
        self.catching_panics(|engine| {
            engine.set_settings(settings);
            engine.set_mix(mix);
            engine.set_strips(params.mixer.strips());
            engine.set_focus_percent(params.focus_percent.value());
            Part::all().for_each(|part| engine.set_place(part, params.knowledge.place(part)));
        });
    }

    /// The caller sees to it that the old profile has another owner. A faulted engine takes the new
    /// one too, or it would be left as the last.
    pub fn set_profile(&mut self, profile: Profile) {
        self.engine.set_profile(profile);
    }

    pub fn set_learning(&mut self, is_learning: bool) {
        self.engine.set_learning(is_learning);
    }

    pub fn copy_lesson(&self, lesson: &mut Lesson) {
        self.engine.copy_lesson(lesson);
    }

    /// The parts begin again from the profile. The notes are held on, and the audio has no gap.
    pub fn drop_adaptation(&mut self) {
        let held = self.take_held();
        self.hold(&held);
    }

    pub fn passes(&self) -> bool {
        self.passes
    }

    /// For where the notes that would guide the engine are still to be found.
    pub fn let_pass(&mut self, passes: bool) {
        if std::mem::replace(&mut self.passes, passes) != passes {
            let mix = self.heard_mix();
            self.catching_panics(|engine| engine.set_mix(mix));
        }
    }

    fn heard_mix(&self) -> Mix {
        Mix {
            bypass: self.mix.bypass || self.passes,
            ..self.mix
        }
    }

    pub fn send(&mut self, event: Event) {
        #[cfg(debug_assertions)]
        if event == FAULT_DRILL {
            nice_plug::util::permit_alloc(|| self.catching_panics(|_| panic!("fault drill")));
        }
        self.catching_panics(|engine| engine.send(event));
    }

    /// How early [`Self::send_known`] wants its events.
    pub fn lead_samples(&self) -> i64 {
        self.engine.lead_samples() as i64
    }

    pub fn send_known(&mut self, event: Event) {
        self.catching_panics(|engine| engine.send_known(event));
    }

    pub fn play(&mut self, audio: &mut Audio, range: Range<usize>, observer: &mut dyn Observer) {
        self.clock_samples += range.len() as i64;
        for start in range.clone().step_by(MAX_BLOCK_SAMPLES) {
            let piece = start..range.end.min(start + MAX_BLOCK_SAMPLES);
            let lines = self.delays.iter_mut().zip(&mut self.delayed);
            for ((delay, delayed), input) in lines.zip(&*audio.main) {
                delay.process(&input[piece.clone()], &mut delayed[..piece.len()]);
            }
            self.catching_panics(|engine| separate(engine, audio, piece.clone(), observer));
            if self.faulted {
                silence(audio, piece.clone());
                self.add_delayed(audio, piece, 1.0);
            } else if self.carried_samples > 0 {
                let carried = piece.len().min(self.carried_samples);
                self.carried_samples -= carried;
                self.add_delayed(audio, start..start + carried, self.engine.rest_gain());
            }
        }
    }

    /// A panic must not unwind into the host, which it would abort.
    fn catching_panics(&mut self, work: impl FnOnce(&mut Engine)) {
        if !self.faulted {
            self.faulted = catch_unwind(AssertUnwindSafe(|| work(&mut self.engine))).is_err();
        }
    }

    fn add_delayed(&self, audio: &mut Audio, piece: Range<usize>, main_gain: f32) {
        let rest = audio.extra_outputs.first_mut().map(Buffer::as_slice);
        let add = |channels: &mut [&mut [f32]], gain: f32| {
            for (channel, delayed) in channels.iter_mut().zip(&self.delayed) {
                for (sample, delayed) in channel[piece.clone()].iter_mut().zip(delayed) {
                    *sample += gain * delayed;
                }
            }
        };
        add(audio.main, main_gain);
        add(rest.unwrap_or_default(), 1.0);
    }
}

fn separate(
    engine: &mut Engine,
    audio: &mut Audio,
    mut range: Range<usize>,
    observer: &mut dyn Observer,
) {
    while !range.is_empty() {
        let (input, sidechain) = (slice(audio.main, &range), slice(audio.sidechain, &range));
        let block = engine.process(&input, &sidechain, observer);
        write(block, audio, range.start);
        range.start += block.samples();
    }
}

/// A channel that is not there is empty, which the engine reads as silence.
fn slice<'a>(channels: &'a [&mut [f32]], range: &Range<usize>) -> [&'a [f32]; MAX_CHANNELS] {
    std::array::from_fn(|index| {
        let samples = channels.get(index).and_then(|all| all.get(range.clone()));
        samples.unwrap_or_default()
    })
}

fn write(block: &Block, audio: &mut Audio, start: usize) {
    let range = start..start + block.samples();
    for (channel, main) in audio.main.iter_mut().enumerate() {
        main[range.clone()].copy_from_slice(block.main(channel));
    }
    let sources = std::iter::once(None).chain(Part::all().map(Some));
    for (bus, source) in audio.extra_outputs.iter_mut().zip(sources) {
        for (channel, output) in bus.as_slice().iter_mut().enumerate() {
            output[range.clone()].copy_from_slice(match source {
                None => block.rest(channel),
                Some(part) if block.sounds(part) => block.part(part, channel),
                Some(_) => break,
            });
        }
    }
}

fn silence(audio: &mut Audio, range: Range<usize>) {
    let clear = |channel: &mut &mut [f32]| channel[range.clone()].fill(0.0);
    audio.main.iter_mut().for_each(clear);
    for bus in audio.extra_outputs.iter_mut() {
        bus.as_slice().iter_mut().for_each(clear);
    }
}

#[cfg(test)]
mod tests {
    use untutti_engine::{FrameReport, Mode};

    use super::*;

    struct Panicking;

    impl Observer for Panicking {
        fn frame(&mut self, _: &FrameReport<'_>) {
            panic!("in the middle of a block");
        }
    }

    #[test]
    fn a_panic_within_a_block_leaves_the_delayed_input_until_the_engine_is_cleared() {
        let config = Config {
            sample_rate_hz: 8_000,
            channels: 1,
            mode: Mode::Live,
        };
        let mut processor = Processor::new(config).unwrap();
        let input: Vec<f32> = (1..=1000).map(|index| index as f32).collect();
        let mut output = input.clone();
        let audio = &mut Audio {
            main: &mut [&mut output],
            sidechain: &[],
            extra_outputs: &mut [],
        };
        processor.play(audio, 0..input.len(), &mut Panicking);

        let (silent, delayed) = output.split_at(processor.engine.latency_samples());
        assert!(processor.faulted() && silent.iter().all(|&sample| sample == 0.0));
        assert_eq!(delayed, &input[..delayed.len()]);
        processor.forget();
        assert!(!processor.faulted());
    }
}

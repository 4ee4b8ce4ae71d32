//! Plays notes and sound through an engine, and lines its outputs up with the input.

use untutti_engine::*;

use crate::synth::{Note, RATE_HZ, samples, scaled};

pub const MODES: [Mode; 3] = [Mode::Studio, Mode::Balanced, Mode::Live];

#[derive(Clone)]
enum Step {
    Send(Event),
    Mix(Mix),
}

/// One engine's whole input.
#[derive(Clone)]
pub struct Run {
    pub mode: Mode,
    pub settings: Settings,
    pub focus_percent: f32,
    /// Of parts 1 and 2.
    pub places: [Option<Pan>; 2],
    pub sidechain: Vec<f32>,
    /// The gains with which that reaches the two channels of the sidechain.
    pub sidechain_gains: [f32; 2],
    channels: Vec<Vec<f32>>,
    steps: Vec<(usize, Step)>,
}

/// The outputs by channel, with the latency taken out.
#[derive(PartialEq)]
pub struct Outputs {
    pub main: Vec<Vec<f32>>,
    /// Parts 1 and 2.
    pub parts: [Vec<Vec<f32>>; 2],
}

impl Run {
    pub fn mono(sound: &[f32], notes: &[Note]) -> Self {
        Self::new(vec![sound.to_vec()], notes)
    }

    pub fn new(channels: Vec<Vec<f32>>, notes: &[Note]) -> Self {
        let offs = notes.iter().map(|note| {
            (
                note.offset_seconds,
                Event::NoteOff(NoteMatch::key(note.channel, note.key)),
            )
        });
        let ons = notes.iter().map(
            |&Note {
                 channel,
                 key,
                 onset_seconds,
                 ..
             }| {
                (
                    onset_seconds,
                    Event::NoteOn {
                        channel,
                        key,
                        velocity: 0.7,
                        voice_id: None,
                    },
                )
            },
        );
        Self {
            mode: Mode::Studio,
            settings: Settings::default(),
            focus_percent: Engine::DEFAULT_FOCUS_PERCENT,
            places: [None; 2],
            sidechain: Vec::new(),
            sidechain_gains: [1.0, 0.0],
            channels,
            steps: offs
                .chain(ons)
                .map(|(seconds, event)| (samples(seconds), Step::Send(event)))
                .collect(),
        }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn piano(self) -> Self {
        self.with(|run| run.settings.instrument = Instrument::Piano)
    }

    pub fn mixing(self, seconds: f32, mix: Mix) -> Self {
        self.with(|run| run.steps.push((samples(seconds), Step::Mix(mix))))
    }

    pub fn sending(self, events: impl Iterator<Item = (f32, Event)>) -> Self {
        self.with(|run| {
            run.steps
                .extend(events.map(|(seconds, event)| (samples(seconds), Step::Send(event))))
        })
    }

    /// Announces the notes, as a score does.
    pub fn announcing(self, notes: &[Note]) -> Self {
        self.sending(notes.iter().map(|note| {
            let (channel, key, seconds) = (
                note.channel,
                note.key,
                note.onset_seconds.min(Event::NOTE_AHEAD_SECONDS),
            );
            (
                note.onset_seconds - seconds,
                Event::NoteAhead {
                    channel,
                    key,
                    seconds,
                },
            )
        }))
    }

    pub fn play_without(&self, stage: Stage) -> Outputs {
        let mut engine = self.engine();
        engine.switch_off(stage);
        self.play_on(&mut engine, &mut ())
    }

    /// Part 1 in the first channel, with a stage left out.
    pub fn isolated_without(&self, stage: Stage) -> Vec<f32> {
        self.play_without(stage).parts[0].swap_remove(0)
    }

    pub fn engine(&self) -> Engine {
        Engine::new(Config {
            sample_rate_hz: RATE_HZ,
            channels: self.channels.len(),
            mode: self.mode,
        })
        .unwrap()
    }

    pub fn play(&self) -> Outputs {
        self.play_on(&mut self.engine(), &mut ())
    }

    /// Part 1 in the first channel.
    pub fn isolated(&self) -> Vec<f32> {
        self.play().parts[0].swap_remove(0)
    }

    pub fn play_on(&self, engine: &mut Engine, observer: &mut dyn Observer) -> Outputs {
        let latency = engine.latency_samples();
        let length = self.channels[0].len() + latency;
        let padded = |sound: &Vec<f32>| [sound, &vec![0.0; length - sound.len()][..]].concat();
        let channels: Vec<_> = self.channels.iter().map(padded).collect();
        let sidechain = self
            .sidechain_gains
            .map(|gain| padded(&scaled(&self.sidechain, gain)));
        let mut outputs: [_; 3] = std::array::from_fn(|_| vec![Vec::new(); channels.len()]);
        let mut now = 0;
        engine.set_settings(self.settings);
        engine.set_focus_percent(self.focus_percent);
        for (part, place) in Part::all().zip(self.places) {
            engine.set_place(part, place);
        }
        while now < length {
            let until = self.take_steps(engine, now).min(length);
            let input: Vec<_> = channels.iter().map(|sound| &sound[now..until]).collect();
            let block = engine.process(
                &input,
                &sidechain.each_ref().map(|side| &side[now..until]),
                observer,
            );
            for channel in 0..channels.len() {
                outputs[0][channel].extend(block.main(channel));
                for (output, part) in outputs[1..].iter_mut().zip(Part::all()) {
                    output[channel].extend(block.part(part, channel));
                }
            }
            now += block.samples();
        }
        outputs
            .iter_mut()
            .flatten()
            .for_each(|sound| drop(sound.drain(..latency)));
        let [main, parts @ ..] = outputs;
        Outputs { main, parts }
    }

    /// Takes the steps that are due, and says when the next is.
    fn take_steps(&self, engine: &mut Engine, now: usize) -> usize {
        for (_, step) in self.steps.iter().filter(|(sample, _)| *sample == now) {
            match step {
                Step::Send(event) => engine.send(*event),
                Step::Mix(mix) => engine.set_mix(*mix),
            }
        }
        let times = self.steps.iter().map(|(sample, _)| *sample);
        times
            .filter(|&sample| sample > now)
            .min()
            .unwrap_or(usize::MAX)
    }
}

/// Calls a function with every frame's report.
pub struct EachFrame<F>(pub F);

impl<F: FnMut(&FrameReport<'_>)> Observer for EachFrame<F> {
    fn frame(&mut self, report: &FrameReport<'_>) {
        self.0(report);
    }
}

//! The outputs: the parts, the rest, and the main mix of them that the controls ask for.
//!
//! The rest is always the delayed input minus the parts, so everything adds up whatever the
//! separation did.

use arrayvec::ArrayVec;

use crate::dsp::ring::Ring;
use crate::dsp::units::decibels_to_gain;
use crate::settings::within;
use crate::{Framing, MAX_CHANNELS, Mix, Output, Part};

/// The most samples that one call of [`crate::Engine::process`] takes.
pub const MAX_BLOCK_SAMPLES: usize = 256;
/// Long enough not to click on a bass note, short enough to feel immediate.
const CROSSFADE_SECONDS: f32 = 0.02;

type Channels = [[f32; MAX_BLOCK_SAMPLES]; MAX_CHANNELS];
const SILENCE: Channels = [[0.0; MAX_BLOCK_SAMPLES]; MAX_CHANNELS];

/// The output of one call of [`crate::Engine::process`], one latency behind its input. A channel
/// that the engine does not have reads as its last one.
pub struct Block {
    samples: usize,
    channels: usize,
    main: Channels,
    dry: Channels,
    rest: Channels,
    parts: [Channels; Part::COUNT],
    sounding: [bool; Part::COUNT],
}

impl Block {
    /// How many samples of the input were taken, and the length of every output.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// What the [`Mix`] asks for.
    pub fn main(&self, channel: usize) -> &[f32] {
        self.read(&self.main, channel)
    }

    /// The input, delayed.
    pub fn dry(&self, channel: usize) -> &[f32] {
        self.read(&self.dry, channel)
    }

    /// The input minus all sixteen parts.
    pub fn rest(&self, channel: usize) -> &[f32] {
        self.read(&self.rest, channel)
    }

    pub fn part(&self, part: Part, channel: usize) -> &[f32] {
        self.read(
            if self.sounds(part) {
                &self.parts[part.index()]
            } else {
                &SILENCE
            },
            channel,
        )
    }

    /// `false` promises that the part is all zeros in this block.
    pub fn sounds(&self, part: Part) -> bool {
        self.sounding[part.index()]
    }

    fn read<'a>(&self, channels: &'a Channels, channel: usize) -> &'a [f32] {
        &channels[channel.min(self.channels - 1)][..self.samples]
    }
}

/// The main output is `dry` times the input plus each of `parts` times that part.
#[derive(Clone, Copy, PartialEq)]
struct Gains {
    dry: f32,
    parts: [f32; Part::COUNT],
}

impl Gains {
    fn of(mix: Mix) -> Self {
        let gain = |decibels: f32| match within(decibels, Mix::GAIN_DB, 0.0) {
            decibels if decibels <= *Mix::GAIN_DB.start() => 0.0,
            decibels => decibels_to_gain(decibels),
        };
        let (source, others) = match mix.output {
            _ if mix.bypass => (1.0, 1.0),
            Output::Isolate => (1.0, 0.0),
            Output::Remove => (0.0, 1.0),
            Output::Remix => (gain(mix.source_gain_db), gain(mix.rest_gain_db)),
        };
        let mut parts = [0.0; Part::COUNT];
        parts[mix.source.index()] = source - others;
        Self { dry: others, parts }
    }
}

pub struct Mixer {
    dry: Vec<Ring>,
    parts: Vec<Vec<Ring>>,
    /// The end of each part's last grain.
    silent_from_sample: [i64; Part::COUNT],
    fade_from: Gains,
    fade_to: Gains,
    faded_samples: usize,
    fade_samples: usize,
    block: Box<Block>,
}

impl Mixer {
    pub fn new(framing: &Framing) -> Self {
        let rings = || {
            let length_samples = framing.window_samples + MAX_BLOCK_SAMPLES;
            (0..framing.channels)
                .map(|_| Ring::new(length_samples))
                .collect()
        };
        let fade_samples = framing.samples(CROSSFADE_SECONDS) as usize;
        Self {
            dry: rings(),
            parts: Part::all().map(|_| rings()).collect(),
            silent_from_sample: [i64::MIN; Part::COUNT],
            fade_from: Gains::of(Mix::default()),
            fade_to: Gains::of(Mix::default()),
            faded_samples: fade_samples,
            fade_samples,
            block: Box::new(Block {
                samples: 0,
                channels: framing.channels,
                main: SILENCE,
                dry: SILENCE,
                rest: SILENCE,
                parts: [SILENCE; Part::COUNT],
                sounding: [false; Part::COUNT],
            }),
        }
    }

    pub fn reset(&mut self) {
        self.dry.iter_mut().for_each(Ring::clear);
        for (rings, silent_from) in self.parts.iter_mut().zip(&mut self.silent_from_sample) {
            if std::mem::replace(silent_from, i64::MIN) != i64::MIN {
                rings.iter_mut().for_each(Ring::clear);
            }
        }
        self.finish_fade();
    }

    /// Starts a crossfade from wherever the last one had got to.
    pub fn set_mix(&mut self, mix: Mix) {
        let target = Gains::of(mix);
        if target != self.fade_to {
            let progress = self.faded_samples as f32 / self.fade_samples as f32;
            let (from, to) = (self.fade_from, self.fade_to);
            self.fade_from = Gains {
                dry: between(from.dry, to.dry, progress),
                parts: std::array::from_fn(|part| {
                    between(from.parts[part], to.parts[part], progress)
                }),
            };
            self.fade_to = target;
            self.faded_samples = 0;
        }
    }

    pub fn finish_fade(&mut self) {
        self.faded_samples = self.fade_samples;
    }

    pub fn add_dry(&mut self, channel: usize, start_sample: i64, samples: &[f32]) {
        self.dry[channel].add(start_sample, samples);
    }

    pub fn add_grain(&mut self, part: Part, channel: usize, start_sample: i64, grain: &[f32]) {
        self.parts[part.index()][channel].add(start_sample, grain);
        self.silent_from_sample[part.index()] = start_sample + grain.len() as i64;
    }

    /// Fills the block with the outputs for the input from `start_sample` on.
    pub fn play(&mut self, start_sample: i64, samples: usize) {
        self.block.samples = samples;
        self.block.sounding = self
            .silent_from_sample
            .map(|silent_from| start_sample < silent_from);
        let progress = (self.faded_samples, self.fade_samples);
        let Block {
            main,
            dry,
            rest,
            parts,
            sounding,
            channels,
            ..
        } = &mut *self.block;
        let indices: ArrayVec<_, { Part::COUNT }> =
            (0..Part::COUNT).filter(|&index| sounding[index]).collect();
        for channel in 0..*channels {
            let (main, rest) = (&mut main[channel][..samples], &mut rest[channel][..samples]);
            let dry = &mut dry[channel][..samples];
            self.dry[channel].take(start_sample, dry);
            rest.copy_from_slice(dry);
            main.fill(0.0);
            add_faded(main, dry, (self.fade_from.dry, self.fade_to.dry), progress);
            for &index in &indices {
                let part = &mut parts[index][channel][..samples];
                self.parts[index][channel].take(start_sample, part);
                rest.iter_mut()
                    .zip(&*part)
                    .for_each(|(rest, part)| *rest -= part);
                add_faded(
                    main,
                    part,
                    (self.fade_from.parts[index], self.fade_to.parts[index]),
                    progress,
                );
            }
        }
        self.faded_samples = (self.faded_samples + samples).min(self.fade_samples);
    }

    pub fn block(&self) -> &Block {
        &self.block
    }
}

/// Exactly `to` when `progress` is 1.
fn between(from: f32, to: f32, progress: f32) -> f32 {
    from * (1.0 - progress) + to * progress
}

fn add_faded(
    sum: &mut [f32],
    signal: &[f32],
    (from, to): (f32, f32),
    (done, total): (usize, usize),
) {
    if done < total {
        for (index, (sum, sample)) in sum.iter_mut().zip(signal).enumerate() {
            *sum += sample * between(from, to, (done + index).min(total) as f32 / total as f32);
        }
    } else if to != 0.0 {
        sum.iter_mut()
            .zip(signal)
            .for_each(|(sum, sample)| *sum += sample * to);
    }
}

//! The outputs: the parts, the rest, and the main mix of them that the controls ask for.
//!
//! The rest is always the delayed input minus the parts, so everything adds up whatever the
//! separation did. The gains of single notes change their parts after that.

use arrayvec::ArrayVec;

use super::gains::{FEEDS, Gains, REST};
use super::panner::Panner;
use crate::dsp::ring::Ring;
use crate::{Framing, MAX_CHANNELS, Part};

/// The most samples that one call of [`crate::Engine::process`] takes.
pub const MAX_BLOCK_SAMPLES: usize = 256;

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

    /// What the [`crate::Mix`] and the [`crate::Strips`] ask for.
    pub fn main(&self, channel: usize) -> &[f32] {
        self.read(&self.main, channel)
    }

    /// The input, delayed.
    pub fn dry(&self, channel: usize) -> &[f32] {
        self.read(&self.dry, channel)
    }

    /// The input minus all sixteen parts, as they are before any [`crate::Event::NoteGain`].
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

pub struct Mixer {
    dry: Vec<Ring>,
    parts: Vec<Vec<Ring>>,
    /// What the gains of its notes add to each part.
    changes: Vec<Vec<Ring>>,
    /// The end of each part's last grain, and of its last change.
    silent_from_sample: [i64; Part::COUNT],
    unchanged_from_sample: [i64; Part::COUNT],
    pub gains: Gains,
    panners: [Panner; FEEDS],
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
        Self {
            dry: rings(),
            parts: Part::all().map(|_| rings()).collect(),
            changes: Part::all().map(|_| rings()).collect(),
            silent_from_sample: [i64::MIN; Part::COUNT],
            unchanged_from_sample: [i64::MIN; Part::COUNT],
            gains: Gains::new(framing),
            panners: std::array::from_fn(|_| Panner::new(framing)),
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
        let parts = self.parts.iter_mut().zip(&mut self.silent_from_sample);
        let changes = self.changes.iter_mut().zip(&mut self.unchanged_from_sample);
        for (rings, silent_from) in parts.chain(changes) {
            if std::mem::replace(silent_from, i64::MIN) != i64::MIN {
                rings.iter_mut().for_each(Ring::clear);
            }
        }
        self.panners.iter_mut().for_each(Panner::reset);
        self.gains.finish_fade();
    }

    pub fn add_dry(&mut self, channel: usize, start_sample: i64, samples: &[f32]) {
        self.dry[channel].add(start_sample, samples);
    }

    pub fn add_grain(&mut self, part: Part, channel: usize, start_sample: i64, grain: &[f32]) {
        self.parts[part.index()][channel].add(start_sample, grain);
        self.silent_from_sample[part.index()] = start_sample + grain.len() as i64;
    }

    /// Beside a grain of the part.
    pub fn add_change(&mut self, part: Part, channel: usize, start_sample: i64, grain: &[f32]) {
        self.changes[part.index()][channel].add(start_sample, grain);
        self.unchanged_from_sample[part.index()] = start_sample + grain.len() as i64;
    }

    /// Fills the block with the outputs for the input from `start_sample` on.
    pub fn play(&mut self, start_sample: i64, samples: usize) {
        self.block.samples = samples;
        self.block.sounding = self
            .silent_from_sample
            .map(|silent_from| start_sample < silent_from);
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
            self.gains.gain(REST).add(dry, main);
            for &index in &indices {
                let part = &mut parts[index][channel][..samples];
                self.parts[index][channel].take(start_sample, part);
                rest.iter_mut()
                    .zip(&*part)
                    .for_each(|(rest, part)| *rest -= part);
                self.gains.gain_over_rest(index).add(part, main);
                if start_sample < self.unchanged_from_sample[index] {
                    let change = &mut [0.0; MAX_BLOCK_SAMPLES][..samples];
                    self.changes[index][channel].take(start_sample, change);
                    self.gains.change_gain(index).add(change, main);
                    (part.iter_mut().zip(change)).for_each(|(part, change)| *part += *change);
                }
            }
        }
        if *channels > 1 {
            for feed in indices.into_iter().chain([REST]) {
                let signal = parts.get(feed).unwrap_or(rest);
                self.panners[feed].shift(
                    signal.each_ref().map(|channel| &channel[..samples]),
                    self.gains.gain(feed),
                    self.gains.pan(feed),
                    main.each_mut().map(|channel| &mut channel[..samples]),
                );
            }
        }
        self.gains.advance(samples);
    }

    /// The gain that the rest has, or is fading to.
    pub fn rest_gain(&self) -> f32 {
        self.gains.gain(REST).target()
    }

    pub fn block(&self) -> &Block {
        &self.block
    }
}

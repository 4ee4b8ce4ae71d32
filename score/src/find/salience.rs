//! How strongly a line could be sounding each key, in each frame: harmonic sums over the centre of
//! the stereo image.

use std::collections::VecDeque;
use std::ops::Range;

use untutti_engine::semitones_to_hz;

use super::line::Traits;
use crate::Features;
use crate::features::{BINS, BINS_PER_SEMITONE, LOWEST_KEY, frame_at};
use crate::progress::{Cancelled, Progress};

/// What is not in the centre counts this much, so that a line at the side is still found.
pub const SIDE_SHARE: f32 = 0.1;
/// A partial lies between two bins, so each bin takes this share of its neighbours.
const SPREAD_SHARE: f32 = 0.6;
/// Amplitudes are raised to this power, or one loud partial would decide.
const COMPRESSION: f32 = 0.6;
/// What stays within a bin for this long is held.
const HELD_SECONDS: f64 = 0.48;
/// A neighbourhood spans at least this share of its frequency, which is some bins.
const NARROWEST_SHARE: f32 = 0.09;
/// Saliences are measured against what this share of the frames stays under: in the whole
/// recording, and to an equal degree in the time around them, so that a quiet verse counts too.
const USUAL_QUANTILE: f32 = 0.75;
const LOCAL_SECONDS: f64 = 10.0;

type Bins = [f32; BINS];

pub struct Salience {
    /// For each frame and each of the line's keys. The usual one of a note is 1.
    pub frames: Vec<Vec<f32>>,
}

/// Brings out the partials that a line is known by.
struct Sieve {
    tilts: Bins,
    bins_hz: Bins,
    neighbourhoods: [Range<usize>; BINS],
    first_bin: usize,
}

impl Salience {
    pub fn new(
        features: &Features,
        traits: &Traits,
        tuning_semitones: f32,
        progress: &mut Progress<'_>,
    ) -> Result<Self, Cancelled> {
        let (all, reach, sieve) = (
            features.frames(),
            frame_at(HELD_SECONDS) / 2,
            Sieve::new(traits),
        );
        let mut salience = Self {
            frames: Vec::with_capacity(all.len()),
        };
        // The roots of the amplitudes: in a mean of them, one loud frame counts for little.
        let mut recent = VecDeque::from(vec![[0.0; BINS]; 2 * reach]);
        for newest in 0..all.len() + reach {
            progress.report(newest, all.len())?;
            let amplitudes = all
                .get(newest)
                .map(|frame| frame.centred_amplitudes(SIDE_SHARE));
            recent.push_back(spread(&amplitudes.unwrap_or([0.0; BINS])).map(f32::sqrt));
            if newest >= reach {
                let partials = sieve.sift(&without_held(&recent, traits.held_discount));
                let keys = traits.keys.clone();
                let sums =
                    keys.map(|key| best_sum(&partials, key as f32 + tuning_semitones, traits));
                salience.frames.push(sums.collect());
            }
            recent.pop_front();
        }
        salience.normalise();
        Ok(salience)
    }

    fn normalise(&mut self) {
        let highest = |frame: &Vec<f32>| frame.iter().copied().fold(0.0, f32::max);
        let peaks = Vec::from_iter(self.frames.iter().map(highest));
        let (overall, reach) = (usual(&peaks), frame_at(LOCAL_SECONDS) / 2);
        let second_frames = frame_at(1.0);
        for (second, frames) in self.frames.chunks_mut(second_frames).enumerate() {
            let middle = second * second_frames + second_frames / 2;
            let local =
                usual(&peaks[middle.saturating_sub(reach)..(middle + reach).min(peaks.len())]);
            let level = overall.sqrt() * local.sqrt();
            let scale = if level.is_normal() {
                level.recip()
            } else {
                0.0
            };
            frames
                .iter_mut()
                .flatten()
                .for_each(|value| *value *= scale);
        }
    }
}

/// Silence does not count.
fn usual(peaks: &[f32]) -> f32 {
    let mut heard = Vec::from_iter(peaks.iter().copied().filter(|peak| peak.is_normal()));
    heard.sort_by(f32::total_cmp);
    heard
        .get((USUAL_QUANTILE * heard.len() as f32) as usize)
        .copied()
        .unwrap_or(0.0)
}

fn spread(amplitudes: &Bins) -> Bins {
    let at = |bin: usize| amplitudes.get(bin).unwrap_or(&0.0);
    std::array::from_fn(|bin| at(bin) + SPREAD_SHARE * (at(bin.wrapping_sub(1)) + at(bin + 1)))
}

/// The amplitudes of the middle one of `roots`.
fn without_held(roots: &VecDeque<Bins>, discount: f32) -> Bins {
    let mut held = [0.0; BINS];
    for frame in roots {
        (held.iter_mut().zip(frame)).for_each(|(held, root)| *held += root / roots.len() as f32);
    }
    let middle = &roots[roots.len() / 2];
    std::array::from_fn(|bin| (middle[bin].powi(2) - discount * held[bin].powi(2)).max(0.0))
}

/// The harmonic sum at the best of the pitches, a bin apart, that belong to one key.
fn best_sum(partials: &Bins, semitones: f32, traits: &Traits) -> f32 {
    let (mut sums, mut weight) = ([0.0; BINS_PER_SEMITONE], 1.0);
    for harmonic in 1..=traits.harmonics {
        let lowest = bin_of(semitones, harmonic) - (BINS_PER_SEMITONE / 2) as f32;
        let at = |bin: usize| partials.get(lowest as usize + bin).unwrap_or(&0.0);
        for (bin, sum) in sums.iter_mut().enumerate() {
            *sum += weight * (at(bin) + lowest.fract() * (at(bin + 1) - at(bin)));
        }
        weight *= traits.harmonic_share;
    }
    sums.into_iter().fold(f32::NEG_INFINITY, f32::max)
}

/// Where a harmonic of a pitch lies among the bins.
pub fn bin_of(semitones: f32, harmonic: usize) -> f32 {
    (semitones + 12.0 * (harmonic as f32).log2() - LOWEST_KEY as f32) * BINS_PER_SEMITONE as f32
}

pub fn bin_hz(bin: usize) -> f32 {
    semitones_to_hz(LOWEST_KEY as f32 + bin as f32 / BINS_PER_SEMITONE as f32)
}

impl Sieve {
    fn new(traits: &Traits) -> Self {
        let bins_hz: Bins = std::array::from_fn(bin_hz);
        let bin_at = |hz: f32| bins_hz.partition_point(|&bin_hz| bin_hz < hz);
        Self {
            tilts: bins_hz.map(|hz| hz.powf(traits.tilt)),
            bins_hz,
            neighbourhoods: bins_hz.map(|hz| {
                let reach_hz = traits.neighbourhood_hz.max(NARROWEST_SHARE * hz);
                bin_at(hz - reach_hz)..bin_at(hz + reach_hz)
            }),
            first_bin: bin_at(traits.lowest_hz),
        }
    }

    /// How far each bin stands above its neighbourhood, in which bins count by their width.
    fn sift(&self, amplitudes: &Bins) -> Bins {
        let levels: Bins =
            std::array::from_fn(|bin| (amplitudes[bin] * self.tilts[bin]).powf(COMPRESSION));
        let mut sums = [(0.0f64, 0.0f64); BINS + 1];
        for (bin, (&level, &hz)) in levels.iter().zip(&self.bins_hz).enumerate() {
            sums[bin + 1] = (
                sums[bin].0 + f64::from(level * hz),
                sums[bin].1 + f64::from(hz),
            );
        }
        std::array::from_fn(|bin| {
            let Range { start, end } = self.neighbourhoods[bin];
            let mean = (sums[end].0 - sums[start].0) / (sums[end].1 - sums[start].1);
            if bin < self.first_bin {
                0.0
            } else {
                levels[bin] - mean as f32
            }
        })
    }
}

//! What the recording says of each semitone in each frame, whatever its level and timbre.

use std::f32::consts::TAU;
use std::ops::Range;

use untutti_fft::Complex32;

use super::keys::{Keys, NO_KEYS, length, scaled, smoothed};
use super::progress::{Cancelled, Progress};
use crate::Features;
use crate::features::{Frame, LOWEST_KEY, frame_at};

/// A partial is measured against those within this many semitones, twice smoothed.
const NEIGHBOUR_SEMITONES: usize = 6;
const NEIGHBOUR_SHARE: f32 = 0.5;
/// What is this far under the loudest partial of the seconds around it is noise or reverb.
const FLOOR_SHARE: f32 = 0.01;
const LOUDNESS_SECONDS: f64 = 2.0;
/// In a long pause, loudness is taken to be no less than this share of the music's.
const QUIETEST_SHARE: f32 = 0.05;
/// The music's loudness is what this share of the recording stays under.
const LOUD_QUANTILE: f32 = 0.9;
/// Frames with less contrast than this say less.
const FAINT_CONTRAST: f32 = 1.0;
/// An onset takes about the window's length to show.
const FRAMES_BEFORE_ONSET: usize = 2;
const FRAMES_AFTER_ONSET: usize = 1;
/// Vibrato carries a partial into the next semitone, which is no onset.
const VIBRATO_SHARE: f32 = 0.5;

pub struct Evidence {
    /// How far each semitone stands out from its neighbours. Noise gives zero on average.
    pub contrasts: Vec<Keys>,
    /// How much each semitone has just grown, in nepers.
    pub rises: Vec<Keys>,
}

impl Evidence {
    /// `None` if the recording is silent.
    pub fn new(
        features: &Features,
        tuning_semitones: f32,
        progress: &mut Progress<'_>,
    ) -> Result<Option<Self>, Cancelled> {
        let frames = features.frames();
        let Some(loudness) = loudness(frames) else {
            return Ok(None);
        };
        let amplitudes = |index: usize| -> Keys {
            let Some(frame) = frames.get(index) else {
                return NO_KEYS;
            };
            std::array::from_fn(|key| {
                frame.amplitude_at((LOWEST_KEY + key) as f32 + tuning_semitones)
            })
        };
        let mut evidence = Self {
            contrasts: Vec::with_capacity(frames.len()),
            rises: Vec::with_capacity(frames.len()),
        };
        let mut recent = [NO_KEYS; FRAMES_BEFORE_ONSET + 1 + FRAMES_AFTER_ONSET];
        for newest in 0..frames.len() + FRAMES_AFTER_ONSET {
            progress.report(newest, frames.len())?;
            recent.rotate_left(1);
            recent[recent.len() - 1] = amplitudes(newest);
            if let Some(index) = newest.checked_sub(FRAMES_AFTER_ONSET) {
                let [before, now, after] = [0, FRAMES_BEFORE_ONSET, recent.len() - 1].map(|age| {
                    scaled(
                        &recent[age],
                        1.0 / loudness[index / frame_at(LOUDNESS_SECONDS)],
                    )
                });
                evidence.contrasts.push(contrast(&now));
                evidence.rises.push(rise(&before, &after));
            }
        }
        Ok(Some(evidence))
    }

    pub fn frames(&self) -> usize {
        self.contrasts.len()
    }

    /// The contrast over several frames.
    pub fn pooled(&self, frames: Range<usize>) -> Keys {
        let mut sum = NO_KEYS;
        for contrast in self.contrasts.iter().take(frames.end).skip(frames.start) {
            sum.iter_mut()
                .zip(contrast)
                .for_each(|(sum, value)| *sum += value);
        }
        scaled(&sum, 1.0 / frames.len() as f32)
    }
}

/// How far the recording's partials lie from equal temperament, from -0.5 to 0.5.
pub fn tuning_semitones(features: &Features) -> f32 {
    let sum: Complex32 = features.frames().iter().map(|frame| frame.tuning).sum();
    sum.arg() / TAU
}

/// For each stretch of `LOUDNESS_SECONDS`.
fn loudness(frames: &[Frame]) -> Option<Vec<f32>> {
    let peak = |frames: &[Frame]| frames.iter().map(Frame::peak_amplitude).fold(0.0, f32::max);
    let peaks = Vec::from_iter(frames.chunks(frame_at(LOUDNESS_SECONDS)).map(peak));
    let mut sorted = Vec::from_iter(peaks.iter().copied().filter(|peak| peak.is_normal()));
    sorted.sort_by(f32::total_cmp);
    let quietest = QUIETEST_SHARE * sorted.get((LOUD_QUANTILE * sorted.len() as f32) as usize)?;
    let around = |index: usize| {
        peaks
            .iter()
            .take(index + 2)
            .skip(index.saturating_sub(1))
            .copied()
            .fold(quietest, f32::max)
    };
    Some((0..peaks.len()).map(around).collect())
}

/// What each partial is measured against.
fn references(amplitudes: &Keys) -> Keys {
    let powers = smoothed(
        &amplitudes.map(|amplitude| amplitude * amplitude),
        NEIGHBOUR_SEMITONES,
    );
    smoothed(&powers, NEIGHBOUR_SEMITONES).map(|power| NEIGHBOUR_SHARE * power.sqrt() + FLOOR_SHARE)
}

fn contrast(amplitudes: &Keys) -> Keys {
    let references = references(amplitudes);
    let levels = std::array::from_fn(|key| (amplitudes[key] / references[key]).ln_1p());
    let usual = smoothed(&levels, NEIGHBOUR_SEMITONES);
    let contrast = std::array::from_fn(|key| levels[key] - usual[key]);
    scaled(&contrast, 1.0 / length(&contrast).hypot(FAINT_CONTRAST))
}

fn rise(before: &Keys, after: &Keys) -> Keys {
    let references = references(after);
    std::array::from_fn(|key| {
        let beside = |key: usize| VIBRATO_SHARE * before.get(key).unwrap_or(&0.0);
        let earlier = before[key]
            .max(beside(key.wrapping_sub(1)))
            .max(beside(key + 1));
        ((after[key] + references[key]) / (earlier + references[key]))
            .max(1.0)
            .ln()
    })
}

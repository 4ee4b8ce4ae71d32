//! What the recording says for a note on each key in each frame, whatever its level and timbre.

use std::ops::Range;

use super::comb::Comb;
use super::keys::{Keys, NO_KEYS, add_scaled, length, scaled, smoothed};
use super::manner::Manner;
use crate::Features;
use crate::features::{Frame, LOWEST_KEY, frame_at};
use crate::progress::{Cancelled, Progress};
use crate::tuning::Tuning;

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
/// What lasts through this time is held. Few notes of a melody do.
const HELD_SECONDS: f64 = 3.0;

pub struct Evidence {
    /// How far each key's partials stand out from their neighbours. Noise gives zero on average.
    pub saliences: Vec<Keys>,
    /// How much they have just grown, in nepers.
    pub rises: Vec<Keys>,
}

impl Evidence {
    /// `None` if the recording is silent.
    pub fn new(
        features: &Features,
        tuning: &Tuning,
        manner: &Manner,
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
            let lowest = LOWEST_KEY as f32 + tuning.semitones_at_frame(index);
            std::array::from_fn(|key| {
                frame.centred_amplitude_at(lowest + key as f32, manner.side_share)
            })
        };
        let comb = Comb::new();
        let mut evidence = Self {
            saliences: Vec::with_capacity(frames.len()),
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
                evidence.saliences.push(comb.sums(&contrast(&now)));
                evidence.rises.push(comb.sums(&rise(&before, &after)));
            }
        }
        evidence.discount_held(manner.held_discount);
        Ok(Some(evidence))
    }

    fn discount_held(&mut self, share: f32) {
        let (all, reach) = (self.saliences.clone(), frame_at(HELD_SECONDS) / 2);
        let mut sum = NO_KEYS;
        for newest in 0..all.len() + reach {
            for (frame, sign) in [(newest, 1.0), (newest.wrapping_sub(2 * reach + 1), -1.0)] {
                add_scaled(&mut sum, all.get(frame).unwrap_or(&NO_KEYS), sign);
            }
            if let Some(middle) = self.saliences.get_mut(newest.wrapping_sub(reach)) {
                add_scaled(middle, &sum, -share / (2 * reach + 1) as f32);
            }
        }
    }

    pub fn frames(&self) -> usize {
        self.saliences.len()
    }

    /// The salience over several frames.
    pub fn pooled(&self, frames: Range<usize>) -> Keys {
        let mut mean = NO_KEYS;
        for salience in self.saliences.iter().take(frames.end).skip(frames.start) {
            add_scaled(&mut mean, salience, 1.0 / frames.len() as f32);
        }
        mean
    }

    /// The same for each so many frames.
    pub fn rows(&self, frames: Range<usize>, row_frames: usize) -> Vec<Keys> {
        let row = |first: usize| self.pooled(first..first + row_frames);
        frames.step_by(row_frames).map(row).collect()
    }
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

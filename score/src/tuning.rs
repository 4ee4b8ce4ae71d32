//! How far a recording lies from equal temperament at A = 440 Hz, as time goes by.

use std::f32::consts::TAU;

use untutti_engine::{hz_to_semitones, semitones_to_hz};
use untutti_fft::Complex32;

use crate::Features;
use crate::features::frame_at;

const A4_KEY: f32 = 69.0;
/// In one block the tuning moves by no more than one step: ten cents in a second.
const BLOCK_SECONDS: f64 = 0.5;
const STEPS_PER_SEMITONE: usize = 20;
/// In blocks of a usual clearness. A line that is sung flat for a phrase moves nothing.
const STEP_COST: f32 = 0.5;
/// The engine follows less than this by itself.
const LEAST_DRIFT_SEMITONES: f32 = 0.3;

#[derive(Clone)]
pub struct Tuning {
    /// For each block, or one for all.
    semitones: Vec<f32>,
}

impl Tuning {
    /// One value for the whole recording, within half a semitone of what is expected.
    pub fn steady(features: &Features, expected_semitones: f32) -> Self {
        let sum: Complex32 = features.frames().iter().map(|frame| frame.tuning).sum();
        Self {
            semitones: vec![sum.arg() / TAU],
        }
        .starting_near(expected_semitones)
    }

    /// The best path through the tunings, if it goes far enough to matter.
    pub fn drifting(features: &Features, expected_semitones: f32) -> Option<Self> {
        let blocks = features.frames().chunks(frame_at(BLOCK_SECONDS));
        let arrows = Vec::from_iter(blocks.map(|block| block.iter().map(|it| it.tuning).sum()));
        let steps = best_steps(&arrows);
        let tuning = Self {
            semitones: Vec::from_iter(
                steps
                    .iter()
                    .map(|&it| it as f32 / STEPS_PER_SEMITONE as f32),
            ),
        };
        let range_steps = steps.iter().max()? - steps.iter().min()?;
        (range_steps as f32 >= LEAST_DRIFT_SEMITONES * STEPS_PER_SEMITONE as f32)
            .then(|| tuning.starting_near(expected_semitones))
    }

    fn starting_near(mut self, expected_semitones: f32) -> Self {
        let whole = (expected_semitones - self.semitones[0]).round();
        self.semitones.iter_mut().for_each(|it| *it += whole);
        self
    }

    pub fn semitones_at_frame(&self, frame: usize) -> f32 {
        self.semitones[(frame / frame_at(BLOCK_SECONDS)).min(self.semitones.len() - 1)]
    }

    pub fn semitones_at(&self, seconds: f64) -> f32 {
        self.semitones_at_frame(frame_at(seconds))
    }

    /// The furthest that it goes from where it begins.
    pub fn drift_semitones(&self) -> f32 {
        let away = self.semitones.iter().map(|it| it - self.semitones[0]);
        away.max_by(|a, b| a.abs().total_cmp(&b.abs()))
            .unwrap_or(0.0)
    }
}

/// How far this A4 lies above 440 Hz.
pub fn a4_semitones(a4_hz: f32) -> f32 {
    hz_to_semitones(a4_hz) - A4_KEY
}

pub fn a4_hz(a4_semitones: f32) -> f32 {
    semitones_to_hz(A4_KEY + a4_semitones)
}

/// The Viterbi path around the circle of one semitone, with its turns counted.
fn best_steps(arrows: &[Complex32]) -> Vec<i32> {
    const STATES: usize = STEPS_PER_SEMITONE;
    let usual = arrows.iter().map(|arrow| arrow.norm()).sum::<f32>() / arrows.len() as f32;
    let scale = if usual.is_normal() {
        usual.recip()
    } else {
        0.0
    };
    let dials: [_; STATES] = std::array::from_fn(|state| {
        Complex32::from_polar(scale, -TAU * state as f32 / STATES as f32)
    });
    let wrapped = |step: i32| step.rem_euclid(STATES as i32) as usize;
    let (mut totals, mut moves) = ([0f32; STATES], Vec::new());
    for arrow in arrows {
        let ways: [(f32, i32); STATES] = std::array::from_fn(|state| {
            let by = |step: i32| {
                let cost = STEP_COST * step.abs() as f32;
                (totals[wrapped(state as i32 - step)] - cost, step)
            };
            let ways = [-1, 1].map(by).into_iter();
            ways.fold(by(0), |best, way| if way.0 > best.0 { way } else { best })
        });
        totals = std::array::from_fn(|state| ways[state].0 + (arrow * dials[state]).re);
        moves.push(ways.map(|way| way.1 as i8));
    }
    let last = (0..STATES).max_by(|&a, &b| totals[a].total_cmp(&totals[b]));
    let mut step = last.unwrap_or(0) as i32;
    let mut steps = vec![0; arrows.len()];
    for (slot, moves) in steps.iter_mut().zip(&moves).rev() {
        *slot = step;
        step -= i32::from(moves[wrapped(step)]);
    }
    steps
}

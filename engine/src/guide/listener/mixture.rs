//! All the notes of a frame as one mixture, fitted by EM (Kameoka et al.).
//!
//! Each peak's mass is taken as a Poisson count, so the log-likelihood is
//! `sum(mass * ln(expected)) - sum(visible_mass)`, with `expected` the background plus the combs.

use std::ops::RangeInclusive;

use arrayvec::ArrayVec;

use super::comb::{Comb, Reach};
use super::peaks::{MOST_PEAKS, Peaks, PerPeak};
use crate::dsp::simd::{Lanes, vectorised};

/// The most notes in the mixture, given and heard.
pub const MOST_COMBS: usize = 32;
/// Every fit starts from a nearly converged one, so that more rounds of EM gain little.
const ITERATIONS: usize = 2;
/// The peaks are walked through in rows of this many.
const ROW: usize = 8;

pub struct Mixture {
    pub combs: ArrayVec<Comb, MOST_COMBS>,
    /// The peaks' background, and the combs' highest overtones.
    background: PerPeak,
    /// The mass of each peak according to the background and the combs.
    pub expected: PerPeak,
    /// Each peak's mass over its expected mass.
    surplus: PerPeak,
    pub log_likelihood: f32,
}

impl Mixture {
    pub fn new() -> Self {
        Self {
            combs: ArrayVec::new(),
            background: [1.0; MOST_PEAKS],
            expected: [1.0; MOST_PEAKS],
            surplus: [0.0; MOST_PEAKS],
            log_likelihood: 0.0,
        }
    }

    /// The share of the peaks' amplitudes that these combs claim.
    pub fn share_of<'a>(&self, combs: impl Iterator<Item = &'a Comb>, peaks: &Peaks) -> f32 {
        let claim = |comb: &Comb| {
            (comb.mass() * comb.gather(&self.surplus) * comb.gather(&peaks.mass)).sum()
        };
        let total: f32 = peaks.mass[..peaks.count]
            .iter()
            .map(|mass| mass * mass)
            .sum();
        combs.map(claim).sum::<f32>() / (total + f32::MIN_POSITIVE)
    }

    #[inline(always)]
    fn copy_from(&mut self, other: &Self) {
        self.combs.clone_from(&other.combs);
        self.background = other.background;
    }

    #[inline(always)]
    fn expect(&mut self, peaks: &Peaks) {
        self.expected = self.background;
        for comb in &self.combs {
            comb.add_to(&mut self.expected);
        }
        self.share_out(peaks);
    }

    #[inline(always)]
    fn share_out(&mut self, peaks: &Peaks) {
        for start in (0..peaks.count.max(1)).step_by(ROW) {
            (Lanes::<ROW>::load(&peaks.mass, start) / Lanes::load(&self.expected, start))
                .store(&mut self.surplus, start);
        }
    }

    #[inline(always)]
    fn update_weights(&mut self, peaks: &Peaks) {
        self.expect(peaks);
        for comb in &mut self.combs {
            comb.update_weights(&self.surplus);
        }
    }

    /// Fits the weights with the pitches held, and scores the result.
    #[inline(always)]
    fn settle(&mut self, peaks: &Peaks) {
        for _ in 0..ITERATIONS {
            self.update_weights(peaks);
        }
        self.expect(peaks);
        let mut explained = Lanes::<ROW>::ZERO;
        for start in (0..peaks.count).step_by(ROW) {
            explained += Lanes::load(&peaks.mass, start) * Lanes::load(&self.expected, start).log();
        }
        self.log_likelihood = explained.sum();
        for comb in &self.combs {
            self.log_likelihood -= comb.visible_mass();
        }
    }
}

vectorised! {
    /// Carries last frame's combs over to these peaks, each within its range of pitches.
    pub fn follow(mixture: &mut Mixture, peaks: &Peaks, ranges_hz: &[RangeInclusive<f32>]) {
        mixture.background = peaks.background;
        for comb in &mut mixture.combs {
            comb.link(peaks, Reach::Searching);
        }
        mixture.update_weights(peaks);
        for _ in 0..ITERATIONS {
            mixture.expect(peaks);
            for (comb, range) in mixture.combs.iter_mut().zip(ranges_hz) {
                comb.update_pitch(&mixture.surplus);
                comb.update_place(peaks, &mixture.surplus);
                comb.update_weights(&mixture.surplus);
                comb.hz = comb.hz.max(*range.start()).min(*range.end());
                comb.link(peaks, Reach::Settled);
            }
        }
        for comb in &mixture.combs {
            comb.add_overtones_to(&mut mixture.background, peaks);
        }
        mixture.settle(peaks);
    }
}

vectorised! {
    /// Makes `trial` the best fit of `mixture`, which must have room, with one more note near `hz`.
    pub fn try_with(trial: &mut Mixture, mixture: &Mixture, peaks: &Peaks, hz: f32) {
        trial.copy_from(mixture);
        let mut comb = Comb::new(hz, peaks);
        trial.expected = mixture.expected;
        comb.add_to(&mut trial.expected);
        trial.share_out(peaks);
        comb.update_pitch(&trial.surplus);
        comb.update_place(peaks, &trial.surplus);
        comb.link(peaks, Reach::Settled);
        let _ = trial.combs.try_push(comb);
        trial.settle(peaks);
    }
}

vectorised! {
    /// Makes `trial` the best fit of `mixture` without one of its notes, whose place the last takes.
    pub fn try_without(trial: &mut Mixture, mixture: &Mixture, peaks: &Peaks, index: usize) {
        trial.copy_from(mixture);
        trial.combs.swap_pop(index);
        trial.settle(peaks);
    }
}

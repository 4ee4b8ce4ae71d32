//! One note as a tied Gaussian mixture (Kameoka et al.): a component on every harmonic, with the
//! pitch as the one free mean.
//!
//! A harmonic adds `weight * fit` to the mass expected of its nearest peak, where `fit` falls from 1
//! with their distance. The weights are tied as well, to a smooth envelope. That is what exposes a
//! note an octave above another: one smooth comb cannot explain every second peak being louder.

use super::direction::Directions;
use super::peaks::{Peaks, PerPeak};
use crate::Place;
use crate::dsp::simd::Lanes;

/// Higher harmonics add work, and no accuracy.
pub const HARMONICS: usize = 16;
pub type PerHarmonic = Lanes<HARMONICS>;

/// A component's standard deviation: the pull of neighbouring peaks, and a share of the frequency
/// for the pitch's movement within the window.
const SPREAD_HZ: f32 = 4.0;
const SPREAD_SHARE: f32 = 0.007;
/// The same share while the pitch is still that of the last frame, or a candidate's.
const SEARCH_SPREAD_SHARE: f32 = 0.013;
/// This share of a settled component is a core with so many times less variance, as a partial that
/// collides with none is far more exact. It tells a slightly mistuned octave from a harmonic.
const CORE_SHARE: f32 = 0.5;
const CORE_SHARPNESS: f32 = 9.0;
/// A peak from elsewhere in the stereo image fits only this much. It is not less, because a room
/// gives every partial a place of its own. The fit is halfway there at this misfit.
const ELSEWHERE_FIT: f32 = 0.5;
const PLACE_MISFIT: f32 = 0.02;
/// A harmonic without a peak may hide on another's flank, up to this share of the flank's height.
const HIDDEN_SHARE: f32 = 0.5;
/// The envelope's smoothing kernel, beside a 1 for the harmonic itself and for its neighbours.
const SECOND_NEIGHBOUR_WEIGHT: f32 = 0.6;
/// The pull on the envelope towards that of any instrument: 1 / harmonic, rolled off at the top.
const PRIOR_SHARE: f32 = 0.4;
const PRIOR_CORNER_HZ: f32 = 3000.0;
/// EM multiplies, so a weight of 0 could never grow again.
const LEAST_WEIGHT: f32 = 1e-3;

/// How far from a harmonic its peak may be.
#[derive(Clone, Copy)]
pub enum Reach {
    Searching,
    Settled,
}

#[derive(Clone)]
pub struct Comb {
    pub hz: f32,
    pub place: Place,
    harmonics: usize,
    peak: [u8; HARMONICS],
    /// From each harmonic to its peak.
    offset_hz: PerHarmonic,
    fit: PerHarmonic,
    /// The mass that each harmonic could have without showing as a peak.
    hidden: PerHarmonic,
    /// 1 for the harmonics in use, and 0 beyond.
    used: PerHarmonic,
    prior: PerHarmonic,
    weight: PerHarmonic,
}

impl Comb {
    /// A comb that starts with half of every peak that it touches.
    #[inline(always)]
    pub fn new(hz: f32, peaks: &Peaks) -> Self {
        let mut comb = Self {
            hz,
            place: peaks.direction[usize::from(peaks.nearest(hz))].place(hz),
            harmonics: 0,
            peak: [0; HARMONICS],
            offset_hz: Lanes::ZERO,
            fit: Lanes::ZERO,
            hidden: Lanes::ZERO,
            used: Lanes::ZERO,
            prior: Lanes::ZERO,
            weight: Lanes::ZERO,
        };
        comb.link(peaks, Reach::Searching);
        comb.smooth(comb.gather(&peaks.mass) * comb.fit * 0.5);
        comb
    }

    /// Ties every harmonic to its nearest peak.
    #[inline(always)]
    pub fn link(&mut self, peaks: &Peaks, reach: Reach) {
        self.harmonics = (peaks.highest_hz / self.hz).clamp(2.0, HARMONICS as f32) as usize;
        let hz = numbers() * self.hz;
        let mut height = Lanes::ZERO;
        for harmonic in 0..self.harmonics.min(HARMONICS) {
            self.peak[harmonic] = peaks.nearest(hz.0[harmonic]);
            height.0[harmonic] = peaks.height(hz.0[harmonic]);
        }
        let count = self.harmonics as f32;
        self.used = numbers().map(|number| f32::from(number <= count));
        self.offset_hz = self.gather(&peaks.hz) - hz;
        let distance = self.offset_hz.squared() / variance(hz, reach);
        self.fit = bell(distance) * self.used;
        if matches!(reach, Reach::Settled) {
            self.fit =
                self.fit * (bell(distance * CORE_SHARPNESS) * CORE_SHARE + (1.0 - CORE_SHARE));
        }
        if peaks.stereo {
            let misfit = self.directions(peaks).seen_from(self.place).misfit;
            let nearness = Lanes::splat(PLACE_MISFIT) / (misfit + PLACE_MISFIT);
            self.fit = self.fit * (nearness * (1.0 - ELSEWHERE_FIT) + ELSEWHERE_FIT);
        }
        self.hidden = height * HIDDEN_SHARE;
        let prior = self.used / (numbers() * ((hz * PRIOR_CORNER_HZ.recip()).squared() + 1.0));
        self.prior = prior * prior.sum().recip();
    }

    /// Adds this note's share to the mass expected of every peak.
    #[inline(always)]
    pub fn add_to(&self, expected: &mut PerPeak) {
        let mass = self.mass();
        for (&peak, mass) in self.peak.iter().zip(mass.0).take(self.harmonics) {
            expected[usize::from(peak)] += mass;
        }
    }

    /// Adds the harmonics beyond the comb's own, as falling from its last. Without them, a bright
    /// low note would leave its upper partials to the octave above.
    #[inline(always)]
    pub fn add_overtones_to(&self, background: &mut PerPeak, peaks: &Peaks) {
        let last = HARMONICS as f32;
        let last_weight = self.weight.0[HARMONICS - 1];
        for start in (usize::from(peaks.nearest(last * self.hz))..peaks.count).step_by(HARMONICS) {
            let hz = PerHarmonic::load(&peaks.hz, start);
            let number = (hz * self.hz.recip())
                .map(|position| ((position + 0.5) as i32 as f32).max(last + 1.0));
            let distance = (hz - number * self.hz).squared() / variance(hz, Reach::Settled);
            let fit = bell(distance * CORE_SHARPNESS);
            (fit * (last * last_weight) / number).add_to(background, start);
        }
    }

    /// The E step and the weights' M step. `surplus` is each peak's mass over its expected mass.
    #[inline(always)]
    pub fn update_weights(&mut self, surplus: &PerPeak) {
        self.smooth(self.weight * self.fit * self.gather(surplus) + self.hidden_mass());
    }

    /// The mean's M step: least squares over the harmonics, by their claims and their precision.
    #[inline(always)]
    pub fn update_pitch(&mut self, surplus: &PerPeak) {
        let claim = self.weight * self.fit.squared() * self.gather(surplus);
        let lever = claim * numbers() / variance(numbers() * self.hz, Reach::Settled);
        self.hz += (lever * self.offset_hz).sum() / ((lever * numbers()).sum() + 1e-9);
    }

    /// The same step for the note's place.
    #[inline(always)]
    pub fn update_place(&mut self, peaks: &Peaks, surplus: &PerPeak) {
        if peaks.stereo {
            let deviations = self.directions(peaks).seen_from(self.place);
            let claim = self.weight * self.fit * self.gather(surplus);
            let own = claim / (self.gather(&peaks.mass) + 1e-3);
            deviations
                .pull(claim * own * own / (deviations.misfit + PLACE_MISFIT))
                .apply(&mut self.place, 0.0);
        }
    }

    #[inline(always)]
    pub fn directions(&self, peaks: &Peaks) -> Directions<HARMONICS> {
        let mut directions = Directions::EMPTY;
        for (harmonic, peak) in self.peak.map(usize::from).into_iter().enumerate() {
            directions.set(harmonic, peaks.direction[peak], peaks.hz[peak]);
        }
        directions
    }

    /// The mass that this note expects each harmonic to add to its peak.
    #[inline(always)]
    pub fn mass(&self) -> PerHarmonic {
        self.weight * self.fit
    }

    /// The mass that this note expects to see, which the likelihood is charged for.
    #[inline(always)]
    pub fn visible_mass(&self) -> f32 {
        (self.weight - self.hidden_mass()).sum()
    }

    /// The mass of the peak at the fundamental, whoever owns it.
    pub fn fundamental_mass(&self, peaks: &Peaks) -> f32 {
        peaks.mass[usize::from(self.peak[0])] * self.fit.0[0]
    }

    /// The most mass that the fundamental can have, over the envelope's highest weight.
    pub fn fundamental_share(&self, peaks: &Peaks) -> f32 {
        let mass = self.fundamental_mass(peaks) + self.hidden.0[0] * (1.0 - self.fit.0[0]);
        mass / self.weight.0.into_iter().fold(LEAST_WEIGHT, f32::max)
    }

    #[inline(always)]
    fn hidden_mass(&self) -> PerHarmonic {
        self.weight.zip(
            self.hidden,
            |weight, hidden| if weight < hidden { weight } else { hidden },
        ) * (self.used - self.fit)
    }

    #[inline(always)]
    pub fn gather(&self, values: &PerPeak) -> PerHarmonic {
        let mut gathered = Lanes::ZERO;
        for (lane, &peak) in gathered.0.iter_mut().zip(&self.peak).take(self.harmonics) {
            *lane = values[usize::from(peak)];
        }
        gathered
    }

    /// Sets the weights to the smooth envelope of `claimed`, mirrored at both ends.
    #[inline(always)]
    fn smooth(&mut self, claimed: PerHarmonic) {
        let mut row = [0.0; HARMONICS + 4];
        claimed.store(&mut row, 2);
        let end = self.harmonics.min(HARMONICS) + 2;
        (row[0], row[1]) = (row[3], row[2]);
        (row[end], row[end + 1]) = (row[end - 1], row[end - 2]);
        let shifted = |start| PerHarmonic::load(&row, start);
        let local =
            claimed + shifted(1) + shifted(3) + (shifted(0) + shifted(4)) * SECOND_NEIGHBOUR_WEIGHT;
        let local_share = (1.0 - PRIOR_SHARE) / (3.0 + 2.0 * SECOND_NEIGHBOUR_WEIGHT);
        let pull = self.prior * (PRIOR_SHARE * claimed.sum() + LEAST_WEIGHT);
        self.weight = local * local_share * self.used + pull;
    }
}

/// The harmonic numbers, from 1.
#[inline(always)]
pub fn numbers() -> PerHarmonic {
    Lanes::ramp() + 1.0
}

#[inline(always)]
fn variance(hz: PerHarmonic, reach: Reach) -> PerHarmonic {
    let share = match reach {
        Reach::Searching => SEARCH_SPREAD_SHARE,
        Reach::Settled => SPREAD_SHARE,
    };
    (hz * share).squared() + SPREAD_HZ * SPREAD_HZ
}

/// A Gaussian of a squared distance, but with the heavier tails that peaks in collision need.
#[inline(always)]
fn bell(squared_distance: PerHarmonic) -> PerHarmonic {
    let root = Lanes::splat(4.0) / (squared_distance + 4.0);
    root.squared() * root
}

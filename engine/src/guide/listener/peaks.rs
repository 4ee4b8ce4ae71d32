//! The data that the mixture is fitted to: a frame's spectral peaks, each with a frequency and a mass.
//!
//! Fitting peaks instead of bins takes the window's shape out of the problem and leaves a fifth of
//! the data. A peak's mass is the square root of its amplitude relative to the recent level, so
//! that the faint upper partials, where notes rarely collide, have a say.

use super::direction::Direction;
use crate::Framing;
use crate::dsp::simd::{sum_of, vectorised};
use crate::frame::Frame;

/// Peaks are indexed by a byte, so that no look-up needs a bounds check.
pub const MOST_PEAKS: usize = 256;
/// One number for each peak.
pub type PerPeak = [f32; MOST_PEAKS];

/// Higher partials are smeared by vibrato and say little about which notes sound.
const HIGHEST_HZ: f32 = 5500.0;
/// The bins below this one hold the window's response to a DC offset.
const LOWEST_BIN: usize = 3;
/// The noise floor is measured in bands this wide, which hold valleys between even a bass's partials.
const FLOOR_BAND_BINS: usize = 24;
/// The share of the floor's mass, and the mass at the least, that a peak can have without any note.
const FLOOR_SHARE: f32 = 0.3;
const LEAST_BACKGROUND: f32 = 0.03;
/// A peak with less mass could not change a decision.
const LEAST_MASS: f32 = 0.01;
/// The number of equal peaks at which each has a mass of about 1: the strong partials of a chord.
const TYPICAL_PEAKS: f32 = 8.0;
/// How slowly the loudest level is forgotten, and its weight against the frame's own level. Without
/// it, the noise in every rest would be as loud as music.
const LOUDEST_MEMORY_SECONDS: f32 = 2.3;
const LOUDEST_WEIGHT: f32 = 0.85;

pub struct Peaks {
    pub count: usize,
    pub hz: PerPeak,
    pub mass: PerPeak,
    /// The mass that noise alone accounts for.
    pub background: PerPeak,
    /// Measured only if `stereo`.
    pub direction: [Direction; MOST_PEAKS],
    pub stereo: bool,
    /// Negative when the channels have lately been of opposite polarity.
    correlation: f32,
    /// The mean of the noise floor's mass over all bands.
    pub mean_floor: f32,
    pub highest_hz: f32,
    bin_hz: f32,
    /// The root of every bin's magnitude.
    roots: Vec<f32>,
    /// For every half bin, the index of the nearest peak.
    nearest: Vec<u8>,
    band_floors: Vec<f32>,
    /// Turns the root of an amplitude into a mass.
    scale: f32,
    loudest_level: f32,
    loudest_decay: f32,
}

impl Peaks {
    pub fn new(framing: &Framing) -> Self {
        let bins = ((HIGHEST_HZ / framing.bin_hz()) as usize).min(framing.bins());
        Self {
            count: 0,
            hz: [0.0; MOST_PEAKS],
            mass: [0.0; MOST_PEAKS],
            background: [1.0; MOST_PEAKS],
            direction: [Direction::default(); MOST_PEAKS],
            stereo: framing.channels > 1,
            correlation: 0.0,
            mean_floor: 0.0,
            highest_hz: (bins - 2) as f32 * framing.bin_hz(),
            bin_hz: framing.bin_hz(),
            roots: vec![0.0; bins],
            nearest: vec![0; 2 * bins],
            band_floors: vec![0.0; bins.div_ceil(FLOOR_BAND_BINS)],
            scale: 0.0,
            loudest_level: 0.0,
            loudest_decay: 1.0 - framing.smoothing(LOUDEST_MEMORY_SECONDS),
        }
    }

    pub fn reset(&mut self) {
        self.loudest_level = 0.0;
        self.correlation = 0.0;
    }

    pub fn find(&mut self, frame: &Frame) {
        let power = &frame.power()[..self.roots.len()];
        take_roots(&mut self.roots, power);
        self.follow_level(&power[LOWEST_BIN..]);
        self.measure_floor();
        self.pick(frame);
        if self.stereo {
            self.undo_opposite_polarity();
        }
        self.index_by_frequency();
    }

    #[inline(always)]
    pub fn nearest(&self, hz: f32) -> u8 {
        let half_bin = (hz * (2.0 / self.bin_hz)) as usize;
        self.nearest.get(half_bin).copied().unwrap_or(0)
    }

    /// The spectrum's height on the scale of the masses, whether or not it peaks there.
    #[inline(always)]
    pub fn height(&self, hz: f32) -> f32 {
        let bin = (hz * (1.0 / self.bin_hz) + 0.5) as usize;
        self.roots.get(bin).map_or(0.0, |root| root * self.scale)
    }

    /// A mass on a scale that does not move with the level, for comparing frames.
    pub fn absolute(&self, mass: f32) -> f32 {
        mass / self.scale
    }

    fn follow_level(&mut self, power: &[f32]) {
        let level = (sum_of(power, |power| power) / TYPICAL_PEAKS)
            .sqrt()
            .max(1e-12);
        self.loudest_level = level.max(self.loudest_level * self.loudest_decay);
        let reference = level * (self.loudest_level / level).powf(LOUDEST_WEIGHT);
        self.scale = reference.sqrt().recip();
    }

    /// A harmonic mean, which the valleys decide.
    fn measure_floor(&mut self) {
        let bands = self.roots.chunks(FLOOR_BAND_BINS);
        for (floor, band) in self.band_floors.iter_mut().zip(bands) {
            let reciprocals = sum_of(band, f32::recip);
            *floor = self.scale * band.len() as f32 / reciprocals;
        }
        self.mean_floor = self.band_floors.iter().sum::<f32>() / self.band_floors.len() as f32;
    }

    fn floor_at(&self, bin: usize) -> f32 {
        let position = (bin as f32 / FLOOR_BAND_BINS as f32 - 0.5).max(0.0);
        let band = position as usize;
        let below = self.band_floors[band];
        let above = self.band_floors.get(band + 1).unwrap_or(&below);
        below + (above - below) * (position - band as f32)
    }

    fn pick(&mut self, frame: &Frame) {
        let mut bins = [0; MOST_PEAKS];
        let mut maxima = 0;
        let least_root = LEAST_MASS / self.scale;
        for (bin, roots) in (LOWEST_BIN..).zip(self.roots[LOWEST_BIN - 1..].windows(3)) {
            // Written without a branch, which could not be predicted.
            let peaks = (roots[1] > roots[0]) & (roots[1] >= roots[2]) & (roots[1] > least_root);
            bins[maxima] = bin;
            maxima = (maxima + usize::from(peaks)).min(MOST_PEAKS - 1);
        }
        self.count = maxima;
        self.mass.fill(0.0);
        self.hz[0] = 0.0;
        for (index, &bin) in bins[..maxima].iter().enumerate() {
            let [below, at, above] = [bin - 1, bin, bin + 1].map(|bin| self.roots[bin].powi(2));
            // Exact for a steady sinusoid under a Hann window, whose peak falls off as 0.7 offset².
            let offset = 2.0 * (above - below) / (below + 2.0 * at + above);
            self.hz[index] = (bin as f32 + offset) * self.bin_hz;
            self.mass[index] = (at * (1.0 + 0.7 * offset * offset)).sqrt() * self.scale;
            self.background[index] = LEAST_BACKGROUND + FLOOR_SHARE * self.floor_at(bin);
            if self.stereo {
                self.direction[index] = Direction::measure(&frame.spectrum, bin);
            }
        }
    }

    /// No delay turns every frequency by half a turn, so no place would fit.
    fn undo_opposite_polarity(&mut self) {
        let directions = &mut self.direction[..self.count];
        let weighted = directions.iter().zip(&self.mass);
        let correlation: f32 = weighted
            .map(|(direction, mass)| direction.correlation() * mass * mass)
            .sum();
        self.correlation = self.correlation * self.loudest_decay + correlation;
        if self.correlation < 0.0 {
            directions.iter_mut().for_each(Direction::invert_polarity);
        }
    }

    fn index_by_frequency(&mut self) {
        self.nearest.fill(0);
        for pair in self.hz[..self.count].windows(2) {
            let halfway = ((pair[0] + pair[1]) / self.bin_hz + 0.5) as usize;
            if let Some(step) = self.nearest.get_mut(halfway) {
                *step += 1;
            }
        }
        let mut peak = 0;
        for entry in &mut self.nearest {
            peak += *entry;
            *entry = peak;
        }
    }
}

vectorised! {
    fn take_roots(roots: &mut [f32], power: &[f32]) {
        for (root, power) in roots.iter_mut().zip(power) {
            *root = power.sqrt().sqrt();
        }
    }
}

//! A short spectrum of the mix on a scale of pitch, in which a voice's harmonics can be looked up.
//!
//! Its window is half of Studio's, as a sliding voice smears a longer one. It is the same in every
//! mode and ends at the newest sample.

use untutti_fft::Complex32;

use crate::dsp::downmix::Downmix;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::stft::hann;
use crate::dsp::strip::{CELL_BINS, Cell};
use crate::{Framing, semitones_to_hz};

/// The twelfth harmonic of a high note moves by about a bin from one point to the next.
pub const POINTS_PER_SEMITONE: f32 = 8.0;
/// The scale runs from key 0 to where a voice's harmonics turn to noise, at 7.9 kHz.
const POINTS: usize = 119 * POINTS_PER_SEMITONE as usize;
/// Detail 30 dB under the mean bin is not worth a logarithm's emphasis.
const FLOOR_SHARE: f32 = 1e-3;
const LOWEST_POWER: f32 = 1e-30;
/// The usual level spans a phrase, and the backing's chords last longer than a voice stays put.
const LEVEL_SECONDS: f32 = 1.0;
const BACKGROUND_SECONDS: f32 = 0.3;

/// What is known of one frequency, in nepers of amplitude.
#[derive(Clone, Copy, Default)]
pub struct Point {
    /// Above its surroundings, now and a step ago.
    pub contrast: f32,
    pub earlier_contrast: f32,
    /// Above the mix's usual level.
    pub level: f32,
    /// Above what has lately been there.
    pub novelty: f32,
    background: f32,
}

/// A place between two values of a row.
struct Position {
    index: usize,
    beyond: f32,
}

impl Position {
    fn new(position: f32) -> Self {
        Self {
            index: position as usize,
            beyond: position.fract(),
        }
    }

    #[inline(always)]
    fn read(&self, row: &[f32]) -> f32 {
        row[self.index] + (row[self.index + 1] - row[self.index]) * self.beyond
    }
}

pub struct Salience {
    downmix: Downmix,
    fft: untutti_fft::Forward,
    window: Vec<f32>,
    history: Vec<f32>,
    time: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// By bin, in whole cells, as far as the scale goes.
    nepers: Vec<f32>,
    cell_nepers: Vec<f32>,
    /// The mean of each cell and its two neighbours, which span about a harmonic's spacing.
    surroundings: Vec<f32>,
    /// Where each point lies among the bins, and among the middles of the cells.
    positions: Vec<[Position; 2]>,
    points: Vec<Point>,
    usual_nepers: Option<f32>,
    step_seconds: f32,
}

impl Salience {
    pub fn new(framing: &Framing, step_samples: usize) -> Self {
        // Padding to twice the length lets peaks be interpolated with straight lines.
        let (length, size) = (2 * step_samples, 4 * step_samples);
        let fft = untutti_fft::forward(size);
        let bin_hz = framing.sample_rate_hz / size as f32;
        let point_bins: Vec<_> = (0..POINTS)
            .map(|point| semitones_to_hz(point as f32 / POINTS_PER_SEMITONE) / bin_hz)
            .collect();
        let cells = point_bins[POINTS - 1] as usize / CELL_BINS + 2;
        Self {
            downmix: Downmix::new(framing),
            window: (0..length)
                .map(|index| hann(index, length) / length as f32)
                .collect(),
            history: vec![0.0; length],
            time: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
            nepers: vec![0.0; cells * CELL_BINS],
            cell_nepers: vec![0.0; cells],
            surroundings: vec![0.0; cells],
            positions: (point_bins.iter())
                .map(|&bins| [bins, (bins / CELL_BINS as f32 - 0.5).max(0.0)].map(Position::new))
                .collect(),
            points: vec![Point::default(); POINTS],
            usual_nepers: None,
            step_seconds: step_samples as f32 / framing.sample_rate_hz,
        }
    }

    pub fn reset(&mut self) {
        self.downmix.reset();
        self.history.fill(0.0);
        self.points.fill(Point::default());
        self.usual_nepers = None;
    }

    /// Takes one channel of a hop. The first channel comes first.
    pub fn hear(&mut self, channel: usize, hop: &[f32]) {
        let kept = self.history.len() - hop.len();
        if channel == 0 {
            self.history.copy_within(hop.len().., 0);
            self.history[kept..].copy_from_slice(hop);
        } else {
            self.downmix.fold_hop(&mut self.history[kept..], hop);
        }
    }

    pub fn analyse(&mut self) {
        let (sound, padding) = self.time.split_at_mut(self.history.len());
        for ((windowed, sample), weight) in sound.iter_mut().zip(&self.history).zip(&self.window) {
            *windowed = sample * weight;
        }
        padding.fill(0.0);
        // The only error is a buffer of the wrong length, and the plan made these.
        let _ = self
            .fft
            .process_with_scratch(&mut self.time, &mut self.bins, &mut self.scratch);
        measure(self);
    }

    /// Nothing is known beyond the scale.
    #[inline(always)]
    pub fn at(&self, point: i32) -> Point {
        self.points.get(point as usize).copied().unwrap_or_default()
    }
}

vectorised! {
    fn measure(salience: &mut Salience) {
        let Salience {
            bins,
            nepers,
            cell_nepers,
            points,
            positions,
            surroundings,
            ..
        } = salience;
        nepers.fill(0.0);
        for (power, bin) in nepers.iter_mut().zip(bins.iter()) {
            *power = bin.norm_sqr();
        }
        let cells = nepers.as_chunks_mut::<CELL_BINS>().0;
        let total = cells
            .iter()
            .fold(Cell::ZERO, |sum, cell| sum + Lanes(*cell))
            .sum();
        let mean_power = total / (cells.len() * CELL_BINS) as f32 + LOWEST_POWER;
        for (cell, mean) in cells.iter_mut().zip(cell_nepers.iter_mut()) {
            let logarithms = (Lanes(*cell) + FLOOR_SHARE * mean_power).log() * 0.5;
            (*cell, *mean) = (logarithms.0, logarithms.sum() / CELL_BINS as f32);
        }
        let mean_nepers = 0.5 * mean_power.ln();
        // The usual level leaps up to a sound that is far above it, as after silence.
        let usual = salience.usual_nepers.map_or(mean_nepers, |usual| {
            (usual + (mean_nepers - usual) * salience.step_seconds / LEVEL_SECONDS)
                .max(mean_nepers - 1.0)
        });
        salience.usual_nepers = Some(usual);
        let step = salience.step_seconds / BACKGROUND_SECONDS;
        let last_cell = cell_nepers.len() - 1;
        for (cell, mean) in surroundings.iter_mut().enumerate() {
            let (below, above) = (cell.saturating_sub(1), (cell + 1).min(last_cell));
            *mean = (cell_nepers[below] + cell_nepers[cell] + cell_nepers[above]) / 3.0;
        }
        for (point, [in_bins, in_cells]) in points.iter_mut().zip(positions.iter()) {
            let here = in_bins.read(nepers);
            point.earlier_contrast =
                std::mem::replace(&mut point.contrast, here - in_cells.read(surroundings));
            point.level = here - usual;
            point.novelty = point.level - point.background;
            point.background += point.novelty * step;
        }
    }
}

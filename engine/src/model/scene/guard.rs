//! The guard template (Lin et al.): it takes what is not harmonic, so that no note has to.
//!
//! It has one level for each cell of bins, which follows the noise there: within the frame when a
//! drum is hit, and down again as it fades. The fit is to magnitudes and weighted by the guard's own
//! share of each bin, so it listens between the partials.

use crate::Framing;
use crate::dsp::simd::{sum_of, vectorised};
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};

/// In a noisy frame the floor rises to this many times the guard's typical level, as noise is
/// strongest among the low partials, where it cannot be seen.
const HIDDEN_NOISE: f32 = 1.5;
/// A frame counts as a drum hit when that typical level, over the whole band, is this share of it.
const NOISY_SHARE: f32 = 0.03;
/// Below this, what the guard holds is more often a bass note than noise.
const NOISE_FROM_HZ: f32 = 300.0;
/// The guard never falls under this share of the frame's power, spread over this band: 30 dB down,
/// over the range that holds most of music's energy.
const FLOOR_SHARE: f32 = 0.001;
const FLOOR_BAND_HZ: f32 = 6000.0;
/// Keeps reciprocals finite in a frame that is next to silent.
const LOWEST_FLOOR: f32 = 1e-24;
/// The guard aims at this share of the magnitude that it finds when that is likely the notes' own,
/// and at all of it when it is likely a backing or a drum.
const TIMID_MODESTY: f32 = 0.55;
/// Noise is wider than a cell, so each also listens to its neighbours.
const NEIGHBOUR_SHARE: f32 = 0.4;

pub struct Guard {
    cells: usize,
    /// Rounded up to whole SIMD rows.
    levels: Vec<f32>,
    /// For each cell, the weighted magnitude that was seen and that was modelled.
    seen: Vec<f32>,
    expected: Vec<f32>,
    floor: f32,
    /// The level under which the floor never falls, and the frame's total power.
    least_floor: f32,
    total_power: f32,
    noisiness: f32,
}

impl Guard {
    pub fn new(framing: &Framing) -> Self {
        let cells = framing.cells();
        // One more at each end, as neighbours of the outermost.
        let sums = vec![0.0; cells.next_multiple_of(CELL_BINS) + 2];
        Self {
            cells,
            levels: vec![0.0; cells.next_multiple_of(CELL_BINS)],
            seen: sums.clone(),
            expected: sums,
            floor: LOWEST_FLOOR,
            least_floor: LOWEST_FLOOR,
            total_power: 0.0,
            noisiness: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.noisiness = 0.0;
        self.levels.fill(0.0);
    }

    /// The power that every bin has at the least.
    pub fn floor(&self) -> f32 {
        self.floor
    }

    /// From 0 to 1: how much this frame is like a drum hit.
    pub fn noisiness(&self) -> f32 {
        self.noisiness
    }

    pub fn begin_frame(&mut self, total_power: f32, framing: &Framing) {
        self.total_power = total_power;
        self.least_floor =
            FLOOR_SHARE * total_power * framing.bin_hz() / FLOOR_BAND_HZ + LOWEST_FLOOR;
        self.levels
            .iter_mut()
            .for_each(|level| *level = level.min(total_power));
        self.assess(framing);
    }

    /// Judges how noisy the frame is, and sets the floor to match.
    pub fn assess(&mut self, framing: &Framing) {
        let cell_of = |hz: f32| framing.cell_of(hz).min(self.cells - 1);
        let band = &self.levels[cell_of(NOISE_FROM_HZ)..=cell_of(FLOOR_BAND_HZ)];
        let typical = (sum_of(band, f32::sqrt) / band.len() as f32).powi(2);
        let share = typical * (band.len() * CELL_BINS) as f32 / (self.total_power + LOWEST_FLOOR);
        self.noisiness = (share / NOISY_SHARE).min(1.0);
        self.floor = self.least_floor + HIDDEN_NOISE * typical * self.noisiness;
    }
}

vectorised! {
    /// Fills a padded row with the guard's power, over `floor`.
    pub fn write(guard: &Guard, floor: f32, row: &mut [f32]) {
        let (margin, bins) = row.split_at_mut(MARGIN_BINS);
        let (cells, beyond) = bins.split_at_mut(guard.cells * CELL_BINS);
        margin.fill(floor);
        beyond.fill(floor);
        for (cell, level) in cells.as_chunks_mut().0.iter_mut().zip(&guard.levels) {
            *cell = [floor + level; CELL_BINS];
        }
    }
}

vectorised! {
    /// One multiplicative step towards the levels that make `modelled` most like `power`.
    pub fn adapt(guard: &mut Guard, power: &[f32], modelled: &[f32], boldness: f32) {
        let modesty = TIMID_MODESTY + (1.0 - TIMID_MODESTY) * boldness.max(guard.noisiness);
        let Guard {
            cells,
            levels,
            seen,
            expected,
            floor,
            ..
        } = guard;
        for (cell, ((level, seen), expected)) in levels
            .iter()
            .zip(&mut seen[1..])
            .zip(&mut expected[1..])
            .enumerate()
            .take(*cells)
        {
            let first_bin = MARGIN_BINS + cell * CELL_BINS;
            let own = Cell::splat(level + *floor);
            let inverse = Cell::load(modelled, first_bin).max(own).recip();
            let share = own * inverse;
            *seen = (share * (Cell::load(power, first_bin) * inverse).sqrt()).sum();
            *expected = share.sum();
        }
        for first in (0..levels.len()).step_by(CELL_BINS) {
            let around = |sums: &[f32]| {
                Cell::load(sums, first + 1)
                    + (Cell::load(sums, first) + Cell::load(sums, first + 2)) * NEIGHBOUR_SHARE
            };
            // Squared, the step would be exact for pure noise, but overshoot beside partials.
            let step = around(seen) * modesty / (around(expected) + f32::MIN_POSITIVE);
            ((Cell::load(levels, first) + *floor) * step - *floor)
                .max(Cell::ZERO)
                .store(levels, first);
        }
    }
}

//! The guard template (Lin et al.): it takes what is not harmonic, so that no note has to.
//!
//! It has one level for each cell of bins, which follows the noise there: at once when a drum is
//! hit, and down again as it fades.

use crate::Framing;
use crate::spectrum::MARGIN_BINS;
use crate::strip::{CELL_BINS, Cell};

const FLOOR_SHARE: f32 = 0.0036;
const FLOOR_BAND_HZ: f32 = 6000.0;
const ADAPT_RATE: f32 = 0.5;
const ADAPT_SCALE: f32 = 0.5;
const NEIGHBOUR_SHARE: f32 = 0.25;

pub struct Guard {
    cells: Vec<f32>,
    ratios: Vec<[f32; 2]>,
    floor: f32,
}

impl Guard {
    pub fn new(framing: &Framing) -> Self {
        let count = framing.bins().div_ceil(CELL_BINS);
        Self {
            cells: vec![0.0; count],
            ratios: vec![[0.0; 2]; count],
            floor: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.cells.fill(0.0);
    }

    pub fn begin_frame(&mut self, total_power: f32, framing: &Framing) {
        self.floor = FLOOR_SHARE * total_power * framing.bin_hz() / FLOOR_BAND_HZ + 1e-24;
    }

    /// Fills a padded row with the guard's power.
    #[inline(always)]
    pub fn write(&self, row: &mut [f32], floor_share: f32, share: f32) {
        let floor = floor_share * self.floor;
        row.fill(floor);
        for (index, cell) in self.cells.iter().enumerate() {
            Cell::splat(floor + share * cell).store(row, MARGIN_BINS + index * CELL_BINS);
        }
    }

    /// One multiplicative step towards the levels that make `modelled` most like `power`.
    #[inline(always)]
    pub fn adapt(&mut self, power: &[f32], modelled: &[f32]) {
        for (index, (ratio, cell)) in self.ratios.iter_mut().zip(&self.cells).enumerate() {
            let first_bin = MARGIN_BINS + index * CELL_BINS;
            let inverse =
                Cell::splat(1.0) / Cell::load(modelled, first_bin).max(Cell::splat(self.floor));
            let share = inverse * (cell + self.floor);
            *ratio = [
                (share * (Cell::load(power, first_bin) * inverse).sqrt()).sum(),
                share.sum(),
            ];
        }
        let last = self.cells.len() - 1;
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let [before, here, after] = [index.saturating_sub(1), index, (index + 1).min(last)]
                .map(|index| self.ratios[index]);
            let [seen, expected] =
                [0, 1].map(|term| here[term] + NEIGHBOUR_SHARE * (before[term] + after[term]));
            let ratio = ADAPT_SCALE * (seen / (expected + 1e-9)).powi(2);
            *cell = ((*cell + self.floor) * ratio.powf(ADAPT_RATE) - self.floor).max(0.0);
        }
    }
}

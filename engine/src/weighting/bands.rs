//! The bands that get a gain each: single bins where partials must be told apart, and wider above.

use std::ops::Range;

use crate::Framing;
use crate::dsp::network::GROUP_PLACES;
use crate::dsp::simd::Lanes;
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};

/// Up to here bands are under half a semitone wide. Above, where the filter's own estimate
/// holds what detail there is, they are about two semitones.
const NARROW_UNTIL_HZ: f32 = 4000.0;
const NARROW_SHARE: f32 = 1.0 / 40.0;
const WIDE_SHARE: f32 = 1.0 / 9.0;
/// These are enough to tell what kind of sound a wide band holds.
const SAMPLED_CELLS: usize = 2;
/// Nothing above this is looked at. It gets the gain of the highest band.
const HIGHEST_HZ: f32 = 22_000.0;

pub struct Bands {
    /// Each band's bins. The last few are empty, to fill a group.
    spans: Vec<Range<usize>>,
    /// The band of every bin, in whole cells.
    of_bins: Vec<u16>,
    /// From this cell on, bands are whole cells.
    narrow_cells: usize,
    /// The bins that get each of those bands' gains.
    wide_spans: Vec<Range<usize>>,
    sampled_cells: Vec<usize>,
}

impl Bands {
    pub fn new(framing: &Framing) -> Self {
        let heard_cells = framing.cell_of(HIGHEST_HZ).min(framing.cells());
        let narrow_cells = framing.cell_of(NARROW_UNTIL_HZ).min(heard_cells);
        let (mut spans, mut start) = (Vec::new(), 0);
        while start < heard_cells * CELL_BINS {
            let end = if start < narrow_cells * CELL_BINS {
                (start + ((start as f32 * NARROW_SHARE) as usize).max(1))
                    .min(narrow_cells * CELL_BINS)
            } else {
                (start + (start as f32 * WIDE_SHARE) as usize).next_multiple_of(CELL_BINS)
            };
            spans.push(start..end.min(heard_cells * CELL_BINS));
            start = end;
        }
        let of_bins = (0..framing.cells() * CELL_BINS)
            .map(|bin| {
                spans
                    .partition_point(|span| span.end <= bin)
                    .min(spans.len() - 1) as u16
            })
            .collect();
        let wide = spans
            .iter()
            .filter(|span| span.start >= narrow_cells * CELL_BINS);
        let mut wide_spans: Vec<_> = wide.clone().cloned().collect();
        if let Some(highest) = wide_spans.last_mut() {
            highest.end = framing.cells() * CELL_BINS;
        }
        let samples = wide.flat_map(|span| {
            let (first, cells) = (span.start / CELL_BINS, span.len() / CELL_BINS);
            let count = cells.min(SAMPLED_CELLS);
            (0..count).map(move |index| first + (2 * index + 1) * cells / (2 * count))
        });
        let sampled_cells = (0..narrow_cells).chain(samples).collect();
        let end = heard_cells * CELL_BINS;
        spans.resize(spans.len().next_multiple_of(GROUP_PLACES), end..end);
        Self {
            spans,
            of_bins,
            narrow_cells,
            wide_spans,
            sampled_cells,
        }
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    pub fn wide_spans(&self) -> &[Range<usize>] {
        &self.wide_spans
    }

    #[inline(always)]
    pub fn of_bin(&self, bin: usize) -> Option<usize> {
        self.of_bins.get(bin).map(|&band| usize::from(band))
    }

    /// Sums eight quantities over each band. `of_cell` gives them from a bin of the padded rows on.
    #[inline(always)]
    pub fn sum(&self, sums: &mut [Lanes<8>], mut of_cell: impl FnMut(usize) -> [Cell; 8]) {
        sums.fill(Lanes::ZERO);
        let mut totals = [Cell::ZERO; 8];
        let cells = self.of_bins.as_chunks::<CELL_BINS>().0;
        let end = self.spans.last().map_or(0, |span| span.end);
        for (cell, bands) in cells.iter().enumerate().take(end / CELL_BINS) {
            let values = of_cell(MARGIN_BINS + cell * CELL_BINS);
            for index in 0..8 {
                totals[index] += values[index];
            }
            if cell < self.narrow_cells
                || (cell + 1) * CELL_BINS == self.spans[usize::from(bands[0])].end
            {
                deal(&totals, bands, sums);
                totals = [Cell::ZERO; 8];
            }
        }
    }

    /// As [`Self::sum`], but of only a few cells in each wide band.
    #[inline(always)]
    pub fn sample(&self, sums: &mut [Lanes<8>], mut of_cell: impl FnMut(usize) -> [Cell; 8]) {
        sums.fill(Lanes::ZERO);
        let cells = self.of_bins.as_chunks::<CELL_BINS>().0;
        for &cell in &self.sampled_cells {
            deal(&of_cell(MARGIN_BINS + cell * CELL_BINS), &cells[cell], sums);
        }
    }

    /// Calls `with_cell` for every cell of the padded rows that lies before `end_bin`, with its bins' bands' values.
    #[inline(always)]
    pub fn spread<const N: usize>(
        &self,
        values: &[Lanes<N>],
        end_bin: usize,
        mut with_cell: impl FnMut(usize, [Cell; N]),
    ) {
        let cells = self.of_bins.as_chunks::<CELL_BINS>().0;
        for (cell, bands) in cells.iter().enumerate().take(end_bin / CELL_BINS) {
            let mut spread = [Cell::ZERO; N];
            for (index, spread) in spread.iter_mut().enumerate() {
                *spread = if cell < self.narrow_cells {
                    Cell::from_fn(|lane| values[usize::from(bands[lane])].0[index])
                } else {
                    Cell::splat(values[usize::from(bands[0])].0[index])
                };
            }
            with_cell(MARGIN_BINS + cell * CELL_BINS, spread);
        }
    }
}

/// Adds each bin's quantities to its band's. Inlined, it would keep its callers from using SIMD.
#[inline(never)]
fn deal(values: &[Cell; 8], bands: &[u16; CELL_BINS], sums: &mut [Lanes<8>]) {
    for (lane, &band) in bands.iter().enumerate() {
        sums[usize::from(band)] += Lanes::from_fn(|index| values[index].0[lane]);
    }
}

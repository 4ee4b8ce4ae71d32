//! Where each bin of the mix comes from, now and over the last bars.

use crate::Framing;
use crate::dsp::bearing::Bearing;
use crate::dsp::simd::vectorised;
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};
use crate::frame::Frame;

/// Above this, partials are too faint and too close to tell.
const HIGHEST_HZ: f32 = 4000.0;
/// The past is this many frames, this far apart: long enough for the harmony to have changed.
const SNAPSHOTS: usize = 16;
const SNAPSHOT_SECONDS: f32 = 0.2;

pub struct MixBearings {
    now: Vec<Bearing>,
    snapshots: Vec<Vec<Bearing>>,
    taken: usize,
    waited_seconds: f32,
    /// The snapshot that this frame is compared with.
    compared: Option<usize>,
}

impl MixBearings {
    pub fn new(framing: &Framing) -> Self {
        let cells = framing.cell_of(HIGHEST_HZ).min(framing.cells()) * (framing.channels - 1);
        let now = vec![Bearing::default(); cells * CELL_BINS];
        Self {
            snapshots: vec![now.clone(); SNAPSHOTS],
            now,
            taken: 0,
            waited_seconds: 0.0,
            compared: None,
        }
    }

    pub fn reset(&mut self) {
        (self.taken, self.waited_seconds, self.compared) = (0, 0.0, None);
    }

    /// `level` is the power of a strong partial.
    pub fn follow(&mut self, frame: &Frame, level: f32) {
        measure(&mut self.now, frame, level);
        self.waited_seconds += frame.framing.hop_seconds();
        if self.waited_seconds >= SNAPSHOT_SECONDS {
            self.snapshots[self.taken % SNAPSHOTS].copy_from_slice(&self.now);
            (self.taken, self.waited_seconds) = (self.taken + 1, 0.0);
        }
        self.compared = frame.number().checked_rem(self.taken.min(SNAPSHOTS));
    }

    /// Now and earlier. `None` in mono.
    #[inline(always)]
    pub fn at(&self, frequency_bins: f32) -> Option<[Bearing; 2]> {
        let bin = (frequency_bins + 0.5) as usize;
        let now = *self.now.get(bin)?;
        let earlier = self.compared.map(|index| self.snapshots[index][bin]);
        Some([now, earlier.unwrap_or_default()])
    }
}

vectorised! {
    fn measure(bearings: &mut [Bearing], frame: &Frame, level: f32) {
        for (cell, bearings) in bearings
            .as_chunks_mut::<CELL_BINS>()
            .0
            .iter_mut()
            .enumerate()
        {
            let first_bin = MARGIN_BINS + cell * CELL_BINS;
            let left = frame.spectrum.load::<CELL_BINS>(0, first_bin);
            let right = frame.spectrum.load::<CELL_BINS>(1, first_bin);
            let [tangents, sharpness] =
                Bearing::tangents([left.power(), right.power(), left.agreement(right)]);
            // A bin that one sound has to itself says the most.
            let weights = (Cell::load(&frame.padded_power, first_bin) / level).sqrt()
                * sharpness.squared().squared();
            for (lane, bearing) in bearings.iter_mut().enumerate() {
                (bearing.tangent, bearing.weight) = (tangents.0[lane], weights.0[lane]);
            }
        }
    }
}

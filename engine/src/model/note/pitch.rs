//! Pitch refinement. The guide is only a starting point: players are out by tens of cents.
//!
//! With the other notes held fixed, a grid search and then a parabola find the fundamental that best
//! fits the fourth root of the power spectrum. The root keeps one strong partial from deciding.

use super::lines::LineShapes;
use super::trajectory::Trajectory;
use crate::Framing;
use crate::dsp::framing::HOPS_PER_WINDOW;
use crate::dsp::simd::vectorised;
use crate::dsp::strip::{Around, Cell};
use crate::model::partials::{MAX_HARMONICS, Partials, harmonic_numbers};

/// Partials are modelled up to the limit of hearing, with room for the pitch to move.
const HIGHEST_PARTIAL_HZ: f32 = 20_000.0;
const PITCH_HEADROOM: f32 = 1.05;
/// Higher harmonics add cost, and little that the lower ones do not say.
const SEARCH_HARMONICS: usize = 12;
const MAX_CANDIDATES: usize = 11;
/// A parabola needs this many.
const FEWEST_CANDIDATES: usize = 3;
/// A move this large in one Studio hop costs as much as a strong partial that is missed, in the
/// attack and after it.
const ATTACK_MOVE_CENTS: f32 = 300.0;
const MOVE_CENTS: f32 = 110.0;
/// The same for being this far from the guide's pitch: under noise, and where even a quiet note is plain.
const STRAY_CENTS: f32 = 100.0;
const CLEAN_STRAY_CENTS: f32 = 170.0;
/// Any further, and the note would take over its neighbour a semitone away.
const FURTHEST_CENTS: f32 = 70.0;
const CENTS_PER_NEPER: f32 = 1200.0 / std::f32::consts::LN_2;

/// A row of candidates around the present pitch.
#[derive(Clone, Copy, PartialEq)]
pub struct Grid {
    step_cents: f32,
    candidates: usize,
}

impl Grid {
    /// Reaches as far as a wide vibrato goes in one hop.
    pub const COARSE: Self = Self {
        step_cents: 7.0,
        candidates: MAX_CANDIDATES,
    };
    /// Settles the pitch once the gains have been fitted.
    pub const FINE: Self = Self {
        step_cents: 2.5,
        candidates: FEWEST_CANDIDATES,
    };

    fn cents_at(self, candidate: f32) -> f32 {
        (candidate - (self.candidates / 2) as f32) * self.step_cents
    }
}

/// The padded rows that the search reads.
pub struct Evidence<'a> {
    pub power: &'a [f32],
    /// The modelled power of everything but the note.
    pub others: &'a [f32],
    /// The least that `others` can be, which rounding may have broken.
    pub floor: f32,
    /// The power of a strong partial in this mix.
    pub level: f32,
    pub is_clean: bool,
}

pub struct Pitch {
    /// How many partials are modelled, and each one's frequency over the fundamental's.
    count: usize,
    ratios: Partials,
    fundamental_bins: f32,
    /// In the last frame: as it was found, and as the guide gave it.
    previous_bins: f32,
    previous_nominal_bins: f32,
}

impl Pitch {
    pub fn new(trajectory: &Trajectory) -> Self {
        Self {
            count: MAX_HARMONICS,
            ratios: harmonic_numbers(),
            fundamental_bins: trajectory.nominal_bins,
            previous_bins: trajectory.nominal_bins,
            previous_nominal_bins: trajectory.nominal_bins,
        }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// 1 for each modelled partial, and 0 beyond them.
    #[inline(always)]
    pub fn modelled(&self) -> Partials {
        let count = self.count as f32;
        Partials::ramp().map(|index| if index < count { 1.0 } else { 0.0 })
    }

    #[inline(always)]
    pub fn ratios(&self) -> &Partials {
        &self.ratios
    }

    #[inline(always)]
    pub fn fundamental_bins(&self) -> f32 {
        self.fundamental_bins
    }

    #[inline(always)]
    pub fn frequencies_bins(&self) -> Partials {
        self.ratios * self.fundamental_bins
    }

    /// How far the fundamental turns between the last frame's centre and this one's.
    #[inline(always)]
    pub fn hop_turns(&self) -> f32 {
        0.5 * (self.fundamental_bins + self.previous_bins) / HOPS_PER_WINDOW as f32
    }

    /// How far it is above the pitch that was foretold.
    pub fn error_octaves(&self, trajectory: &Trajectory) -> f32 {
        (self.fundamental_bins / trajectory.nominal_bins).log2()
    }

    /// Moves with the guide from one frame to the next.
    pub fn advance(&mut self, from: &Trajectory, to: &Trajectory) {
        (self.previous_bins, self.previous_nominal_bins) =
            (self.fundamental_bins, from.nominal_bins);
        self.fundamental_bins *= to.nominal_bins / from.nominal_bins;
    }

    /// Models up to `most` of the partials at these ratios, as far as they can be heard.
    pub fn set_partials(
        &mut self,
        ratios: Partials,
        most: usize,
        trajectory: &Trajectory,
        framing: &Framing,
    ) {
        let highest_bins = (framing.bins() as f32 - 2.0).min(HIGHEST_PARTIAL_HZ / framing.bin_hz());
        let highest_ratio = highest_bins / (PITCH_HEADROOM * trajectory.nominal_bins);
        let audible = ratios.0.iter().take_while(|&&ratio| ratio < highest_ratio);
        (self.count, self.ratios) = (audible.count().min(most), ratios);
    }

    /// `powers` are those of the note's partials.
    pub fn refine(
        &mut self,
        grid: Grid,
        powers: Partials,
        trajectory: &Trajectory,
        evidence: &Evidence<'_>,
        framing: &Framing,
    ) {
        let nominal_bins = trajectory.nominal_bins;
        let strayed_cents = CENTS_PER_NEPER * (self.fundamental_bins / nominal_bins).ln();
        let before_cents = CENTS_PER_NEPER * (self.previous_bins / self.previous_nominal_bins).ln();
        let tuning_cents = 100.0 * trajectory.detune_semitones;
        let move_cents = MOVE_CENTS + (ATTACK_MOVE_CENTS - MOVE_CENTS) * trajectory.youth;
        let stray_cents = if evidence.is_clean {
            CLEAN_STRAY_CENTS
        } else {
            STRAY_CENTS
        };
        // A short window tells pitches apart less sharply, so the guide must weigh less against it.
        let stray_cents = stray_cents / framing.pace().sqrt();

        let best_cents = |grid: Grid| {
            let mut costs = misfits(self, trajectory.sweep_bins, powers, grid, evidence, framing);
            let costs = &mut costs[..grid.candidates];
            for (candidate, cost) in costs.iter_mut().enumerate() {
                let cents = strayed_cents + grid.cents_at(candidate as f32);
                *cost = *cost / evidence.level.sqrt()
                    + ((cents - before_cents) / move_cents).powi(2)
                    + (cents / stray_cents).powi(2);
            }
            grid.cents_at(lowest(costs))
        };
        // Most notes have hardly moved, which the middle of the grid is enough to show.
        let middle = Grid {
            candidates: grid.candidates.min(FEWEST_CANDIDATES),
            ..grid
        };
        let mut moved_cents = best_cents(middle);
        if middle.candidates < grid.candidates && moved_cents.abs() >= -middle.cents_at(0.0) {
            moved_cents = best_cents(grid);
        }
        let cents = (strayed_cents + moved_cents).clamp(
            -FURTHEST_CENTS - tuning_cents,
            FURTHEST_CENTS - tuning_cents,
        );
        if cents.is_finite() {
            self.fundamental_bins = nominal_bins * (cents / CENTS_PER_NEPER).exp();
        }
    }
}

vectorised! {
    /// How much worse the model fits with the note at each pitch than without it.
    fn misfits(
        pitch: &Pitch,
        sweep_bins: f32,
        powers: Partials,
        grid: Grid,
        evidence: &Evidence<'_>,
        framing: &Framing,
    ) -> [f32; MAX_CANDIDATES] {
        let shapes = LineShapes::new(pitch.ratios, sweep_bins, framing);
        let mut fundamentals_bins = [0.0; MAX_CANDIDATES];
        for (candidate, bins) in fundamentals_bins.iter_mut().enumerate() {
            *bins =
                pitch.fundamental_bins * (1.0 + grid.cents_at(candidate as f32) / CENTS_PER_NEPER);
        }
        let mut sums = [Cell::ZERO; MAX_CANDIDATES];
        for partial in 0..pitch.count.min(SEARCH_HARMONICS) {
            // Neighbouring candidates mostly share their bins, and so their roots.
            let (mut loaded_bin, mut others, mut observed, mut without) =
                (usize::MAX, Cell::ZERO, Cell::ZERO, Cell::ZERO);
            for (sum, bins) in sums.iter_mut().zip(fundamentals_bins).take(grid.candidates) {
                let Around {
                    first_bin,
                    offsets_bins,
                } = Around::new(bins * pitch.ratios.0[partial]);
                if first_bin != loaded_bin {
                    loaded_bin = first_bin;
                    others =
                        Cell::load(evidence.others, first_bin).max(Cell::splat(evidence.floor));
                    observed = Cell::load(evidence.power, first_bin).sqrt().sqrt();
                    without = (observed - others.sqrt().sqrt()).squared();
                }
                let own = shapes.line(partial, offsets_bins) * powers.0[partial];
                *sum += (observed - (others + own).sqrt().sqrt()).squared() - without;
            }
        }
        sums.map(Cell::sum)
    }
}

/// The fractional index of the minimum.
fn lowest(costs: &[f32]) -> f32 {
    let best = (0..costs.len())
        .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        .unwrap_or(0);
    match costs.get(best.wrapping_sub(1)..best + 2) {
        Some(&[before, here, after]) if before + after > 2.0 * here => {
            best as f32 + 0.5 * (before - after) / (before - 2.0 * here + after)
        }
        _ => best as f32,
    }
}

#[cfg(test)]
mod tests {
    use super::lowest;

    #[test]
    fn the_minimum_is_found_between_candidates_and_at_the_ends() {
        let parabola = [0.0f32, 1.0, 2.0, 3.0].map(|index| (index - 1.3).powi(2));
        assert!((lowest(&parabola) - 1.3).abs() < 1e-5);
        assert_eq!(lowest(&[1.0, 2.0, 3.0]), 0.0);
        assert_eq!(lowest(&[3.0, 2.0, 1.0]), 2.0);
    }
}

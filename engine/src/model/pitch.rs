//! Pitch refinement. The guide is only a starting point: players are out by tens of cents.
//!
//! With the other notes held fixed, a grid search and then a parabola find the fundamental that best
//! fits the fourth root of the power spectrum. The root keeps one strong partial from deciding.

use super::note::{Note, line_shape};
use crate::Framing;
use crate::simd::Lanes;
use crate::strip::{Around, CELL_BINS};

/// Higher harmonics add cost, and little that the lower ones do not say.
const SEARCH_HARMONICS: f32 = 16.0;
const MAX_CANDIDATES: usize = 13;
const YOUNG_SECONDS: f32 = 0.045;
const YOUNG_STEP_CENTS: f32 = 5.5;
const COARSE_STEP_CENTS: f32 = 6.2;
const FINE_STEP_CENTS: f32 = 1.5;
const YOUNG_MOVE_CENTS: f32 = 210.0;
const MOVE_CENTS: f32 = 120.0;
const STRAY_CENTS: f32 = 110.0;
const FURTHEST_CENTS: f32 = 80.0;
const CENTS_PER_NEPER: f32 = 1200.0 / std::f32::consts::LN_2;

#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    Coarse,
    Fine,
}

/// The padded rows that the search reads.
pub struct Evidence<'a> {
    /// The fourth root of the frame's power.
    pub root_power: &'a [f32],
    /// The modelled power of everything but the note.
    pub others: &'a [f32],
    pub guard: &'a [f32],
    /// The power of a strong partial in this mix.
    pub level: f32,
}

/// `start_bins` is where the note would be if it had only followed the guide since the last frame.
#[inline(always)]
pub fn refine(
    note: &mut Note,
    start_bins: f32,
    search: Search,
    evidence: &Evidence<'_>,
    _framing: &Framing,
) {
    let young = note.age_seconds < YOUNG_SECONDS;
    let (step_cents, count) = match search {
        Search::Coarse if young => (YOUNG_STEP_CENTS, MAX_CANDIDATES),
        Search::Coarse => (COARSE_STEP_CENTS, MAX_CANDIDATES),
        Search::Fine => (FINE_STEP_CENTS, 5),
    };
    let move_cents = if young { YOUNG_MOVE_CENTS } else { MOVE_CENTS };
    let moved_cents = CENTS_PER_NEPER * (note.fundamental_bins / start_bins).ln();
    let strayed_cents = CENTS_PER_NEPER * (note.fundamental_bins / note.nominal_bins).ln();
    let cents_at = |candidate: f32| (candidate - (count / 2) as f32) * step_cents;

    let mut costs = [0.0; MAX_CANDIDATES];
    for (candidate, cost) in costs[..count].iter_mut().enumerate() {
        let cents = cents_at(candidate as f32);
        let fundamental_bins = note.fundamental_bins * (cents / CENTS_PER_NEPER).exp();
        *cost = misfit(note, fundamental_bins, evidence) / evidence.level.sqrt()
            + ((moved_cents + cents) / move_cents).powi(2)
            + ((strayed_cents + cents) / STRAY_CENTS).powi(2);
    }
    let cents =
        (strayed_cents + cents_at(lowest(&costs[..count]))).clamp(-FURTHEST_CENTS, FURTHEST_CENTS);
    if cents.is_finite() {
        note.fundamental_bins = note.nominal_bins * (cents / CENTS_PER_NEPER).exp();
    }
}

/// How much worse the model fits with the note at this pitch than without it.
#[inline(always)]
fn misfit(note: &Note, fundamental_bins: f32, evidence: &Evidence<'_>) -> f32 {
    let mut sum = Lanes::<CELL_BINS>::ZERO;
    for partial in note.partials.iter().take(SEARCH_HARMONICS as usize) {
        let Around {
            first_bin,
            offsets_bins,
        } = Around::new(fundamental_bins * partial.ratio);
        let observed = Lanes::load(evidence.root_power, first_bin);
        let others =
            Lanes::load(evidence.others, first_bin).max(Lanes::load(evidence.guard, first_bin));
        let own = line_shape(offsets_bins, partial.ratio, note.sweep_bins, note.widening)
            * (note.gain * partial.template).powi(2);
        sum += (observed - (others + own).sqrt().sqrt()).squared()
            - (observed - others.sqrt().sqrt()).squared();
    }
    sum.sum()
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

//! Focus: who gets the bands that the part shares with the rest. A band that is all one's stays so.

use super::split::{Gains, Powers};
use crate::dsp::simd::Lanes;

/// `focus` runs from -1, for more of the part, to 1, for less bleed.
pub fn focused(gains: Gains, powers: &Powers, focus: f32) -> Gains {
    let left_out = Lanes::splat(1.0) - gains;
    let taken = (gains.squared() * powers.pieces).sum();
    let share = taken / (taken + (left_out.squared() * powers.pieces).sum() + f32::MIN_POSITIVE);
    if focus > 0.0 {
        gains * share.powf(focus)
    } else {
        gains + left_out * (-focus * share.sqrt())
    }
}

//! The direction from which one bin or band comes, going by its level in the two channels.

use std::f32::consts::FRAC_PI_4;

use super::simd::Lanes;

/// The steps of a table over all directions. It reaches a little past both loudspeakers.
pub const BEARINGS: usize = 32;
const CENTRE_STEP: f32 = 16.0;
const STEPS_PER_TANGENT: f32 = 13.0;
/// Other sound in a bin moves its direction by up to about this many steps.
const SPREAD_STEPS: f32 = 3.0;
/// A peak under this is rounding.
const LEAST_PEAK: f32 = 1e-4;

#[derive(Clone, Copy, Default)]
pub struct Bearing {
    /// Of its angle from the centre: -1 is the left loudspeaker, and 1 the right.
    pub tangent: f32,
    pub weight: f32,
}

impl Bearing {
    /// From the powers of the two channels and their inner product: the tangents of the main
    /// directions, and from 0 to 1 how much of each power comes from there alone.
    #[inline(always)]
    pub fn tangents<const N: usize>([left, right, cross]: [Lanes<N>; 3]) -> [Lanes<N>; 2] {
        let inverse_power = (left + right + f32::MIN_POSITIVE).recip();
        let (cosine, sine) = (cross * 2.0 * inverse_power, (right - left) * inverse_power);
        let sharpness = (cosine.squared() + sine.squared()).sqrt();
        [sine / (sharpness + cosine + f32::EPSILON), sharpness]
    }

    pub fn tangent_of(pan: f32) -> f32 {
        (pan * FRAC_PI_4).tan()
    }

    /// What a table holds for a direction, or 0 for one that is past its ends.
    #[inline(always)]
    pub fn look_up(table: &Lanes<BEARINGS>, tangent: f32) -> f32 {
        let step = (step_of(tangent) + 1.5) as u32 as usize;
        table.0.get(step.wrapping_sub(1)).copied().unwrap_or(0.0)
    }

    /// Its weight, spread over the steps around it.
    #[inline(always)]
    pub fn spread(self) -> Lanes<BEARINGS> {
        let distances = (Lanes::ramp() - step_of(self.tangent)) / SPREAD_STEPS;
        let heights = (Lanes::splat(1.0) - distances.squared()).max(Lanes::ZERO);
        heights.squared() * self.weight
    }

    /// The pan at which a table is highest, from a parabola through that step and its neighbours.
    pub fn pan_of_peak(table: Lanes<BEARINGS>) -> Option<f32> {
        let steps = table.0.array_windows().zip(1..);
        let (&[below, peak, above], step) = steps.max_by(|a, b| a.0[1].total_cmp(&b.0[1]))?;
        let offset = 0.5 * (above - below) / (2.0 * peak - below - above).max(f32::EPSILON);
        let tangent = (step as f32 + offset.clamp(-0.5, 0.5) - CENTRE_STEP) / STEPS_PER_TANGENT;
        (peak > LEAST_PEAK && tangent.is_finite())
            .then(|| (tangent.atan() / FRAC_PI_4).clamp(-1.0, 1.0))
    }
}

#[inline(always)]
fn step_of(tangent: f32) -> f32 {
    CENTRE_STEP + STEPS_PER_TANGENT * tangent
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panned_sound_is_found_at_its_pan() {
        for pan in [-1.0f32, -0.5, 0.0, 0.13, 0.8, 1.0] {
            let (right, left) = ((pan + 1.0) * FRAC_PI_4).sin_cos();
            let products = [left * left, right * right, left * right].map(Lanes::<1>::splat);
            let [tangent, weight] = Bearing::tangents(products).map(|lanes| lanes.0[0]);
            let found = Bearing::pan_of_peak(Bearing { tangent, weight }.spread()).unwrap();
            assert!(
                (found - pan).abs() < 0.01 && weight > 0.999,
                "{pan} {found}"
            );
        }
    }
}

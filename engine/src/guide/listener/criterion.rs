//! The information criterion that decides how many notes there are, and in which octaves.
//!
//! A note's *evidence* is the log-likelihood that the refitted mixture gains by it, less a penalty
//! for its parameters. The octave below a note pays for its empty harmonics, and the octave above
//! gains nothing that the note does not explain already, so one test settles count and octave.

use super::comb::Comb;
use super::peaks::Peaks;
use crate::dsp::units::hz_to_semitones;

/// What a note's parameters cost, in the units of the peaks' masses.
const NOTE_PENALTY: f32 = 0.38;
/// A very low comb fits any peaks, and a very high one needs only two. So they pay more, by the
/// octave outside these keys.
const PLAIN_LOW_KEY: f32 = 48.0;
const PLAIN_HIGH_KEY: f32 = 66.0;
const PENALTY_PER_OCTAVE: f32 = 0.6;
/// A chord's common root explains all its partials, but has no fundamental. It pays up to this
/// much when the fundamental has less than this share of the highest weight.
const NO_FUNDAMENTAL_PENALTY: f32 = 1.0;
const LEAST_FUNDAMENTAL_SHARE: f32 = 0.3;
/// Masses are compressed, which makes too little of a note whose power is nearly all in its
/// fundamental. It is let off this much for each unit of the fundamental's mass above a strong one's.
const STRONG_FUNDAMENTAL_MASS: f32 = 0.7;
const STRONG_FUNDAMENTAL_REBATE: f32 = 0.8;
/// Some comb fits any noise. A note pays this much for each unit of the floor's mass above music's.
const QUIET_FLOOR_MASS: f32 = 0.1;
const NOISE_PENALTY: f32 = 10.0;
/// Beside a given part, a missed note leaks into it, which costs more than an invented one.
const GUIDED_REBATE: f32 = 0.12;

pub fn penalty(comb: &Comb, peaks: &Peaks, is_guided: bool) -> f32 {
    let semitones = hz_to_semitones(comb.hz);
    let outside = (semitones - semitones.clamp(PLAIN_LOW_KEY, PLAIN_HIGH_KEY)).abs();
    let lacking = (1.0 - comb.fundamental_share(peaks) / LEAST_FUNDAMENTAL_SHARE).max(0.0);
    let strength = (comb.fundamental_mass(peaks) - STRONG_FUNDAMENTAL_MASS).max(0.0);
    let noise = NOISE_PENALTY * (peaks.mean_floor - QUIET_FLOOR_MASS).max(0.0);
    let rebate = STRONG_FUNDAMENTAL_REBATE * strength + GUIDED_REBATE * f32::from(is_guided);
    let unlikeliness = PENALTY_PER_OCTAVE * outside / 12.0 + NO_FUNDAMENTAL_PENALTY * lacking;
    NOTE_PENALTY + unlikeliness + noise - rebate
}

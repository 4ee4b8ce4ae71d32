//! Doubts a bass in a band more than the network does.
//!
//! Real guitars and keys play a bass's notes with it far more than those of training, so the network
//! takes too much. Training on such doubling cost the guitars more than it gave the basses.

use super::combs::Combs;
use crate::dsp::simd::Lanes;
use crate::model::PartFeatures;

/// For the estimate and the remainder, along the axis and across it.
const LOGITS: Lanes<8> = Lanes([-1.0, -2.0, -1.0, -2.0, 0.0, 0.0, 0.0, 0.0]);
/// From 440 Hz: a line is a bass from 155 Hz down, and wholly so half an octave lower.
const HIGHEST_OCTAVES: f32 = -1.5;
const RAMP_OCTAVES: f32 = 0.5;
/// Two notes of a line overlap by less than this.
const LINE_POLYPHONY: f32 = 1.5;

/// What to add to the network's logits. `noise` runs from 0 to 1, for a mix with drums.
pub fn logits(combs: &Combs, part: &PartFeatures, noise: f32) -> Lanes<8> {
    let lowness = ((HIGHEST_OCTAVES - combs.lowest_octaves()) / RAMP_OCTAVES).clamp(0.0, 1.0);
    let is_line = f32::from(combs.polyphony() < LINE_POLYPHONY);
    LOGITS * (lowness * is_line * noise * (1.0 - part.singing))
}

//! Leaves the kick drum in the mix, as far as it lies under the part's lowest note.
//!
//! A kick mostly falls on a bass note's attack, and neither the filter nor the network can tell it
//! from the thump of that string.

/// Of 440 Hz: a kick's body lies under 130 Hz.
const HIGHEST_OCTAVES: f32 = -1.75;
/// A fundamental spreads about this far down.
const MARGIN_OCTAVES: f32 = 0.2;
/// With less of a backing than this, the part may be alone, and the thump its own.
const FULL_BACKING: f32 = 0.2;

/// How much of the kick's bands is left to it, from 0 to 1.
pub fn spared_share(backing: f32) -> f32 {
    (backing / FULL_BACKING).min(1.0)
}

/// The share of a band that a part may have.
#[inline(always)]
pub fn allowed_share(band_octaves: f32, lowest_note_octaves: f32, spared: f32) -> f32 {
    let is_kicks = band_octaves < HIGHEST_OCTAVES.min(lowest_note_octaves - MARGIN_OCTAVES);
    1.0 - spared * f32::from(is_kicks)
}

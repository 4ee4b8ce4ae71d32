//! What the model knows of a part as a whole, as evidence for the weighting.

use super::placement::Bearings;

#[derive(Clone, Copy)]
pub struct PartFeatures {
    /// From 0 to 1.
    pub singing: f32,
    pub heard_seconds: f32,
    /// Where it was found, and the evidence for each bearing.
    pub pan: Option<f32>,
    pub contrast: Bearings,
    /// It has long been found to one side.
    pub is_set_apart: bool,
    /// Since its last note-off; 0 while a note is held.
    pub rested_seconds: f32,
    /// Until its next note, if that was announced.
    pub ahead_seconds: Option<f32>,
}

//! What one frame's search for notes works on.

use super::given::GivenNotes;
use super::peaks::Peaks;

pub struct Input<'a> {
    pub peaks: &'a Peaks,
    pub given: &'a GivenNotes,
    /// The hop around the frame's centre, which the frame speaks for.
    pub start_sample: i64,
    pub end_sample: i64,
    /// Whether the notes that are heard are to be cued.
    pub is_needed: bool,
}

//! What the guide hands to the model: the notes that sound in one frame.

use arrayvec::ArrayVec;

use crate::{MAX_NOTES, NoteId, Part};

/// A cue's pitch is sampled at every eighth of the window, both ends included: enough for vibrato.
pub const CONTOUR_POINTS: usize = 9;
/// Mezzo forte, for notes that have no velocity. The model measures their level itself.
pub const PLAIN_VELOCITY: f32 = 0.63;

/// One note in one frame.
///
/// A note is cued, under the same id, from the first frame whose window holds its onset until its
/// offset has passed the window's centre. The model lets it ring on from there. A note that is no
/// longer cued and has no offset ends at that frame's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cue {
    pub id: NoteId,
    /// `None` sends the note to the rest. A heard note may change its part from frame to frame.
    pub part: Option<Part>,
    /// The key that sounds, after transposition.
    pub key: u8,
    /// Fractional keys at A = 440 Hz, with bend, tuning and transposition applied. Before the onset
    /// and after the offset it holds the nearest value.
    pub contour_semitones: [f32; CONTOUR_POINTS],
    /// On the input's clock, with the guide delay applied.
    pub onset_sample: i64,
    /// When the key and the pedals let go of it, once that is known.
    pub offset_sample: Option<i64>,
    /// From 0 to 1.
    pub velocity: f32,
}

impl Cue {
    /// The pitch at the frame's centre.
    pub fn semitones(&self) -> f32 {
        self.contour_semitones[CONTOUR_POINTS / 2]
    }
}

/// The cues of one frame.
#[derive(Default)]
pub struct Cues {
    pub notes: ArrayVec<Cue, MAX_NOTES>,
    /// Some notes did not fit and were left out.
    pub overflowed: bool,
    /// How soon each part's next note begins, if that was announced. By [`Part::index`].
    pub ahead_seconds: [Option<f32>; Part::COUNT],
}

impl Cues {
    pub fn push(&mut self, cue: Cue) {
        self.overflowed |= self.notes.try_push(cue).is_err();
    }

    pub fn clear(&mut self) {
        self.notes.clear();
        self.overflowed = false;
        self.ahead_seconds = Default::default();
    }
}

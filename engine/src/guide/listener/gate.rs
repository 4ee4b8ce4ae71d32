//! Lets heard notes through to the model only if the guide leaves an instrument out.
//!
//! With every part given, all that is heard beside them is their own early attacks and late tails,
//! and modelling those as other notes would send them to the rest. So heard notes are cued only
//! while, lately, lasting notes have been heard that the guide knows nothing of, or most of the
//! sound has been unexplained.

use crate::Framing;

/// How long the share of frames with such a note is averaged over.
const MEMORY_SECONDS: f32 = 2.0;
/// One missing part is heard in most frames, and a complete guide leaves something in a few.
const OPEN_SHARE: f32 = 0.25;
/// Most guides are incomplete, so at the start a few such frames are enough.
const STARTING_SHARE: f32 = 0.2;
/// Several such notes count for more, up to this many, so that a band's entry is noticed sooner.
const MOST_UNACCOUNTED: f32 = 3.0;
/// A dense backing may hold no lasting note, but leaves this share of the sound unexplained.
const DENSE_SHARE: f32 = 0.65;
/// One part is seldom the whole mix, so while no other has played the gate is open for this long.
const TRIAL_SECONDS: f32 = 2.5;
/// Unless this much has been heard before it: then the others' notes are known already.
const INTRODUCTION_SECONDS: f32 = 0.5;

pub struct Gate {
    share: f32,
    step: f32,
    hop_seconds: f32,
    counted_seconds: f32,
    introduction_seconds: f32,
}

impl Gate {
    pub fn new(framing: &Framing) -> Self {
        Self {
            share: STARTING_SHARE,
            step: framing.smoothing(MEMORY_SECONDS),
            hop_seconds: framing.hop_seconds(),
            counted_seconds: 0.0,
            introduction_seconds: 0.0,
        }
    }

    pub fn reset(&mut self) {
        (self.share, self.counted_seconds) = (STARTING_SHARE, 0.0);
        self.introduction_seconds = 0.0;
    }

    /// Counts one frame in which given notes sound.
    pub fn count(&mut self, unaccounted: usize, unexplained_share: f32) {
        let unaccounted = unaccounted + usize::from(unexplained_share > DENSE_SHARE);
        // Stopping short of 0 keeps the share clear of the denormals.
        let target = (unaccounted as f32).clamp(f32::EPSILON, MOST_UNACCOUNTED);
        self.share += (target - self.share) * self.step;
        self.counted_seconds = (self.counted_seconds + self.hop_seconds).min(TRIAL_SECONDS);
    }

    /// Counts one frame of sound before the first given note.
    pub fn wait(&mut self) {
        self.introduction_seconds =
            (self.introduction_seconds + self.hop_seconds).min(INTRODUCTION_SECONDS);
    }

    pub fn is_open(&self, has_one_part: bool) -> bool {
        let is_new = self.counted_seconds < TRIAL_SECONDS
            && self.introduction_seconds < INTRODUCTION_SECONDS;
        self.share > OPEN_SHARE || has_one_part && is_new
    }
}

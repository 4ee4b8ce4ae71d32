//! Whether a part's guide is that of some other music, or of another time in it.

use arrayvec::ArrayVec;

use crate::{Framing, MAX_NOTES, Part};

/// A guide does not match when this share of its notes has been absent for about this long.
const MISMATCH_SHARE: f32 = 0.5;
const MISMATCH_SECONDS: f32 = 4.0;
/// A part is judged by what it has played so far, once that fills this share of the memory.
const LEAST_FILLED_SHARE: f32 = 0.5;
/// Notes this close share one sound, of which either may get little.
const UNISON_SEMITONES: f32 = 0.5;

/// A given note in one frame.
pub struct Judged {
    pub part: Part,
    pub semitones: f32,
    pub presence: f32,
}

#[derive(Default)]
pub struct Mismatch {
    absent_shares: [f32; Part::COUNT],
    filled_shares: [f32; Part::COUNT],
}

impl Mismatch {
    /// By [`Part::index`].
    pub fn parts(&self) -> [bool; Part::COUNT] {
        std::array::from_fn(|part| {
            let filled_share = self.filled_shares[part].max(LEAST_FILLED_SHARE);
            self.absent_shares[part] > MISMATCH_SHARE * filled_share
        })
    }

    pub fn learn(&mut self, notes: impl Iterator<Item = Judged>, framing: &Framing) {
        let notes = ArrayVec::<_, MAX_NOTES>::from_iter(notes.take(MAX_NOTES));
        let mut sums = [(0.0, 0.0); Part::COUNT];
        for note in &notes {
            let unisons = notes
                .iter()
                .filter(|it| (it.semitones - note.semitones).abs() < UNISON_SEMITONES);
            let (given, absent) = &mut sums[note.part.index()];
            *given += 1.0;
            *absent += 1.0 - unisons.map(|it| it.presence).sum::<f32>().min(1.0);
        }
        let smoothing = framing.smoothing(MISMATCH_SECONDS);
        let shares = self.absent_shares.iter_mut().zip(&mut self.filled_shares);
        for ((share, filled), (given, absent)) in shares.zip(sums) {
            if given > 0.0 && f32::is_finite(absent) {
                *share += (absent / given - *share) * smoothing;
                *filled += (1.0 - *filled) * smoothing;
            }
        }
    }
}

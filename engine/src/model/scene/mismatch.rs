//! Whether the guide is that of some other music, or of another time in it.

use crate::Framing;

/// The guide does not match when this share of its notes has been absent for about this long.
const MISMATCH_SHARE: f32 = 0.2;
const MISMATCH_SECONDS: f32 = 2.0;

#[derive(Default)]
pub struct Mismatch {
    absent_share: f32,
}

impl Mismatch {
    pub fn is_likely(&self) -> bool {
        self.absent_share > MISMATCH_SHARE
    }

    /// Takes the presence of each given note that was judged in this frame.
    pub fn learn(&mut self, presences: impl Iterator<Item = f32>, framing: &Framing) {
        let (mut given, mut absent) = (0.0, 0.0);
        for presence in presences {
            given += 1.0;
            absent += 1.0 - presence;
        }
        if given > 0.0 && f32::is_finite(absent) {
            self.absent_share +=
                (absent / given - self.absent_share) * framing.smoothing(MISMATCH_SECONDS);
        }
    }
}

//! Each part's waveform for each key, merged from the notes that it has played.
//!
//! How far a note departs from its key's waveform is learned too. For a bowed string that is so far
//! that the memory counts for little.

use super::numbers::numbers;
use crate::model::waveform::{Harmonics, Waveform};

/// The share of its power by which a partial is first expected to differ from note to note, and
/// how far each note moves that expectation.
const FIRST_DEVIATION: f32 = 0.07;
const DEVIATION_STEP: f32 = 0.2;
/// From a sampler that repeats itself to notes that have nothing in common.
const LEAST_DEVIATION: f32 = 0.001;
const MOST_DEVIATION: f32 = 2.0;
/// Even a weak partial deviates as one with this share of the note's power.
const WEAKEST_SHARE: f32 = 0.015;
/// The measured deviation includes the errors of measuring, so only this share of it is expected.
const RECALLED_DEVIATION_SHARE: f32 = 0.3;
/// A key's waveform drifts by this share of a deviation from one note to the next.
const DRIFT: f32 = 0.13;
/// After this many notes on a key, only clean partials move its waveform. Overlapped ones mostly
/// repeat what was recalled, and would creep without end.
const FULL_NOTES: f32 = 8.0;
/// What a note says of its waveform partly echoes what was recalled, so it is trusted this much less.
const ECHO_MARGIN: f32 = 2.0;

/// The share of a partial's power by which one note differs from its key's waveform.
#[derive(Clone, Copy)]
pub struct Deviation {
    share: f32,
}

numbers!(Deviation: share);

impl Deviation {
    pub const TYPICAL: Self = Self {
        share: FIRST_DEVIATION,
    };
}

/// At the level of its last note. It is scaled to each note that recalls it.
#[derive(Clone, Copy)]
pub struct KeyWaveform {
    waveform: Waveform,
    notes: f32,
}

numbers!(KeyWaveform: waveform, notes);

impl KeyWaveform {
    pub const UNKNOWN: Self = Self {
        waveform: Waveform::ZERO,
        notes: 0.0,
    };

    /// Lets overlapped partials move it again.
    pub fn loosen(&mut self) {
        self.notes = self.notes.min(1.0);
    }

    fn known(&self) -> Option<Waveform> {
        (self.notes > 0.0).then_some(self.waveform)
    }

    /// What each partial's deviation is a share of.
    fn scale(waveform: &Waveform) -> Harmonics {
        let power = waveform.power() + waveform.variance;
        power + WEAKEST_SHARE * power.sum()
    }

    /// What to expect of the next note on this key.
    pub fn recall(&self, deviation: Deviation) -> Option<Waveform> {
        let mut waveform = self.known()?;
        waveform.variance += Self::scale(&waveform) * (RECALLED_DEVIATION_SHARE * deviation.share);
        Some(waveform)
    }

    /// Takes a note's mean waveform, and how clear of other notes each harmonic was.
    pub fn learn(&mut self, usual: &mut Deviation, mut seen: Waveform, cleanness: Harmonics) {
        let power = (seen.power() + seen.variance).sum();
        if !power.is_normal() {
            return;
        }
        seen.variance = seen.variance * ECHO_MARGIN;
        let own_deviation = Self::scale(&seen) * usual.share;
        let mut merged = Waveform {
            variance: seen.variance + own_deviation,
            ..seen
        };
        if let Some(known) = self
            .known()
            .and_then(|known| known.aligned_with(&merged, power))
        {
            let weight = own_deviation / (merged.variance + known.variance);
            let weight = weight.squared() * seen.power();
            let deviation =
                (known.distance(&seen) / Self::scale(&seen) * weight).sum() / weight.sum();
            if deviation.is_normal() {
                usual.share *= (deviation.clamp(LEAST_DEVIATION, MOST_DEVIATION) / usual.share)
                    .powf(DEVIATION_STEP);
            }
            let known_variance = known.variance + own_deviation * DRIFT;
            let room = (1.0 - self.notes / FULL_NOTES).max(0.0);
            let openness = cleanness.max(Harmonics::splat(room));
            let share = Harmonics::splat(1.0)
                - openness * known_variance / (merged.variance + known_variance);
            merged.approach(&known, share);
            merged.variance = (known.variance + own_deviation * DRIFT * openness) * share;
        }
        (self.waveform, self.notes) = (merged, (self.notes + 1.0).min(FULL_NOTES));
    }
}

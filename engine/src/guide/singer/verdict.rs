//! Whether a part is sung, and whether it is worth the work of asking.

use crate::frame::CLEAN_NOISINESS;

/// An instrument that is taken for a voice loses more than a voice that is found a little late.
const SUNG_LOGIT: f32 = 2.5;
const STILL_SUNG_LOGIT: f32 = 0.5;
/// It loses the most in a clean mix, where the filter follows it exactly. There both are this much higher.
const CLEAN_MIX_LOGIT: f32 = 3.0;
/// A mix is clean if it has been so for a phrase.
const CLEANNESS_SECONDS: f32 = 1.0;
/// A part that has kept to its notes for this long is an instrument, and is left for this long
/// before it is tried again. The trial runs faster by the log odds against a voice.
const TRIAL_SECONDS: f32 = 3.0;
const PAUSE_SECONDS: f32 = 12.0;

#[derive(Default)]
pub struct Verdict {
    /// Through a trial, and on through the pause.
    unsung_seconds: f32,
    cleanness: f32,
    judged_seconds: f32,
}

impl Verdict {
    pub fn is_open(&self) -> bool {
        self.unsung_seconds < TRIAL_SECONDS
    }

    /// Lets time pass in which the part plays a line.
    pub fn wait(&mut self, seconds: f32) {
        self.unsung_seconds = (self.unsung_seconds + seconds) % (TRIAL_SECONDS + PAUSE_SECONDS);
    }

    /// Takes the network's log odds for a voice over a step of `seconds`, and says whether it is one.
    pub fn judge(&mut self, logit: f32, was_sung: bool, noisiness: f32, seconds: f32) -> bool {
        self.judged_seconds = (self.judged_seconds + seconds).min(CLEANNESS_SECONDS);
        let is_clean = f32::from(noisiness < CLEAN_NOISINESS);
        self.cleanness +=
            (is_clean + f32::EPSILON - self.cleanness) * seconds / self.judged_seconds;
        let least_logit = if was_sung {
            STILL_SUNG_LOGIT
        } else {
            SUNG_LOGIT
        };
        let is_sung = logit > least_logit + CLEAN_MIX_LOGIT * self.cleanness.powi(2);
        self.unsung_seconds = if is_sung {
            0.0
        } else {
            (self.unsung_seconds + seconds * (-logit).max(0.0)).min(TRIAL_SECONDS)
        };
        is_sung
    }
}

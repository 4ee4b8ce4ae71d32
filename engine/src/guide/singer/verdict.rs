//! Whether a part strays from its plain notes, and whether it is worth the work of asking.

/// An instrument that is taken for a voice loses more than a voice that is found a little late.
const SUNG_LOGIT: f32 = 3.5;
const STILL_SUNG_LOGIT: f32 = 1.0;
/// It loses the most in a clean mix, where the filter follows it exactly. There both are this much higher.
const CLEAN_MIX_LOGIT: f32 = 6.0;
/// A part that has kept to its notes for this long is an instrument, and is left for this long
/// before it is tried again. The trial runs faster by the log odds against a voice.
const TRIAL_SECONDS: f32 = 3.0;
const PAUSE_SECONDS: f32 = 12.0;

#[derive(Default)]
pub struct Verdict {
    /// Through a trial, and on through the pause.
    unsung_seconds: f32,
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
    pub fn judge(&mut self, logit: f32, was_sung: bool, noise: f32, seconds: f32) -> bool {
        let least_logit = if was_sung {
            STILL_SUNG_LOGIT
        } else {
            SUNG_LOGIT
        };
        let is_sung = logit > least_logit + CLEAN_MIX_LOGIT * (1.0 - noise);
        self.unsung_seconds = if is_sung {
            0.0
        } else {
            (self.unsung_seconds + seconds * (-logit).max(0.0)).min(TRIAL_SECONDS)
        };
        is_sung
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEP_SECONDS: f32 = 0.02;

    fn trial_seconds(logit: f32) -> f32 {
        let (mut verdict, mut seconds) = (Verdict::default(), 0.0);
        while verdict.is_open() {
            assert!(!verdict.judge(logit, false, 0.0, STEP_SECONDS));
            verdict.wait(STEP_SECONDS);
            seconds += STEP_SECONDS;
        }
        seconds
    }

    #[test]
    fn a_clear_instrument_has_a_shorter_trial_than_a_doubtful_one() {
        assert!(trial_seconds(-8.0) < 0.5);
        assert!(trial_seconds(1.0) > 2.9);
    }

    #[test]
    fn a_wide_vibrato_is_no_voice_in_a_clean_mix_but_a_clear_voice_is() {
        let is_sung = |logit, noise| Verdict::default().judge(logit, false, noise, STEP_SECONDS);
        assert!(is_sung(4.5, 1.0));
        assert!(!is_sung(4.5, 0.0));
        assert!(is_sung(10.0, 0.0));
    }
}

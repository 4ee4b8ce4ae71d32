//! A voice's pitch through the last few steps, as read from the network.

use super::candidates::{Candidates, Outputs};
use crate::frame::Frame;
use crate::guide::Cue;
use crate::guide::given::{contour_samples, on_keyboard};

/// The network gives the pitch three, two, one and no steps before the newest sample. It knows the
/// middle two best, as its windows are centred there.
const KNOTS: usize = 4;
const SUREST_KNOT: usize = 1;
/// The candidates reach this far, and a voice slides no further than this in one step.
const REACH_SEMITONES: f32 = 4.0;
const FASTEST_SLIDE_SEMITONES: f32 = 1.5;
const OCTAVE_SEMITONES: f32 = 12.0;

#[derive(Clone, Copy)]
pub struct Contour {
    /// In the guide's octave.
    knots_semitones: [f32; KNOTS],
    /// How far that octave is under the voice's.
    slip_semitones: f32,
    is_voiced: bool,
    end_sample: i64,
    step_samples: i64,
}

impl Contour {
    /// The logits are that the voice sounds now, and that it is an octave under or over the guide.
    pub fn read(
        outputs: &[Outputs],
        [voiced, lower, higher]: [f32; 3],
        guide_semitones: f32,
        end_sample: i64,
        step_samples: i64,
    ) -> Self {
        let candidates = Candidates::around(guide_semitones);
        let mut knots =
            [candidates.best_semitones(outputs, SUREST_KNOT, guide_semitones, REACH_SEMITONES);
                KNOTS];
        for (knot, from) in [(0, 1), (2, 1), (3, 2)] {
            knots[knot] =
                candidates.best_semitones(outputs, knot, knots[from], FASTEST_SLIDE_SEMITONES);
        }
        let slip = if lower.max(higher) > 0.0 {
            (higher - lower).signum()
        } else {
            0.0
        };
        Self {
            knots_semitones: knots,
            slip_semitones: OCTAVE_SEMITONES * slip,
            is_voiced: voiced > 0.0,
            end_sample,
            step_samples,
        }
    }

    pub fn is_voiced(&self) -> bool {
        self.is_voiced
    }

    /// Gives the cue this pitch, unless the voice is on another note.
    pub fn bend(&self, cue: &mut Cue, frame: &Frame) {
        let offset_sample = cue.offset_sample.unwrap_or(i64::MAX);
        let within = |sample: i64| sample.min(offset_sample).max(cue.onset_sample);
        if (self.semitones_at(within(frame.centre_sample)) - cue.semitones()).abs()
            <= REACH_SEMITONES
        {
            cue.contour_semitones = contour_samples(frame)
                .map(|sample| on_keyboard(self.semitones_at(within(sample)) + self.slip_semitones));
        }
    }

    fn semitones_at(&self, sample: i64) -> f32 {
        let steps = (sample - self.end_sample) as f32 / self.step_samples as f32;
        // A slide is taken to have run for half a step before the first knot.
        let position = (steps + (KNOTS - 1) as f32).clamp(-0.5, (KNOTS - 1) as f32);
        let before = (position as usize).min(KNOTS - 2);
        let [from, to] = [before, before + 1].map(|knot| self.knots_semitones[knot]);
        from + (to - from) * (position - before as f32)
    }
}

//! The steps of a frame's work, and when each is taken.
//!
//! A frame's output is not due until half a hop after its window is complete. The steps are spread
//! over that time by how much work each will be, so that no callback carries much of it. They fall
//! on samples that depend only on the sound and the notes, so the block size changes nothing.

use crate::Framing;
use crate::dsp::stft::Synthesis;
use crate::model::FIT_ROUNDS;
use crate::output::TURNS;

#[derive(Clone, Copy)]
pub enum Step {
    Analyse,
    Bend,
    Listen,
    Follow,
    Fit(usize),
    Predict,
    Try,
    Refine,
    Settle,
    Learn,
    Render,
    Weight(usize),
    Synthesise(usize),
    Report,
}

const STEPS: [Step; 11 + FIT_ROUNDS + 2 * TURNS] = [
    Step::Analyse,
    Step::Bend,
    Step::Listen,
    Step::Follow,
    Step::Fit(0),
    Step::Fit(1),
    Step::Fit(2),
    Step::Predict,
    Step::Try,
    Step::Refine,
    Step::Settle,
    Step::Learn,
    Step::Render,
    Step::Weight(0),
    Step::Synthesise(0),
    Step::Weight(1),
    Step::Synthesise(1),
    Step::Weight(2),
    Step::Synthesise(2),
    Step::Weight(3),
    Step::Synthesise(3),
    Step::Report,
];

/// What a frame is expected to hold, going by its cues and by the last.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub notes: usize,
    pub sinusoids: usize,
    pub parts: usize,
    /// The parts in which a singer will be looked for.
    pub lines: usize,
    pub is_listening: bool,
    pub weighted_turns: [bool; TURNS],
}

impl Load {
    /// About the microseconds that a step takes. Only their proportions matter.
    fn work(self, step: Step, framing: &Framing) -> usize {
        let transform = (framing.window_samples * framing.channels).div_ceil(800);
        let sinusoids = self.sinusoids.max(3 * self.notes);
        let parts_in = |turn: usize| self.parts.saturating_sub(turn).div_ceil(TURNS);
        match step {
            Step::Analyse => transform,
            Step::Bend => 18 * self.lines + 12 * self.lines.min(1),
            Step::Listen => 35 * usize::from(self.is_listening),
            Step::Follow => 2 + self.notes / 3,
            Step::Fit(round) => 2 + transform / 3 + self.notes / (1 + round.min(1)),
            Step::Predict => 4 + self.notes / 2 + sinusoids / 4,
            Step::Try | Step::Settle => 2 + sinusoids / 4,
            Step::Refine | Step::Learn => 2 + sinusoids / 6,
            Step::Render => transform * self.parts / 4 + 8,
            Step::Weight(turn) => {
                (25 + 3 * transform) * parts_in(turn) * usize::from(self.weighted_turns[turn])
            }
            Step::Synthesise(turn) => transform * parts_in(turn),
            Step::Report => 0,
        }
    }
}

/// The steps that the latest frame has yet to take.
pub struct Schedule {
    /// How long after the window is complete each step is due.
    delays_samples: [usize; STEPS.len()],
    taken: usize,
}

impl Schedule {
    pub const DONE: Self = Self {
        delays_samples: [0; STEPS.len()],
        taken: STEPS.len(),
    };

    /// For a frame that has been analysed, which is what shows its load.
    pub fn new(load: Load, framing: &Framing) -> Self {
        let mut total = 0;
        let before = STEPS.map(|step| {
            let earlier = total;
            total += load.work(step, framing);
            earlier
        });
        Self {
            delays_samples: before.map(|work| work * Synthesis::edge_samples(framing) / total),
            taken: 1,
        }
    }

    pub fn next_delay_samples(&self) -> Option<usize> {
        self.delays_samples.get(self.taken).copied()
    }

    /// Gives the next step, if it is due this long after the window was complete.
    pub fn take_due(&mut self, elapsed_samples: usize) -> Option<Step> {
        let is_due = self.next_delay_samples()? <= elapsed_samples;
        self.taken += usize::from(is_due);
        is_due.then(|| STEPS[self.taken - 1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Config, Mode};

    #[test]
    fn the_steps_are_all_taken_in_time_and_a_heavy_one_is_given_longer() {
        let config = Config {
            sample_rate_hz: 48_000,
            channels: 2,
            mode: Mode::Live,
        };
        let framing = Framing::new(config).unwrap();
        let time_to_fit = |notes: usize| {
            let load = Load {
                notes,
                is_listening: true,
                ..Load::default()
            };
            let (mut schedule, mut taken) = (Schedule::new(load, &framing), Vec::new());
            for elapsed_samples in 0..=Synthesis::edge_samples(&framing) {
                while let Some(step) = schedule.take_due(elapsed_samples) {
                    taken.push((step, elapsed_samples));
                }
            }
            assert_eq!(taken.len() + 1, STEPS.len());
            let fit = taken
                .iter()
                .position(|(step, _)| matches!(step, Step::Fit(0)))
                .unwrap();
            taken[fit + 1].1 - taken[fit].1
        };
        assert!(time_to_fit(40) > 2 * time_to_fit(0));
    }
}

//! The steps of a frame's work, and when each is taken.
//!
//! A frame's output is not due until half a hop after its window is complete. The steps are spread
//! over that time by how much work each will be, so that no callback carries much of it. They fall
//! on samples that depend only on the sound and the notes, so the block size changes nothing.

use arrayvec::ArrayVec;

use crate::dsp::network::Pass;
use crate::dsp::stft::Synthesis;
use crate::guide::Round;
use crate::model::FIT_ROUNDS;
use crate::{Framing, MAX_CHANNELS, Part};

/// Steps fall on multiples of this, as each cuts a block in two. It is under any host's callback.
const GRID_SECONDS: f32 = 0.0003;
const MOST_STEPS: usize = 32 + Part::COUNT * (5 + Pass::ALL.len() + MAX_CHANNELS);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Begin,
    Analyse(usize),
    Join,
    /// One for each part in which a singer is looked for.
    Sing,
    Bend,
    Listen(Round),
    Follow,
    Fit(usize),
    Predict,
    Expect,
    Try,
    Refine,
    Recall,
    Settle,
    Learn,
    /// From here on it is known which parts sound.
    Gather,
    Render(Part),
    Survey,
    Describe(Part),
    Judge(Part, Pass),
    Weight(Part),
    Share,
    Synthesise(Part, usize),
    Report,
}

/// What becomes of one part in a frame.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Treatment {
    #[default]
    Silent,
    Rendered,
    /// With its last gains.
    Weighted,
    Judged,
}

/// What a frame is expected to hold, going by its cues and by the last.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub notes: usize,
    pub sinusoids: usize,
    /// The parts in which a singer will be looked for.
    pub lines: usize,
    pub is_listening: bool,
    pub parts: [Treatment; Part::COUNT],
}

impl Load {
    fn parts(&self, least: Treatment) -> impl Iterator<Item = Part> {
        Part::all().filter(move |part| self.parts[part.index()] >= least)
    }

    fn steps(&self, framing: &Framing) -> ArrayVec<Step, MOST_STEPS> {
        let (channels, weighted) = (0..framing.channels, self.parts(Treatment::Weighted).count());
        let mut steps = ArrayVec::new();
        steps.push(Step::Begin);
        steps.extend(channels.clone().map(Step::Analyse));
        steps.push(Step::Join);
        steps.extend(std::iter::repeat_n(Step::Sing, self.lines));
        steps.push(Step::Bend);
        steps.extend(Round::ALL.map(Step::Listen));
        steps.push(Step::Follow);
        steps.extend((0..FIT_ROUNDS).map(Step::Fit));
        steps.extend([Step::Predict, Step::Expect, Step::Try, Step::Refine]);
        steps.extend([Step::Recall, Step::Settle, Step::Learn, Step::Gather]);
        steps.extend(self.parts(Treatment::Rendered).map(Step::Render));
        steps.extend((weighted > 0).then_some(Step::Survey));
        for part in self.parts(Treatment::Weighted) {
            if self.parts[part.index()] == Treatment::Judged {
                steps.push(Step::Describe(part));
                steps.extend(Pass::ALL.map(|pass| Step::Judge(part, pass)));
            }
            steps.push(Step::Weight(part));
        }
        steps.extend((weighted > 1).then_some(Step::Share));
        for part in self.parts(Treatment::Rendered) {
            steps.extend(
                channels
                    .clone()
                    .map(|channel| Step::Synthesise(part, channel)),
            );
        }
        steps.push(Step::Report);
        steps
    }

    /// About the tenths of a microsecond that a step takes. Only their proportions matter.
    fn work(&self, step: Step, framing: &Framing) -> usize {
        let transform = framing.window_samples / 100;
        let spectrum = transform * framing.channels;
        let sinusoids = self.sinusoids.max(3 * self.notes);
        match step {
            Step::Begin => 20 + spectrum / 4,
            Step::Analyse(_) | Step::Synthesise(..) => transform,
            Step::Join => 5 + (80 + spectrum / 4) * self.lines.min(1),
            Step::Sing => 180,
            Step::Bend => 5,
            Step::Listen(_) => 110 * usize::from(self.is_listening),
            Step::Follow => 30 + 4 * self.notes,
            Step::Fit(round) if round + 1 == FIT_ROUNDS => 10 + self.notes,
            Step::Fit(round) => 20 + spectrum / 5 + 12 * self.notes / (1 + round),
            Step::Predict => 20 + spectrum / 8 + 3 * self.notes,
            Step::Expect => 20 + 2 * sinusoids,
            Step::Try | Step::Refine | Step::Settle => 20 + 3 * sinusoids / 2,
            Step::Recall | Step::Learn => 10 + sinusoids,
            Step::Gather | Step::Render(_) | Step::Weight(_) => 10 + spectrum / 5,
            Step::Survey | Step::Share => 50 + spectrum / 2,
            Step::Describe(_) => 140 + spectrum / 4,
            Step::Judge(..) => 110,
            Step::Report => 0,
        }
    }
}

/// The steps that the latest frame has yet to take.
#[derive(Default)]
pub struct Schedule {
    /// The last first, each with how long after the window was complete it is due.
    steps: ArrayVec<(Step, usize), MOST_STEPS>,
}

impl Schedule {
    /// Plans all that follows `taken`, which was taken this long after the window was complete.
    pub fn plan(&mut self, taken: Step, elapsed_samples: usize, load: &Load, framing: &Framing) {
        let steps = load.steps(framing);
        let steps = &steps[steps.iter().position(|&step| step == taken).unwrap_or(0)..];
        let total: usize = steps.iter().map(|&step| load.work(step, framing)).sum();
        let left_samples = Synthesis::edge_samples(framing).saturating_sub(elapsed_samples);
        let (grid_samples, mut before) = (framing.samples(GRID_SECONDS).max(1) as usize, total);
        self.steps.clear();
        for &step in steps[1..].iter().rev() {
            before -= load.work(step, framing);
            let delay_samples = before * left_samples / total / grid_samples * grid_samples;
            self.steps.push((step, elapsed_samples + delay_samples));
        }
    }

    pub fn next_delay_samples(&self) -> Option<usize> {
        self.steps.last().map(|&(_, delay_samples)| delay_samples)
    }

    /// Gives the next step, if it is due this long after the window was complete.
    pub fn take_due(&mut self, elapsed_samples: usize) -> Option<Step> {
        let is_due = self.next_delay_samples()? <= elapsed_samples;
        is_due.then(|| self.steps.pop())?.map(|(step, _)| step)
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
            mode: Mode::Studio,
        };
        let framing = Framing::new(config).unwrap();
        let time_to_fit = |notes: usize, treatment: Treatment| {
            let load = Load {
                notes,
                is_listening: true,
                parts: [treatment; Part::COUNT],
                ..Load::default()
            };
            let (mut schedule, mut taken) = (Schedule::default(), Vec::new());
            schedule.plan(Step::Begin, 0, &load, &framing);
            for elapsed_samples in 0..=Synthesis::edge_samples(&framing) {
                while let Some(step) = schedule.take_due(elapsed_samples) {
                    taken.push((step, elapsed_samples));
                }
            }
            assert_eq!(taken.len() + 1, load.steps(&framing).len());
            let fit = taken
                .iter()
                .position(|(step, _)| *step == Step::Fit(0))
                .unwrap();
            taken[fit + 1].1 - taken[fit].1
        };
        let heavy_samples = time_to_fit(40, Treatment::Silent);
        assert!(heavy_samples > time_to_fit(0, Treatment::Silent));
        assert!(heavy_samples > 2 * time_to_fit(40, Treatment::Judged));
    }
}

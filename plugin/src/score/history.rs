//! The steps that Undo and Redo go through.

use std::collections::VecDeque;

use super::playable::Version;

/// An evening's corrections.
const MOST_STEPS: usize = 500;
/// Several fits of the largest score, or a dozen changes to all of 100,000 notes.
const MOST_BYTES: usize = 128 << 20;

/// The score as it was at one time.
pub struct Step {
    pub version: Option<Version>,
    pub start_seconds: f64,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    /// In both, the step that is nearest to the present comes last.
    past: VecDeque<Step>,
    future: VecDeque<Step>,
}

impl History {
    /// For a change that the user has made. The last step is always kept.
    pub fn record(&mut self, before: Step) {
        self.future.clear();
        self.past.push_back(before);
        let (mut bytes, mut later) = (0, None);
        let fitting = self.past.iter().rev().take(MOST_STEPS).take_while(|step| {
            let version = step.version.as_ref();
            bytes += version.map_or(0, |it| it.bytes_beside(later));
            later = version;
            bytes <= MOST_BYTES
        });
        let kept = fitting.count().max(1);
        self.past.drain(..self.past.len() - kept);
    }

    pub fn can_go(&self, direction: Direction) -> bool {
        match direction {
            Direction::Undo => !self.past.is_empty(),
            Direction::Redo => !self.future.is_empty(),
        }
    }

    pub fn go(&mut self, direction: Direction, present: Step) -> Option<Step> {
        let (from, to) = match direction {
            Direction::Undo => (&mut self.past, &mut self.future),
            Direction::Redo => (&mut self.future, &mut self.past),
        };
        let step = from.pop_back()?;
        to.push_back(present);
        Some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(number: usize) -> Step {
        Step {
            version: None,
            start_seconds: number as f64,
        }
    }

    #[test]
    fn the_oldest_steps_are_forgotten_and_a_change_ends_redo() {
        let mut history = History::default();
        (0..MOST_STEPS + 10).for_each(|number| history.record(step(number)));
        let undone = Vec::from_iter(std::iter::from_fn(|| history.go(Direction::Undo, step(0))));
        assert_eq!(undone.len(), MOST_STEPS);
        assert_eq!(undone.last().unwrap().start_seconds, 10.0);
        assert!(history.can_go(Direction::Redo));
        history.record(step(0));
        assert!(!history.can_go(Direction::Redo));
    }
}

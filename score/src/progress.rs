//! Tells the caller how far the work has come, and hears whether to go on.

use std::ops::{ControlFlow, Range};

/// Reports come no closer together than this share of all the work.
const LEAST_STEP: f32 = 0.002;

pub struct Cancelled;

pub struct Progress<'a> {
    listener: &'a mut dyn FnMut(f32) -> ControlFlow<()>,
    stage: Range<f32>,
    reported: f32,
}

impl<'a> Progress<'a> {
    pub fn new(listener: &'a mut dyn FnMut(f32) -> ControlFlow<()>) -> Self {
        Self {
            listener,
            stage: 0.0..0.0,
            reported: -1.0,
        }
    }

    /// Begins a stage, at whose end this share of all the work is done.
    pub fn until(&mut self, share: f32) -> &mut Self {
        self.stage = self.stage.end..share;
        self
    }

    /// So much of the stage is done.
    pub fn report(&mut self, done: usize, of: usize) -> Result<(), Cancelled> {
        let within = (done as f32 / of.max(1) as f32).min(1.0);
        let share = self.stage.start + within * (self.stage.end - self.stage.start);
        if share >= self.reported + LEAST_STEP {
            self.reported = share;
            if (self.listener)(share).is_break() {
                return Err(Cancelled);
            }
        }
        Ok(())
    }
}

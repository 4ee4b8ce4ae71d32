//! A line that was found with no score, gathered from the stretches that were heard.

use std::ops::Range;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use untutti_score::{Found, Score};

use super::Sought;
use super::packed::Packed;
use super::stretches::{joined, mean_tuning_hz};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct FoundLine {
    pub line: Sought,
    pub notes: Packed,
    /// The recording's A4.
    pub tuning_hz: f32,
    /// Where it was sought.
    pub stretches: Vec<Range<f64>>,
}

impl FoundLine {
    /// From what was heard over `seconds`.
    pub fn new(line: Sought, found: &Found, seconds: Range<f64>) -> Result<Self> {
        Ok(Self {
            line,
            notes: Packed::new(&placed(found, &seconds))?,
            tuning_hz: found.tuning_hz,
            stretches: vec![seconds],
        })
    }

    /// Takes in a further stretch, and keeps its notes elsewhere.
    pub fn add(&mut self, found: &Found, seconds: Range<f64>) -> Result<()> {
        let mut score = self.notes.unpack()?;
        score.splice(&placed(found, &seconds), seconds.clone())?;
        self.notes = Packed::new(&score)?;
        let earlier = (&self.stretches[..], self.tuning_hz);
        self.tuning_hz = mean_tuning_hz(earlier, (&seconds, found.tuning_hz));
        self.mark_sought(seconds);
        Ok(())
    }

    pub fn mark_sought(&mut self, seconds: Range<f64>) {
        self.stretches = joined(self.stretches.drain(..).chain([seconds]));
    }
}

fn placed(found: &Found, seconds: &Range<f64>) -> Score {
    let mut score = Score::from_notes(&found.notes);
    score.shift(seconds.start);
    score
}

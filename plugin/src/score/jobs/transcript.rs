//! The notes that were heard during the last playback.

use anyhow::{Result, ensure};
use untutti_score::{HeardNote, Score, transcribed_notes};

use crate::score::bridge::Hearing;

/// Hours of dense music. Past this, later notes are not kept.
const MOST_NOTES: usize = 200_000;

#[derive(Default)]
pub struct Transcript {
    earlier: Vec<HeardNote>,
    /// Since the last loop or jump.
    latest: Vec<HeardNote>,
}

impl Transcript {
    pub fn extend(&mut self, hearings: impl Iterator<Item = Hearing>) {
        for hearing in hearings {
            match hearing {
                Hearing::Playback => *self = Self::default(),
                Hearing::Note(..) if self.earlier.len() + self.latest.len() >= MOST_NOTES => {}
                Hearing::Note(note) => self.latest.push(note),
                Hearing::Run(seconds) => {
                    (self.earlier).retain(|note| !seconds.contains(&note.start_seconds));
                    self.earlier.append(&mut self.latest);
                }
            }
        }
    }

    pub fn score(&self) -> Result<Score> {
        let heard = [&self.earlier[..], &self.latest].concat();
        let notes = transcribed_notes(&heard, 0.0..f64::INFINITY);
        ensure!(
            !notes.is_empty(),
            "no notes were heard in the last playback"
        );
        Ok(Score::from_notes(&notes))
    }
}

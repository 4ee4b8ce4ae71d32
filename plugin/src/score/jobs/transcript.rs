//! The notes that were heard during the last playback.

use anyhow::{Result, ensure};
use untutti_engine::Settings;
use untutti_score::{Note, Score, playable_notes};

use crate::score::bridge::Hearing;

/// Hours of dense music. Past this, later notes are not kept.
const MOST_NOTES: usize = 200_000;
/// Beside the parts of Auto, notes of no part get the channel after its last.
const REST_CHANNEL: u8 = *Settings::AUTO_PARTS.end();

#[derive(Default)]
pub struct Transcript {
    /// Each with its power, and whether it belongs to a part.
    earlier: Vec<(Note, f32, bool)>,
    /// The same since the last loop or jump.
    latest: Vec<(Note, f32, bool)>,
}

impl Transcript {
    pub fn extend(&mut self, hearings: impl Iterator<Item = Hearing>) {
        for hearing in hearings {
            match hearing {
                Hearing::Playback => *self = Self::default(),
                Hearing::Note(..) if self.earlier.len() + self.latest.len() >= MOST_NOTES => {}
                Hearing::Note(note, power, has_part) => self.latest.push((note, power, has_part)),
                Hearing::Run(seconds) => {
                    (self.earlier).retain(|(note, ..)| !seconds.contains(&note.start_seconds));
                    self.earlier.append(&mut self.latest);
                }
            }
        }
    }

    pub fn score(&self) -> Result<Score> {
        let all = || self.earlier.iter().chain(&self.latest);
        let has_parts = all().any(|&(.., has_part)| has_part);
        let heard = Vec::from_iter(all().map(|&(mut note, power, has_part)| {
            if has_parts && !has_part {
                note.channel = REST_CHANNEL;
            }
            note.start_seconds = note.start_seconds.max(0.0);
            (note, power)
        }));
        let notes = playable_notes(&heard);
        ensure!(
            !notes.is_empty(),
            "no notes were heard in the last playback"
        );
        Ok(Score::from_notes(&notes))
    }
}

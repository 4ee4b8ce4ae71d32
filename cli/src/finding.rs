//! Finds the singer or the bass on the terminal: with a progress bar, and a warning if there is none.

use std::path::Path;

use anyhow::Result;
use untutti_engine::Settings;
use untutti_score::{Features, FindError, Line, Score, find};

use crate::fitting::with_progress;
use crate::terminal::warn_about;

pub struct FoundLines {
    pub notes: usize,
    /// The recording's A4, if any line was found.
    pub tuning_hz: Option<f32>,
}

/// Adds a track to `score` for each line, in order. That of a line which is not there is empty.
pub fn add_lines(
    score: &mut Score,
    lines: &[Line],
    (mix, features): (&Path, &Features),
    settings: &Settings,
) -> Result<FoundLines> {
    let mut all = FoundLines {
        notes: 0,
        tuning_hz: None,
    };
    for &line in lines {
        match with_progress(|listener| find(line, features, settings, listener))? {
            Ok(found) => {
                score.add_line(line, &found.notes);
                all.notes += found.notes.len();
                all.tuning_hz = Some(found.tuning_hz);
            }
            Err(error) => {
                // A silent recording has no such line either.
                let absent = if error == FindError::SilentRecording {
                    FindError::Absent(line)
                } else {
                    error
                };
                warn_about(
                    mix,
                    format_args!("{absent} in it, so {} is empty", line.name()),
                );
                score.add_line(line, &[]);
            }
        }
    }
    Ok(all)
}

//! Finds the singer or the bass on the terminal: with a progress bar, and a warning if there is none.

use std::path::Path;

use anyhow::Result;
use untutti_engine::Settings;
use untutti_score::{Dealing, Features, FindError, Line, Score, find};

use crate::fitting::with_progress;
use crate::terminal::warn_about;

pub struct FoundLines {
    pub notes: usize,
    /// The recording's A4, if any line was found.
    pub tuning_hz: Option<f32>,
}

/// Makes each line the next part. Where there are no other notes, they give the tuning.
pub fn add_parts(
    score: &mut Score,
    dealing: &mut Dealing,
    lines: &[Line],
    recording: (&Path, &Features),
) -> Result<()> {
    let tracks = score.track_names().len();
    let found = add_lines(score, lines, recording, &dealing.settings)?;
    if let Some(tuning_hz) = found.tuning_hz.filter(|_| tracks == 0) {
        dealing.settings.tuning_hz = tuning_hz;
    }
    if !dealing.tracks.is_empty() {
        (dealing.tracks).extend((1..=lines.len()).map(|line| (tracks + line).to_string()));
    }
    Ok(())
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

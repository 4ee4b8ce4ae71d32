//! Finds the singer or the bass in what was heard, and says how that went.

use anyhow::Result;
use untutti_engine::{Part, Settings};
use untutti_score::FindError;

use super::listening::Heard;
use crate::score::found::FoundLine;
use crate::score::stored::StoredScore;
use crate::score::{Notice, NoticeKind, PlayableScore, Purpose, Sought};

/// What came of all stretches, for one line.
pub struct Finding {
    line: Sought,
    notes: usize,
    /// The score did not have this line.
    is_new: bool,
    was_silent: bool,
}

pub fn find(line: Sought, heard: &mut Heard, stored: &mut StoredScore) -> Result<Finding> {
    let (settings, mut without) = (heard.settings, Vec::new());
    let mut finding = Finding {
        line,
        notes: 0,
        is_new: stored.found_line(line).is_none(),
        was_silent: true,
    };
    heard.for_each_stretch(Purpose::Find(line), |stretch| {
        let tuning_hz = stored.heard_tuning_hz().unwrap_or(settings.tuning_hz);
        let settings = Settings {
            tuning_hz,
            ..settings
        };
        let found = untutti_score::find(line.line(), stretch.features, &settings, stretch.progress);
        finding.was_silent &= matches!(found, Err(FindError::SilentRecording));
        match found {
            Ok(found) => {
                finding.notes += found.notes.len();
                match stored.found.iter_mut().find(|it| it.line == line) {
                    Some(earlier) => earlier.add(&found, stretch.seconds)?,
                    None => (stored.found).push(FoundLine::new(line, &found, stretch.seconds)?),
                }
            }
            Err(FindError::Absent(_) | FindError::SilentRecording) => {
                without.push(stretch.seconds);
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    })?;
    // Notes that a longer hearing has found there stay.
    if let Some(found) = stored.found.iter_mut().find(|it| it.line == line) {
        without.into_iter().for_each(|it| found.mark_sought(it));
    }
    if finding.is_new && finding.notes > 0 && (1..Part::COUNT).contains(&stored.tracks.len()) {
        let tracks = stored.fitted_or_written()?.track_names().len();
        stored.tracks.push(tracks + stored.found.len());
    }
    Ok(finding)
}

pub fn notices(findings: &[Finding], playable: Option<&PlayableScore>) -> Vec<Notice> {
    let notice = |finding: &Finding| {
        let (noun, notes) = (finding.line.noun(), finding.notes);
        let part = playable.and_then(|it| it.part_of(finding.line));
        let is_full = playable.is_some_and(PlayableScore::offers_choice);
        let (kind, text) = match (notes, part) {
            (0, _) if finding.was_silent => (
                NoticeKind::Failed,
                format!("No {noun} was found: what played was silent."),
            ),
            (0, _) => (
                NoticeKind::Failed,
                format!("No {noun} was found in what played."),
            ),
            (_, None) if is_full => (
                NoticeKind::Remarkable,
                format!("Found the {noun}, but no part is free. Pick it under Tracks."),
            ),
            _ => (
                NoticeKind::Done,
                format!("Found the {noun}: {notes} notes."),
            ),
        };
        Notice {
            new_part: part.filter(|_| finding.is_new),
            ..Notice::new(kind, text)
        }
    };
    findings.iter().map(notice).collect()
}

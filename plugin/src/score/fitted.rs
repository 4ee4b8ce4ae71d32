//! The fit of a score, gathered from the stretches that were heard.

use std::ops::Range;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use untutti_score::{Fit, Note, Passage, Score};

use super::packed::Packed;
use super::stored::is_default;
use super::stretches::{extent, joined, mean_tuning_hz, outside, shifted};

/// A written note this near to its fitted place already guides the engine well.
const LINED_UP_SECONDS: f64 = 0.1;
/// If this share of a fit's notes were written where they are, the score lines up.
const LINED_UP_SHARE: f64 = 0.6;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Fitted {
    pub notes: Packed,
    /// The recording's A4.
    pub tuning_hz: f32,
    /// What was heard.
    pub stretches: Vec<Range<f64>>,
    pub doubtful: Vec<Range<f64>>,
    /// The score lined up, so elsewhere its notes are as written. Otherwise there are none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub keeps_written: bool,
    /// Where the whole score would lie, if it went on as in the last stretch.
    #[serde(default, skip_serializing_if = "is_default")]
    pub expected: Option<Range<f64>>,
}

impl Fitted {
    /// Takes in the fit of what was heard over `seconds`, and keeps an earlier one elsewhere.
    pub fn new(
        earlier: Option<&Self>,
        written: &Score,
        mut fit: Fit,
        seconds: Range<f64>,
    ) -> Result<Self> {
        fit.score.shift(seconds.start);
        let written_notes = written.notes();
        let placed = |own: &Range<f64>| shifted(own, seconds.start);
        let mut doubtful = Vec::from_iter(fit.doubtful_seconds.iter().map(placed));
        let mut stretches = vec![seconds.clone()];
        let keeps_written = match earlier {
            Some(earlier) => earlier.keeps_written,
            None => {
                written.lined_up_tuning_hz().is_some()
                    || lines_up(&written_notes, &fit.score.notes())
            }
        };
        let elsewhere = match earlier {
            Some(earlier) => {
                stretches.extend(outside(&earlier.stretches, &seconds));
                doubtful.extend(outside(&earlier.doubtful, &seconds));
                let earlier_tuning = (&earlier.stretches[..], earlier.tuning_hz);
                fit.tuning_hz = mean_tuning_hz(earlier_tuning, (&seconds, fit.tuning_hz));
                Some(earlier.notes.unpack()?)
            }
            None => keeps_written.then(|| written.clone()),
        };
        if let Some(mut score) = elsewhere {
            score.splice(&fit.score, seconds.clone())?;
            fit.score = score;
        }
        let expected = expected(&written_notes, &fit.passages).filter(|_| !keeps_written);
        Ok(Self {
            notes: Packed::new(&fit.score)?,
            tuning_hz: fit.tuning_hz,
            stretches: joined(stretches),
            doubtful: joined(doubtful),
            keeps_written,
            expected: expected.as_ref().map(placed),
        })
    }
}

/// Notes are compared, and not passages, as a short fit may take one chorus for another.
fn lines_up(written: &[Note], fitted: &[Note]) -> bool {
    let is_as_written = |note: &&Note| {
        let earliest = note.start_seconds - LINED_UP_SECONDS;
        let near = written[written.partition_point(|it| it.start_seconds < earliest)..].iter();
        near.take_while(|it| it.start_seconds <= note.start_seconds + LINED_UP_SECONDS)
            .any(|it| (it.channel, it.key) == (note.channel, note.key))
    };
    fitted.iter().filter(is_as_written).count() as f64 > LINED_UP_SHARE * fitted.len() as f64
}

fn expected(written: &[Note], passages: &[Passage]) -> Option<Range<f64>> {
    let whole = extent(written.iter().map(|it| it.start_seconds..it.end_seconds))?;
    let played = extent(passages.iter().map(|it| it.score_seconds.clone()))?;
    let heard = extent(passages.iter().map(|it| it.recording_seconds.clone()))?;
    Some(heard.start - (played.start - whole.start)..heard.end + (whole.end - played.end))
}

//! Fits the score to what was heard, and says how that went.

use std::collections::BTreeSet;

use anyhow::Result;
use untutti_score::{FitError, align};

use super::listening::Heard;
use crate::score::fitted::Fitted;
use crate::score::stored::StoredScore;
use crate::score::stretches::length_seconds;
use crate::score::{Notice, NoticeKind, Purpose};

/// What came of all stretches.
#[derive(Default)]
struct Outcome {
    is_fitted: bool,
    refusal: Option<FitError>,
    transpose_semitones: i32,
    /// As "Bass is moved down an octave".
    moves: BTreeSet<String>,
}

pub fn fit(heard: &mut Heard, stored: &mut StoredScore) -> Result<Notice> {
    let (written, mut dealing) = (stored.written.unpack()?, stored.dealing());
    dealing.settings.transpose_semitones = heard.settings.transpose_semitones;
    let (first_hz, mut outcome) = (heard.settings.tuning_hz, Outcome::default());
    heard.for_each_stretch(Purpose::Fit, |stretch| {
        dealing.settings.tuning_hz = stored.heard_tuning_hz().unwrap_or(first_hz);
        match align(&written, &dealing, stretch.features, stretch.progress) {
            Ok(fit) => {
                (outcome.is_fitted, outcome.transpose_semitones) = (true, fit.transpose_semitones);
                (outcome.moves).extend(fit.moved_parts.iter().map(ToString::to_string));
                let earlier = stored.fit.as_ref();
                stored.fit = Some(Fitted::new(earlier, &written, fit, stretch.seconds)?);
            }
            Err(error @ FitError::Cancelled) => return Err(error.into()),
            Err(error) => outcome.refusal = Some(error),
        }
        Ok(())
    })?;
    Ok(match &stored.fit {
        Some(fit) if outcome.is_fitted => outcome.success(fit),
        earlier => outcome.failure(earlier.is_some()),
    })
}

impl Outcome {
    fn success(&self, fit: &Fitted) -> Notice {
        let mut text = format!("Fitted, at A4 = {:.1} Hz", fit.tuning_hz);
        if self.transpose_semitones != 0 {
            text += &format!(", transposed by {:+}", self.transpose_semitones);
        }
        text += ".";
        text.extend(self.moves.iter().map(|it| format!(" {it}.")));
        if self.refusal.is_some() {
            text += " In some of what played, the notes were not found.";
            return Notice::new(NoticeKind::Failed, text);
        }
        text += &match length_seconds(&fit.doubtful).ceil() {
            seconds @ 1.0.. => format!(" {seconds} s are doubtful."),
            _ => " Click an instrument's name.".into(),
        };
        match self.moves.is_empty() {
            true => Notice::new(NoticeKind::Done, text),
            false => Notice::new(NoticeKind::Remarkable, text),
        }
    }

    fn failure(&self, was_fitted: bool) -> Notice {
        let cause = match self.refusal {
            Some(FitError::OtherPiece) | None => "its notes were not found".into(),
            Some(error) => error.to_string(),
        };
        let advice = match was_fitted {
            true => "The earlier fit stays. Turn Fit on, and play a longer stretch.",
            false => {
                "To use the notes as written, leave Fit off and set Start. Or turn Fit on, and \
                 play more of the song."
            }
        };
        let text = format!("Cannot fit the score: {cause}. {advice}");
        Notice::new(NoticeKind::Failed, text)
    }
}

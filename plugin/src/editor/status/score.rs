//! What the status line says of the score and its fit.

use std::ops::Range;

use super::message::{Remedy, Severity};
use crate::editor::format;
use crate::score::{Activity, Notice, NoticeKind, ScoreSnapshot};

#[derive(Clone, Debug, PartialEq)]
pub enum ScoreStatus {
    Loading,
    /// With the share that is done.
    Fitting(f32),
    Notice(Notice),
    Armed,
    /// With the seconds that have been heard.
    Listening(f64),
    Unfitted,
    Doubtful,
    Mismatch,
}

impl ScoreStatus {
    /// What is being done to the score, or has just been.
    pub fn of_work(score: &ScoreSnapshot, notice_is_fresh: bool) -> Option<Self> {
        let is_worth_telling = |notice: &Notice| {
            !notice.text.is_empty() && (notice_is_fresh || notice.kind == NoticeKind::Failed)
        };
        let heard_seconds: f64 = score.recorded.iter().map(|it| it.end - it.start).sum();
        match (
            score.activity,
            score.notice.clone().filter(is_worth_telling),
        ) {
            (Activity::Loading, _) => Some(Self::Loading),
            (Activity::Fitting(share), _) => Some(Self::Fitting(share)),
            (_, Some(notice)) => Some(Self::Notice(notice)),
            _ if score.armed && score.is_playing => Some(Self::Listening(heard_seconds)),
            _ => score.armed.then_some(Self::Armed),
        }
    }

    /// What is wrong with the fit at the playhead.
    pub fn of_place(score: &ScoreSnapshot) -> Option<Self> {
        let fit = score.fit().filter(|_| score.is_playing)?;
        let seconds = score.playhead_seconds - score.start_seconds;
        let is_in = |stretches: &[Range<f64>]| stretches.iter().any(|it| it.contains(&seconds));
        match is_in(&fit.stretches) {
            true => is_in(&fit.doubtful).then_some(Self::Doubtful),
            false => Some(Self::Unfitted),
        }
    }

    pub fn severity(&self) -> Severity {
        match self {
            Self::Notice(notice) => match notice.kind {
                NoticeKind::Done => Severity::Good,
                NoticeKind::Loaded => Severity::Notice,
                NoticeKind::Failed => Severity::Warning,
            },
            Self::Loading | Self::Fitting(_) | Self::Armed | Self::Listening(_) => Severity::Notice,
            Self::Unfitted | Self::Doubtful | Self::Mismatch => Severity::Warning,
        }
    }

    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Fitting(_) => Some(Remedy::CancelFit),
            Self::Notice(notice) => (notice.kind == NoticeKind::Failed).then_some(Remedy::Dismiss),
            Self::Listening(_) => Some(Remedy::FitNow),
            Self::Unfitted | Self::Mismatch => Some(Remedy::ArmFit),
            Self::Loading | Self::Armed | Self::Doubtful => None,
        }
    }

    pub fn message(&self) -> String {
        match self {
            Self::Loading => "Loading the score.".into(),
            Self::Fitting(share) => format!("Fitting the score: {:.0}%.", 100.0 * share),
            Self::Notice(notice) => notice.text.clone(),
            Self::Armed => "Play the song once. When you stop, the score is fitted to it.".into(),
            Self::Listening(seconds) => format!(
                "Listening ({}). Stop at the end, and the score is fitted.",
                format::time(*seconds)
            ),
            Self::Unfitted => "This stretch is not fitted, so the score is silent here.".into(),
            Self::Doubtful => {
                "The fit is doubtful here. See whether the bars lie on the sound.".into()
            }
            Self::Mismatch => "The score does not match the audio. Fit it, or check Start.".into(),
        }
    }
}

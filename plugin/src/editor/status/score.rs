//! What the status line says of the score, its fit and the lines that are sought.

use untutti_engine::Part;

use super::message::{Remedy, Severity};
use crate::editor::format;
use crate::score::stretches::{length_seconds, locate};
use crate::score::{
    Activity, Elsewhere, Notice, NoticeKind, Purpose, Purposes, ScoreSnapshot, Sought,
};

#[derive(Clone, Debug, PartialEq)]
pub enum ScoreStatus {
    Loading,
    /// With the share that is done.
    Working(Purpose, f32),
    Notice(Notice),
    Armed(Purposes),
    Listening {
        purposes: Purposes,
        heard_seconds: f64,
        is_passing: bool,
    },
    /// The source has no notes here until this stretch is heard.
    Unheard(Purpose),
    Doubtful,
    Mismatch(Purpose),
}

impl ScoreStatus {
    /// What is being done to the score, or has just been.
    pub fn of_work(score: &ScoreSnapshot, notice_is_fresh: bool) -> Option<Self> {
        let is_worth_telling =
            |notice: &Notice| !notice.text.is_empty() && (notice_is_fresh || lasts(notice));
        match (
            score.activity,
            score.notice.clone().filter(is_worth_telling),
        ) {
            (Activity::Loading, _) => Some(Self::Loading),
            (Activity::Working(purpose, share), _) => Some(Self::Working(purpose, share)),
            // Nothing may hide why the song is heard as it is.
            (_, Some(notice)) if !score.is_passing() => Some(Self::Notice(notice)),
            _ if score.listening.is_empty() => None,
            _ if score.is_playing => Some(Self::Listening {
                purposes: score.listening,
                heard_seconds: length_seconds(&score.recorded),
                is_passing: score.is_passing(),
            }),
            _ => Some(Self::Armed(score.listening)),
        }
    }

    /// What is wrong with the source's notes at the playhead.
    pub fn of_place(score: &ScoreSnapshot, source: Part) -> Option<Self> {
        let playable = score.playable.as_ref().filter(|_| score.is_playing)?;
        let coverage = playable.coverage_of(source);
        let is_in = |stretches| locate(stretches, score.playhead_seconds - score.start_seconds).0;
        match is_in(coverage.heard) {
            true => is_in(coverage.doubtful).then_some(Self::Doubtful),
            false => (coverage.elsewhere == Elsewhere::Nothing)
                .then_some(Self::Unheard(coverage.purpose)),
        }
    }

    pub fn of_mismatch(score: &ScoreSnapshot, source: Part) -> Self {
        let coverage = score.playable.as_ref().map(|it| it.coverage_of(source));
        Self::Mismatch(coverage.map_or(Purpose::Fit, |it| it.purpose))
    }

    pub fn severity(&self) -> Severity {
        match self {
            Self::Notice(notice) => match notice.kind {
                NoticeKind::Done | NoticeKind::Remarkable => Severity::Good,
                NoticeKind::Loaded => Severity::Notice,
                NoticeKind::Failed => Severity::Warning,
            },
            Self::Loading | Self::Working(..) | Self::Armed(_) | Self::Listening { .. } => {
                Severity::Notice
            }
            Self::Unheard(_) | Self::Doubtful | Self::Mismatch(_) => Severity::Warning,
        }
    }

    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Working(..) => Some(Remedy::StopListening),
            Self::Notice(notice) => lasts(notice).then_some(Remedy::Dismiss),
            Self::Listening { purposes, .. } => purposes.iter().next().map(Remedy::FinishListening),
            Self::Unheard(purpose) | Self::Mismatch(purpose) => Some(Remedy::Listen(*purpose)),
            Self::Loading | Self::Armed(_) | Self::Doubtful => None,
        }
    }

    pub fn message(&self) -> String {
        match self {
            Self::Loading => "Loading the score.".into(),
            Self::Working(Purpose::Fit, share) => {
                format!("Fitting the score: {:.0}%.", 100.0 * share)
            }
            Self::Working(Purpose::Find(line), share) => {
                format!("Finding the {}: {:.0}%.", line.noun(), 100.0 * share)
            }
            Self::Notice(notice) => notice.text.clone(),
            Self::Armed(purposes) => {
                format!("Play the song once. When you stop, {}.", promise(*purposes))
            }
            Self::Listening {
                purposes,
                heard_seconds,
                is_passing,
            } => format!(
                "Listening ({}){}. Stop at the end, and {}.",
                format::time(*heard_seconds),
                match is_passing {
                    true => ": you hear the song as it is",
                    false => "",
                },
                promise(*purposes)
            ),
            Self::Unheard(Purpose::Fit) => {
                "This stretch is not fitted, so the score is silent here.".into()
            }
            Self::Unheard(Purpose::Find(line)) => format!(
                "This stretch has not been searched for the {}, so it has no notes here.",
                line.noun()
            ),
            Self::Doubtful => {
                "The fit is doubtful here. See whether the bars lie on the sound.".into()
            }
            Self::Mismatch(Purpose::Fit) => {
                "The score does not match the audio. Fit it, or check Start.".into()
            }
            Self::Mismatch(Purpose::Find(_)) => {
                "The found notes do not match the audio. Edit them, or check Start.".into()
            }
        }
    }
}

/// Until it is dismissed.
fn lasts(notice: &Notice) -> bool {
    matches!(notice.kind, NoticeKind::Failed | NoticeKind::Remarkable)
}

/// What happens at the stop.
fn promise(purposes: Purposes) -> String {
    let lines = Sought::list(purposes.lines());
    match purposes.has(Purpose::Fit) {
        true if lines.is_empty() => "the score is fitted".into(),
        true => format!("Untutti fits the score and finds {lines}"),
        false => format!("Untutti finds {lines}"),
    }
}

//! What the editor sees of the score at one moment.

use std::ops::Range;
use std::sync::Arc;

use untutti_engine::Part;

use super::stretches::{extent, shifted};
use super::{PlayableScore, Purposes};

/// Times are on the host's timeline.
#[derive(Clone)]
pub struct ScoreSnapshot {
    pub playable: Option<Arc<PlayableScore>>,
    pub start_seconds: f64,
    pub playhead_seconds: f64,
    pub is_playing: bool,
    pub listening: Purposes,
    /// What has been heard since the listening began.
    pub recorded: Vec<Range<f64>>,
    /// From the first sound that has been heard to the last.
    pub sounded: Option<Range<f64>>,
    pub activity: Activity,
    pub notice: Option<Notice>,
    pub can_undo: bool,
    pub can_redo: bool,
    pub can_save: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Activity {
    #[default]
    Idle,
    Loading,
    /// On what was heard: for what at present, and the share of all that is done.
    Working(super::Purpose, f32),
}

/// How the last job ended.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    /// Higher for each new one.
    pub serial: u64,
    pub kind: NoticeKind,
    pub text: String,
    /// A part that the job has made, and that the user will want to hear.
    pub new_part: Option<Part>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoticeKind {
    Loaded,
    Done,
    /// Done, in a way that the user must not miss.
    Remarkable,
    Failed,
}

impl Notice {
    pub(super) fn new(kind: NoticeKind, text: String) -> Self {
        Self {
            serial: 0,
            kind,
            text,
            new_part: None,
        }
    }
}

impl ScoreSnapshot {
    /// A stretch of the score.
    pub fn on_timeline(&self, stretch: &Range<f64>) -> Range<f64> {
        shifted(stretch, self.start_seconds)
    }

    /// All that is known of the song, from the score and from what has played.
    pub fn song_seconds(&self) -> Range<f64> {
        let scored = self.playable.as_ref().and_then(|it| it.song_seconds());
        let scored = scored.map(|it| self.on_timeline(&it));
        let heard = self.recorded.iter().chain(&self.sounded).cloned();
        extent(heard.chain(scored)).unwrap_or(self.playhead_seconds..self.playhead_seconds)
    }

    /// The song passes as it is, since notes that are listened for are not yet known here.
    pub fn is_passing(&self) -> bool {
        let seconds = self.playhead_seconds - self.start_seconds;
        let lacks_notes = |it: &Arc<PlayableScore>| it.lacks_notes(self.listening, seconds).0;
        self.is_playing
            && !self.listening.is_empty()
            && self.playable.as_ref().is_none_or(lacks_notes)
    }
}

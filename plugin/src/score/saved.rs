//! The `score` field of the saved state.

use std::time::{Duration, Instant};

use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};

use super::stored::{StoredScore, is_default};
use super::{Job, PlayableScore, Purpose, Purposes, ScoreStore, Sought};

/// A host may be held up for this long.
const LONGEST_WAIT: Duration = Duration::from_millis(200);

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    #[serde(rename = "sheet")]
    stored: Option<StoredScore>,
    /// Where the score's zero lies on the host's timeline.
    start_seconds: f64,
    /// The next playback is fitted.
    armed: bool,
    /// These are sought in the next playback.
    #[serde(skip_serializing_if = "is_default")]
    finding: Vec<Sought>,
}

impl ScoreStore {
    /// For the worker. A later state, or another score, calls it off.
    pub(super) fn open_slowly(&self, saved: &Saved) {
        let is_replaced = || self.unreadable().as_ref() != Some(saved);
        self.open(saved, &is_replaced);
    }

    /// `false` if it was stopped, and then nothing has changed.
    fn open(&self, saved: &Saved, should_stop: &dyn Fn() -> bool) -> bool {
        let playable = saved.stored.clone().map(|mut stored| {
            let is_notation = stored.written.pack_notation(should_stop);
            (is_notation.as_ref().is_ok_and(|&it| !it) || !should_stop())
                .then(|| is_notation.and_then(|_| PlayableScore::new(stored)))
        });
        let finding = Purposes::from_iter(saved.finding.iter().copied().map(Purpose::Find));
        let listening = finding.with(Purpose::Fit, saved.armed);
        match playable {
            None => self.open_project(None, saved.start_seconds, listening),
            Some(Some(Ok(playable))) => {
                self.open_project(Some(playable), saved.start_seconds, listening)
            }
            Some(Some(Err(error))) => {
                self.keep_unread(saved.clone());
                self.fail("Cannot open the project's score", &error);
            }
            Some(None) => return false,
        }
        true
    }
}

impl PersistentField<'_, Option<Saved>> for ScoreStore {
    /// Works on the host's thread, since a bounce may begin as soon as it returns. Only MusicXML
    /// that a script has put there can take longer, and is left to the worker.
    fn set(&self, saved: Option<Saved>) {
        // Some hosts load the state again at every start, which must not end a fit or be undone.
        if self.map(|present| *present == saved) || saved.is_none() && self.is_loading_preset() {
            return;
        }
        let (saved, started) = (saved.unwrap_or_default(), Instant::now());
        if !self.open(&saved, &|| started.elapsed() > LONGEST_WAIT) {
            self.keep_unread(saved.clone());
            self.order(Job::Open(saved.into()));
        }
    }

    fn map<F: Fn(&Option<Saved>) -> R, R>(&self, read: F) -> R {
        let score = self.snapshot();
        let saved = Saved {
            stored: score.playable.map(|playable| playable.stored().clone()),
            start_seconds: score.start_seconds,
            armed: score.listening.has(Purpose::Fit),
            finding: score.listening.lines().collect(),
        };
        let is_empty = saved.stored.is_none() && saved.finding.is_empty();
        read(&self.unreadable().or((!is_empty).then_some(saved)))
    }
}

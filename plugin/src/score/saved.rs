//! The `score` field of the saved state.

use std::sync::Arc;

use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};

use super::stored::StoredScore;
use super::{PlayableScore, ScoreStore};

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    #[serde(rename = "sheet")]
    pub(super) stored: StoredScore,
    /// Where the stored score's zero lies on the host's timeline.
    #[serde(default)]
    pub(super) start_seconds: f64,
    /// The next playback is fitted.
    #[serde(default)]
    pub(super) armed: bool,
}

impl PersistentField<'_, Option<Saved>> for ScoreStore {
    /// Does all the work on the host's thread: a bounce may begin as soon as it returns.
    fn set(&self, saved: Option<Saved>) {
        let Some(saved) = saved else {
            return self.open_project(None, 0.0, false);
        };
        match PlayableScore::new(saved.stored.clone()) {
            Ok(playable) => {
                self.open_project(Some(Arc::new(playable)), saved.start_seconds, saved.armed);
            }
            Err(error) => {
                self.open_project(None, 0.0, false);
                self.keep_unreadable(saved, &error);
            }
        }
    }

    fn map<F: Fn(&Option<Saved>) -> R, R>(&self, read: F) -> R {
        let score = self.snapshot();
        let saved = score.playable.map(|playable| Saved {
            stored: playable.stored().clone(),
            start_seconds: score.start_seconds,
            armed: score.armed,
        });
        read(&saved.or_else(|| self.unreadable()))
    }
}

//! The `score` field of the saved state.

use std::sync::Arc;

use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};

use super::sheet::Sheet;
use super::{Desk, Program};

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    pub(super) sheet: Sheet,
    /// Where the sheet's zero lies on the host's timeline.
    #[serde(default)]
    pub(super) start_seconds: f64,
    /// The next playback is fitted.
    #[serde(default)]
    pub(super) armed: bool,
}

impl PersistentField<'_, Option<Saved>> for Desk {
    /// Does all the work on the host's thread: a bounce may begin as soon as it returns.
    fn set(&self, saved: Option<Saved>) {
        let Some(saved) = saved else {
            return self.open_project(None, 0.0, false);
        };
        match Program::new(saved.sheet.clone()) {
            Ok(program) => {
                self.open_project(Some(Arc::new(program)), saved.start_seconds, saved.armed);
            }
            Err(error) => {
                self.open_project(None, 0.0, false);
                self.keep_unreadable(saved, &error);
            }
        }
    }

    fn map<F: Fn(&Option<Saved>) -> R, R>(&self, read: F) -> R {
        let outlook = self.outlook();
        let saved = outlook.program.map(|program| Saved {
            sheet: program.sheet().clone(),
            start_seconds: outlook.start_seconds,
            armed: outlook.armed,
        });
        read(&saved.or_else(|| self.unreadable()))
    }
}

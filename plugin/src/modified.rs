//! Word to the host of a change in the saved state that is no parameter. A host that is not told
//! may close the project without asking to save it.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, PoisonError, RwLock};

type Alarm = Box<dyn Fn() + Send + Sync>;

#[derive(Default)]
pub struct Modified {
    is_untold: AtomicBool,
    /// Read while it rings, so that it never rings after its [`Watch`] has gone.
    alarm: RwLock<Option<Alarm>>,
}

/// Keeps an alarm set.
pub struct Watch(Arc<Modified>);

impl Modified {
    /// From any thread but the audio thread. The host may save at once, so hold no lock on the state.
    pub fn mark(&self) {
        self.is_untold.store(true, SeqCst);
        let alarm = self.alarm.read().unwrap_or_else(PoisonError::into_inner);
        alarm.iter().for_each(|ring| ring());
    }

    /// Whether there has been a change since the last call.
    pub fn take(&self) -> bool {
        self.is_untold.swap(false, SeqCst)
    }

    /// `alarm` runs on the thread that marks, and has the host's UI thread call [`Self::take`].
    pub fn watch(self: &Arc<Self>, alarm: impl Fn() + Send + Sync + 'static) -> Watch {
        self.set_alarm(Some(Box::new(alarm)));
        Watch(self.clone())
    }

    fn set_alarm(&self, alarm: Option<Alarm>) {
        *self.alarm.write().unwrap_or_else(PoisonError::into_inner) = alarm;
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.0.set_alarm(None);
    }
}

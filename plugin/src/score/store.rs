//! What is known of the score, and all that a user can do with it. Not for the audio thread.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::bridge::Bridge;
use super::stored::Fitted;
use super::{PlayableScore, Rules, Saved};
use crate::modified::Modified;

/// A day, which is as long as any host's timeline.
const FARTHEST_START_SECONDS: f64 = 86_400.0;

/// Work for the worker.
pub enum Job {
    Load(PathBuf),
    /// By their numbers.
    ChooseTracks(Vec<usize>),
    Save {
        path: PathBuf,
        may_replace: bool,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Activity {
    #[default]
    Idle,
    Loading,
    /// With the share that is done.
    Fitting(f32),
}

/// How the last job ended.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    /// Higher for each new one.
    pub serial: u64,
    pub kind: NoticeKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoticeKind {
    Loaded,
    Done,
    Failed,
}

/// The store at one moment. Times are on the host's timeline.
#[derive(Clone)]
pub struct ScoreSnapshot {
    pub playable: Option<Arc<PlayableScore>>,
    pub start_seconds: f64,
    pub playhead_seconds: f64,
    pub is_playing: bool,
    pub armed: bool,
    /// What has been heard since the fit was armed.
    pub recorded: Vec<Range<f64>>,
    pub activity: Activity,
    pub notice: Option<Notice>,
    pub can_undo: bool,
    pub can_save: bool,
}

pub struct ScoreStore {
    bridge: Arc<Bridge>,
    /// Never held for long.
    contents: Mutex<Contents>,
    modified: Arc<Modified>,
}

#[derive(Default)]
struct Contents {
    playable: Option<Arc<PlayableScore>>,
    /// The score before the last change, which may be none.
    undo: Option<Option<Arc<PlayableScore>>>,
    /// What a project held and this version cannot read. It is saved again until it is replaced.
    unreadable: Option<Saved>,
    jobs: VecDeque<Job>,
    activity: Activity,
    recorded: Vec<Range<f64>>,
    notice: Option<Notice>,
    notices: u64,
}

impl ScoreSnapshot {
    pub fn fit(&self) -> Option<&Fitted> {
        self.playable.as_ref()?.fit()
    }
}

impl ScoreStore {
    pub fn new(modified: Arc<Modified>) -> Self {
        Self {
            bridge: Arc::default(),
            contents: Mutex::default(),
            modified,
        }
    }
}

/// For the editor.
impl ScoreStore {
    pub fn snapshot(&self) -> ScoreSnapshot {
        let (contents, bridge) = (self.contents(), &self.bridge);
        ScoreSnapshot {
            playable: contents.playable.clone(),
            start_seconds: bridge.start_seconds.load(SeqCst),
            playhead_seconds: bridge.playhead_seconds.load(SeqCst),
            is_playing: bridge.is_playing.load(SeqCst),
            armed: bridge.arming().is_some(),
            recorded: contents.recorded.clone(),
            activity: contents.activity,
            notice: contents.notice.clone(),
            can_undo: contents.undo.is_some(),
            can_save: contents.playable.is_some() || bridge.has_heard_notes.load(SeqCst),
        }
    }

    pub fn playable(&self) -> Option<Arc<PlayableScore>> {
        self.contents().playable.clone()
    }

    pub fn order(&self, job: Job) {
        self.contents().jobs.push_back(job);
        self.bridge.wake_worker();
    }

    /// To the millisecond. It moves the fit too.
    pub fn set_start_seconds(&self, seconds: f64) {
        self.place(seconds);
        self.modified.mark();
    }

    /// Either way, what was heard so far is dropped, and a fit that is under way is cancelled.
    pub fn set_armed(&self, armed: bool) {
        self.modify(|contents| {
            contents.notice = None;
            self.arm(contents, armed);
        });
    }

    /// Fits what was heard so far, without waiting for a stop.
    pub fn fit_now(&self) {
        self.bridge.ask_for_fit();
    }

    pub fn remove(&self) {
        self.modify(|contents| self.replace(contents, None, false));
    }

    pub fn undo(&self) {
        self.modify(|contents| {
            if let Some(before) = contents.undo.take() {
                self.replace(contents, before, false);
                contents.undo = None;
            }
        });
    }

    pub fn dismiss_notice(&self) {
        self.contents().notice = None;
    }

    /// Reads the score again if it was read by other rules. That may take a while.
    pub fn follow_rules(&self, rules: Rules) {
        let Some(before) = self.playable().filter(|it| it.stored().rules != rules) else {
            return;
        };
        let mut stored = before.stored().clone();
        stored.rules = rules;
        match PlayableScore::new(stored) {
            Ok(playable) => self.revise(&before, playable),
            Err(error) => self.fail("Cannot read the score by these settings", &error),
        }
    }
}

/// For the worker and the saved state.
impl ScoreStore {
    pub(super) fn bridge(&self) -> &Arc<Bridge> {
        &self.bridge
    }

    pub(super) fn next_job(&self) -> Option<Job> {
        self.contents().jobs.pop_front()
    }

    pub fn set_activity(&self, activity: Activity) {
        self.contents().activity = activity;
    }

    pub(super) fn set_recorded(&self, edition: u64, recorded: Vec<Range<f64>>) {
        let mut contents = self.contents();
        if self.bridge.edition() == edition {
            contents.recorded = recorded;
        }
    }

    pub(super) fn tell(&self, kind: NoticeKind, text: String) {
        self.contents().tell(kind, text);
    }

    pub(super) fn fail(&self, what: &str, error: &anyhow::Error) {
        self.tell(NoticeKind::Failed, format!("{what}: {error:#}."));
    }

    /// A new score is armed, as it seldom lines up.
    pub(super) fn load(&self, playable: PlayableScore, text: String) {
        self.modify(|contents| {
            self.replace(contents, Some(Arc::new(playable)), true);
            contents.tell(NoticeKind::Loaded, text);
        });
    }

    /// Another reading of the same notes, unless they have been replaced meanwhile.
    pub(super) fn revise(&self, before: &Arc<PlayableScore>, playable: PlayableScore) {
        let mut contents = self.contents();
        if let Some(own) = contents
            .playable
            .as_mut()
            .filter(|it| Arc::ptr_eq(it, before))
        {
            *own = Arc::new(playable);
            self.bridge.offer(contents.playable.clone());
        }
    }

    /// Ends a fit, unless it has been called off. With no score, the notes stay as they are.
    pub(super) fn end_fit(
        &self,
        edition: u64,
        playable: Option<PlayableScore>,
        (kind, text): (NoticeKind, String),
    ) {
        let mut contents = self.contents();
        if self.bridge.edition() != edition {
            return;
        }
        match playable {
            Some(playable) => self.replace(&mut contents, Some(Arc::new(playable)), false),
            None => self.arm(&mut contents, false),
        }
        contents.tell(kind, text);
        drop(contents);
        self.modified.mark();
    }

    pub(super) fn open_project(
        &self,
        playable: Option<Arc<PlayableScore>>,
        start: f64,
        armed: bool,
    ) {
        let contents = &mut self.contents();
        self.place(start);
        self.replace(contents, playable, armed);
        contents.undo = None;
    }

    pub(super) fn keep_unreadable(&self, saved: Saved, error: &anyhow::Error) {
        self.contents().unreadable = Some(saved);
        self.fail("Cannot open the project's score", error);
    }

    pub(super) fn unreadable(&self) -> Option<Saved> {
        self.contents().unreadable.clone()
    }

    /// A change that the user would lose if the project were not saved.
    fn modify(&self, change: impl FnOnce(&mut Contents)) {
        change(&mut self.contents());
        self.modified.mark();
    }

    fn place(&self, start_seconds: f64) {
        let seconds = start_seconds.clamp(-FARTHEST_START_SECONDS, FARTHEST_START_SECONDS);
        let rounded = (seconds * 1000.0).round() / 1000.0;
        self.bridge.start_seconds.store(rounded, SeqCst);
    }

    fn replace(&self, contents: &mut Contents, playable: Option<Arc<PlayableScore>>, armed: bool) {
        self.bridge.offer(playable.clone());
        contents.undo = Some(std::mem::replace(&mut contents.playable, playable));
        (contents.unreadable, contents.notice) = (None, None);
        self.arm(contents, armed);
    }

    fn arm(&self, contents: &mut Contents, armed: bool) {
        contents.recorded.clear();
        self.bridge.set_armed(armed && contents.playable.is_some());
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    fn tell(&mut self, kind: NoticeKind, text: String) {
        self.notices += 1;
        self.notice = Some(Notice {
            serial: self.notices,
            kind,
            // A file's name, or a text that an error quotes, may hold anything.
            text: text.replace(char::is_control, " "),
        });
    }
}

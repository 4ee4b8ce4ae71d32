//! What is known of the score, and all that a user can do with it. Not for the audio thread.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::bridge::Bridge;
use super::sheet::Fitted;
use super::{Program, Rules, Saved};
use crate::modified::Modified;

/// A day, which is as long as any host's timeline.
const FARTHEST_START_SECONDS: f64 = 86_400.0;

/// Work for the clerk.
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

/// The desk at one moment. Times are on the host's timeline.
#[derive(Clone)]
pub struct Outlook {
    pub program: Option<Arc<Program>>,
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

pub struct Desk {
    bridge: Arc<Bridge>,
    /// Never held for long.
    papers: Mutex<Papers>,
    modified: Arc<Modified>,
}

#[derive(Default)]
struct Papers {
    program: Option<Arc<Program>>,
    /// The program before the last change, which may be none.
    undo: Option<Option<Arc<Program>>>,
    /// What a project held and this version cannot read. It is saved again until it is replaced.
    unreadable: Option<Saved>,
    jobs: VecDeque<Job>,
    activity: Activity,
    recorded: Vec<Range<f64>>,
    notice: Option<Notice>,
    notices: u64,
}

impl Outlook {
    pub fn fit(&self) -> Option<&Fitted> {
        self.program.as_ref()?.fit()
    }
}

impl Desk {
    pub fn new(modified: Arc<Modified>) -> Self {
        Self {
            bridge: Arc::default(),
            papers: Mutex::default(),
            modified,
        }
    }
}

/// For the editor.
impl Desk {
    pub fn outlook(&self) -> Outlook {
        let (papers, bridge) = (self.papers(), &self.bridge);
        Outlook {
            program: papers.program.clone(),
            start_seconds: bridge.start_seconds.load(SeqCst),
            playhead_seconds: bridge.playhead_seconds.load(SeqCst),
            is_playing: bridge.is_playing.load(SeqCst),
            armed: bridge.arming().is_some(),
            recorded: papers.recorded.clone(),
            activity: papers.activity,
            notice: papers.notice.clone(),
            can_undo: papers.undo.is_some(),
            can_save: papers.program.is_some() || bridge.has_heard_notes.load(SeqCst),
        }
    }

    pub fn program(&self) -> Option<Arc<Program>> {
        self.papers().program.clone()
    }

    pub fn order(&self, job: Job) {
        self.papers().jobs.push_back(job);
        self.bridge.wake_clerk();
    }

    /// To the millisecond. It moves the fit too.
    pub fn set_start_seconds(&self, seconds: f64) {
        self.place(seconds);
        self.modified.mark();
    }

    /// Either way, what was heard so far is dropped, and a fit that is under way is cancelled.
    pub fn set_armed(&self, armed: bool) {
        self.modify(|papers| {
            papers.notice = None;
            self.arm(papers, armed);
        });
    }

    /// Fits what was heard so far, without waiting for a stop.
    pub fn fit_now(&self) {
        self.bridge.ask_for_fit();
    }

    pub fn remove(&self) {
        self.modify(|papers| self.replace(papers, None, false));
    }

    pub fn undo(&self) {
        self.modify(|papers| {
            if let Some(before) = papers.undo.take() {
                self.replace(papers, before, false);
                papers.undo = None;
            }
        });
    }

    pub fn dismiss_notice(&self) {
        self.papers().notice = None;
    }

    /// Reads the score again if it was read by other rules. That may take a while.
    pub fn follow_rules(&self, rules: Rules) {
        let Some(before) = self.program().filter(|it| it.sheet().rules != rules) else {
            return;
        };
        let mut sheet = before.sheet().clone();
        sheet.rules = rules;
        match Program::new(sheet) {
            Ok(program) => self.revise(&before, program),
            Err(error) => self.fail("Cannot read the score by these settings", &error),
        }
    }
}

/// For the clerk and the saved state.
impl Desk {
    pub(super) fn bridge(&self) -> &Arc<Bridge> {
        &self.bridge
    }

    pub(super) fn next_job(&self) -> Option<Job> {
        self.papers().jobs.pop_front()
    }

    pub fn set_activity(&self, activity: Activity) {
        self.papers().activity = activity;
    }

    pub(super) fn set_recorded(&self, edition: u64, recorded: Vec<Range<f64>>) {
        let mut papers = self.papers();
        if self.bridge.edition() == edition {
            papers.recorded = recorded;
        }
    }

    pub(super) fn tell(&self, kind: NoticeKind, text: String) {
        self.papers().tell(kind, text);
    }

    pub(super) fn fail(&self, what: &str, error: &anyhow::Error) {
        self.tell(NoticeKind::Failed, format!("{what}: {error:#}."));
    }

    /// A new score is armed, as it seldom lines up.
    pub(super) fn load(&self, program: Program, text: String) {
        self.modify(|papers| {
            self.replace(papers, Some(Arc::new(program)), true);
            papers.tell(NoticeKind::Loaded, text);
        });
    }

    /// Another reading of the same notes, unless they have been replaced meanwhile.
    pub(super) fn revise(&self, before: &Arc<Program>, program: Program) {
        let mut papers = self.papers();
        if let Some(own) = papers.program.as_mut().filter(|it| Arc::ptr_eq(it, before)) {
            *own = Arc::new(program);
            self.bridge.offer(papers.program.clone());
        }
    }

    /// Ends a fit, unless it has been called off. With no program, the notes stay as they are.
    pub(super) fn end_fit(
        &self,
        edition: u64,
        program: Option<Program>,
        (kind, text): (NoticeKind, String),
    ) {
        let mut papers = self.papers();
        if self.bridge.edition() != edition {
            return;
        }
        match program {
            Some(program) => self.replace(&mut papers, Some(Arc::new(program)), false),
            None => self.arm(&mut papers, false),
        }
        papers.tell(kind, text);
        drop(papers);
        self.modified.mark();
    }

    pub(super) fn open_project(&self, program: Option<Arc<Program>>, start: f64, armed: bool) {
        let papers = &mut self.papers();
        self.place(start);
        self.replace(papers, program, armed);
        papers.undo = None;
    }

    pub(super) fn keep_unreadable(&self, saved: Saved, error: &anyhow::Error) {
        self.papers().unreadable = Some(saved);
        self.fail("Cannot open the project's score", error);
    }

    pub(super) fn unreadable(&self) -> Option<Saved> {
        self.papers().unreadable.clone()
    }

    /// A change that the user would lose if the project were not saved.
    fn modify(&self, change: impl FnOnce(&mut Papers)) {
        change(&mut self.papers());
        self.modified.mark();
    }

    fn place(&self, start_seconds: f64) {
        let seconds = start_seconds.clamp(-FARTHEST_START_SECONDS, FARTHEST_START_SECONDS);
        let rounded = (seconds * 1000.0).round() / 1000.0;
        self.bridge.start_seconds.store(rounded, SeqCst);
    }

    fn replace(&self, papers: &mut Papers, program: Option<Arc<Program>>, armed: bool) {
        self.bridge.offer(program.clone());
        papers.undo = Some(std::mem::replace(&mut papers.program, program));
        (papers.unreadable, papers.notice) = (None, None);
        self.arm(papers, armed);
    }

    fn arm(&self, papers: &mut Papers, armed: bool) {
        papers.recorded.clear();
        self.bridge.set_armed(armed && papers.program.is_some());
    }

    fn papers(&self) -> MutexGuard<'_, Papers> {
        self.papers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Papers {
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

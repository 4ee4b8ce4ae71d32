//! What is known of the score, and all that a user can do with it. Not for the audio thread.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use untutti_score::{Edits, Sequence};

use super::bridge::Bridge;
use super::history::{Direction, History, Step};
use super::{
    Activity, Notice, NoticeKind, PlayableScore, Purpose, Purposes, Rules, Saved, ScoreSnapshot,
    SongSpectrogram,
};
use crate::knowledge::Knowledge;
use crate::modified::Modified;

/// A day, which is as long as any host's timeline.
const FARTHEST_START_SECONDS: f64 = 86_400.0;

/// Work for the worker.
pub enum Job {
    Load(PathBuf),
    /// By their numbers. With no `parts`, the score's own order holds.
    ChooseTracks {
        parts: Vec<usize>,
        off: Vec<usize>,
    },
    /// Reads on where a state took too long.
    Open(Box<Saved>),
    Save {
        path: PathBuf,
        may_replace: bool,
    },
}

pub struct ScoreStore {
    bridge: Arc<Bridge>,
    /// Never held for long.
    contents: Mutex<Contents>,
    spectrogram: SongSpectrogram,
    modified: Arc<Modified>,
    /// What is known of the parts follows their tracks.
    knowledge: Knowledge,
}

#[derive(Default)]
struct Contents {
    playable: Option<Arc<PlayableScore>>,
    history: History,
    /// What a project held and this version cannot read, or has not yet. It is saved again until it is replaced.
    unreadable: Option<Saved>,
    is_loading_preset: bool,
    jobs: VecDeque<Job>,
    activity: Activity,
    recorded: Vec<Range<f64>>,
    notice: Option<Notice>,
    notices: u64,
}

impl ScoreStore {
    pub fn new(modified: Arc<Modified>, knowledge: Knowledge) -> Self {
        Self {
            bridge: Arc::default(),
            contents: Mutex::default(),
            spectrogram: SongSpectrogram::default(),
            modified,
            knowledge,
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
            listening: bridge.listening(),
            recorded: contents.recorded.clone(),
            sounded: self.spectrogram.sounded_seconds(),
            activity: contents.activity,
            notice: contents.notice.clone(),
            can_undo: contents.history.can_go(Direction::Undo),
            can_redo: contents.history.can_go(Direction::Redo),
            can_save: contents.playable.is_some() || bridge.has_heard_notes.load(SeqCst),
        }
    }

    pub fn playable(&self) -> Option<Arc<PlayableScore>> {
        self.contents().playable.clone()
    }

    pub fn spectrogram(&self) -> &SongSpectrogram {
        &self.spectrogram
    }

    pub fn order(&self, job: Job) {
        self.contents().jobs.push_back(job);
        self.bridge.wake_worker();
    }

    /// To the millisecond. It moves the fit too.
    pub fn set_start_seconds(&self, seconds: f64) {
        self.modify(|contents| {
            let before = self.present(contents);
            self.place(seconds);
            if self.bridge.start_seconds.load(SeqCst) != before.start_seconds {
                contents.history.record(before);
            }
        });
    }

    /// What was heard so far serves a purpose that is added later.
    pub fn listen_for(&self, purpose: Purpose, is_wanted: bool) {
        self.modify(|contents| {
            contents.notice = None;
            let purposes = self.bridge.listening().with(purpose, is_wanted);
            match purposes.is_empty() || self.bridge.listening().is_empty() {
                true => self.listen_afresh(contents, purposes),
                false => self.bridge.set_listening(purposes),
            }
        });
    }

    /// Drops what was heard so far, and cancels the work on it.
    pub fn stop_listening(&self) {
        self.modify(|contents| {
            contents.notice = None;
            self.listen_afresh(contents, Purposes::NONE);
        });
    }

    /// Uses what was heard so far, without waiting for a stop.
    pub fn finish_listening(&self) {
        self.bridge.finish_listening();
    }

    pub fn remove(&self) {
        self.modify(|contents| {
            self.change(contents, None);
            self.listen_afresh(contents, Purposes::NONE);
        });
    }

    /// One step of Undo, which is heard at once. `None` if it failed, which a notice then tells.
    pub fn edit<T>(&self, work: impl FnOnce(&mut Edits, &Sequence) -> Result<T>) -> Option<T> {
        let mut contents = self.contents();
        let before = contents.playable.clone()?;
        let mut edits = before.stored().edits.clone();
        let outcome = work(&mut edits, before.sequence());
        let has_changed = outcome.is_ok() && edits != before.stored().edits;
        if has_changed {
            self.change(&mut contents, Some(before.with_edits(edits)));
        }
        drop(contents);
        if has_changed {
            self.modified.mark();
        }
        (outcome.inspect_err(|error| self.fail("Cannot edit the notes", error))).ok()
    }

    pub fn go(&self, direction: Direction) {
        self.modify(|contents| {
            let present = self.present(contents);
            let Some(step) = contents.history.go(direction, present) else {
                return;
            };
            let versions = step.version.as_ref().zip(contents.playable.as_ref());
            if !versions.is_some_and(|(then, now)| then.differs_only_in_edits(now.version())) {
                self.listen_afresh(contents, Purposes::NONE);
            }
            self.place(step.start_seconds);
            self.offer(contents, step.version.map(|it| it.playable()));
            contents.notice = None;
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
            Ok(playable) => {
                let contents = &mut self.contents();
                if let Some(playable) = contents.caught_up(&before, playable) {
                    self.offer(contents, Some(playable));
                }
            }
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
        self.contents().tell(Notice::new(kind, text));
    }

    pub(super) fn fail(&self, what: &str, error: &anyhow::Error) {
        self.tell(NoticeKind::Failed, format!("{what}: {error:#}."));
    }

    /// A file that is known to line up starts with the timeline. Any other is fitted.
    pub(super) fn load(&self, playable: PlayableScore, text: String) {
        let lines_up = playable.tuning_hz().is_some();
        self.modify(|contents| {
            self.change(contents, Some(playable));
            if lines_up {
                self.place(0.0);
            }
            let purposes = self.bridge.listening().with(Purpose::Fit, !lines_up);
            self.listen_afresh(contents, purposes);
            contents.tell(Notice::new(NoticeKind::Loaded, text));
        });
    }

    /// Another reading of the same notes, unless they have been replaced meanwhile.
    pub(super) fn revise(&self, before: &PlayableScore, playable: PlayableScore) {
        self.modify(|contents| {
            if let Some(playable) = contents.caught_up(before, playable) {
                self.change(contents, Some(playable));
            }
        });
    }

    /// Ends the work on what was heard, unless it has been called off. With no score, the notes
    /// stay as they are.
    pub(super) fn end_listening(
        &self,
        (edition, served): (u64, Purposes),
        playable: Option<PlayableScore>,
        notice: Notice,
    ) {
        let mut contents = self.contents();
        if self.bridge.edition() != edition {
            return;
        }
        if let Some(playable) = playable {
            let fit_before = (contents.playable.as_ref()).and_then(|it| it.stored().fit.as_ref());
            if playable.stored().fit.as_ref() != fit_before {
                self.knowledge.learn_after_fit();
            }
            let playable = contents.with_present_edits(playable);
            self.change(&mut contents, Some(playable));
        }
        self.listen_afresh(&mut contents, self.bridge.listening().without(served));
        contents.tell(notice);
        drop(contents);
        self.modified.mark();
    }

    /// Undo brings back a score that this replaces.
    pub(super) fn open_project(
        &self,
        playable: Option<PlayableScore>,
        start_seconds: f64,
        listening: Purposes,
    ) {
        let contents = &mut self.contents();
        if contents.playable.is_some() {
            let before = self.present(contents);
            contents.history.record(before);
        }
        self.place(start_seconds);
        self.knowledge.expect_projects_score();
        self.offer(contents, playable);
        self.listen_afresh(contents, listening);
        contents.notice = None;
    }

    /// There is no score meanwhile.
    pub(super) fn keep_unread(&self, saved: Saved) {
        self.open_project(None, 0.0, Purposes::NONE);
        self.contents().unreadable = Some(saved);
    }

    /// A state without a score that `load` brings leaves the score alone.
    pub fn during_preset<T>(&self, load: impl FnOnce() -> T) -> T {
        self.contents().is_loading_preset = true;
        self.knowledge.set_loading_preset(true);
        let outcome = load();
        self.knowledge.set_loading_preset(false);
        self.contents().is_loading_preset = false;
        outcome
    }

    pub(super) fn is_loading_preset(&self) -> bool {
        self.contents().is_loading_preset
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

    fn present(&self, contents: &Contents) -> Step {
        Step {
            version: contents.playable.as_ref().map(|it| it.version().clone()),
            start_seconds: self.bridge.start_seconds.load(SeqCst),
        }
    }

    /// One step of Undo.
    fn change(&self, contents: &mut Contents, playable: Option<PlayableScore>) {
        let before = self.present(contents);
        contents.history.record(before);
        contents.notice = None;
        self.offer(contents, playable);
    }

    fn offer(&self, contents: &mut Contents, playable: Option<PlayableScore>) {
        if let Some(playable) = &playable {
            self.knowledge.follow_score(playable);
        }
        (contents.playable, contents.unreadable) = (playable.map(Arc::new), None);
        self.bridge.offer(contents.playable.clone());
    }

    fn listen_afresh(&self, contents: &mut Contents, mut purposes: Purposes) {
        contents.recorded.clear();
        if !(contents.playable.as_ref()).is_some_and(|it| it.stored().has_file()) {
            purposes = purposes.with(Purpose::Fit, false);
        }
        self.bridge.begin_edition(purposes);
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    /// What slow work has made of `before`, unless more than the edits has changed meanwhile.
    fn caught_up(&self, before: &PlayableScore, made: PlayableScore) -> Option<PlayableScore> {
        let present = self.playable.as_ref()?.version();
        (present.differs_only_in_edits(before.version())).then(|| self.with_present_edits(made))
    }

    /// The user may go on editing during slow work.
    fn with_present_edits(&self, made: PlayableScore) -> PlayableScore {
        match self.playable.as_ref().map(|it| &it.stored().edits) {
            Some(edits) if *edits != made.stored().edits => made.with_edits(edits.clone()),
            _ => made,
        }
    }

    fn tell(&mut self, notice: Notice) {
        self.notices += 1;
        self.notice = Some(Notice {
            serial: self.notices,
            // A file's name, or a text that an error quotes, may hold anything.
            text: notice.text.replace(char::is_control, " "),
            ..notice
        });
    }
}

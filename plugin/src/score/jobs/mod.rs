//! The score's slow work, on a thread that ends with the plugin.

mod columns;
mod files;
mod finding;
mod fitting;
mod listening;
mod takes;
mod transcript;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use anyhow::{Result, anyhow};

use super::{Activity, Job, NoticeKind, PlayableScore, Rules};
use crate::params::UntuttiParams;
use crate::worker::Worker;
use columns::Columns;
use takes::Takes;
use transcript::Transcript;

pub struct ScoreWorker {
    params: Arc<UntuttiParams>,
    /// Joined after [`Drop::drop`] has called off its fit.
    _worker: Option<Worker>,
}

impl ScoreWorker {
    pub fn spawn(params: Arc<UntuttiParams>) -> Self {
        let mut runner = JobRunner::new(params.clone());
        let worker = Worker::spawn("untutti-score", move || runner.work_safely());
        match &worker {
            Some(worker) => params.score.bridge().set_waker(worker.waker()),
            None => (params.score).fail("Cannot load or fit scores", &anyhow!("no thread is free")),
        }
        Self {
            params,
            _worker: worker,
        }
    }
}

impl Drop for ScoreWorker {
    fn drop(&mut self) {
        self.params.score.stop_listening();
    }
}

/// What the worker's thread keeps between jobs.
struct JobRunner {
    params: Arc<UntuttiParams>,
    takes: Takes,
    columns: Columns,
    transcript: Transcript,
    /// The score that could not be read by these rules, so as not to try again and again.
    tried: Option<(std::sync::Weak<PlayableScore>, Rules)>,
}

impl JobRunner {
    fn new(params: Arc<UntuttiParams>) -> Self {
        Self {
            params,
            takes: Takes::default(),
            columns: Columns::default(),
            transcript: Transcript::default(),
            tried: None,
        }
    }

    /// A panic would end the thread, and leave every later job undone without a word.
    fn work_safely(&mut self) {
        if catch_unwind(AssertUnwindSafe(|| self.work())).is_err() {
            let store = &self.params.score;
            store.stop_listening();
            store.set_activity(Activity::Idle);
            let text = "An internal error stopped the work on the score, which is as it was.";
            store.tell(NoticeKind::Failed, text.into());
        }
    }

    fn work(&mut self) {
        self.follow_rules();
        let store = &self.params.score;
        self.transcript.extend(store.bridge().hearings());
        while let Some(job) = store.next_job() {
            match job {
                Job::Load(path) => self.load(&path),
                Job::ChooseTracks { parts, off } => self.choose(parts, off),
                Job::Open(saved) => store.open_slowly(&saved),
                Job::Save { path, may_replace } => self.save(&path, may_replace),
            }
        }
        self.listen();
    }

    fn follow_rules(&mut self) {
        let (store, rules) = (&self.params.score, Rules::of(&self.params.settings()));
        let playable = store
            .playable()
            .as_ref()
            .map(Arc::downgrade)
            .unwrap_or_default();
        let is_same =
            |(tried, by): &(std::sync::Weak<_>, _)| tried.ptr_eq(&playable) && *by == rules;
        if !self.tried.as_ref().is_some_and(is_same) {
            store.follow_rules(rules);
            self.tried = Some((playable, rules));
        }
    }

    fn load(&self, path: &Path) {
        let (store, name) = (&self.params.score, files::name(path));
        store.set_activity(Activity::Loading);
        let rules = Rules::of(&self.params.settings());
        match files::read(path).and_then(|bytes| PlayableScore::of_file(&name, &bytes, rules)) {
            Ok((playable, warnings)) => {
                let text = warnings.first().map(|it| format!("Loaded, but {it}."));
                let lines_up = "Loaded. These notes line up, and need no fit.";
                let text = text.or(playable.tuning_hz().map(|_| lines_up.into()));
                store.load(playable, text.unwrap_or_default());
            }
            Err(error) => store.fail(&format!("Cannot load {name}"), &error),
        }
        store.set_activity(Activity::Idle);
    }

    fn choose(&self, parts: Vec<usize>, off: Vec<usize>) {
        let store = &self.params.score;
        let Some(before) = store.playable() else {
            return;
        };
        let mut stored = before.stored().clone();
        (stored.tracks, stored.without_tracks) = (parts, off);
        match PlayableScore::new(stored) {
            Ok(playable) => store.revise(&before, playable),
            Err(error) => store.fail("Cannot use those tracks", &error),
        }
    }

    fn save(&self, path: &Path, may_replace: bool) {
        let (store, name) = (&self.params.score, files::name(path));
        match (self.midi()).and_then(|bytes| files::write(path, &bytes, may_replace)) {
            Ok(()) => {
                let text =
                    format!("Saved {name}. Import it at the project's start, with its tempo.");
                store.tell(NoticeKind::Done, text);
            }
            Err(error) => store.fail(&format!("Cannot save {name}"), &error),
        }
    }

    /// The file starts where the host's timeline does.
    fn midi(&self) -> Result<Vec<u8>> {
        let snapshot = self.params.score.snapshot();
        let Some(playable) = snapshot.playable else {
            let mut score = self.transcript.score()?;
            score.mark_lined_up(self.params.settings().tuning_hz);
            return score.to_midi();
        };
        let mut score = playable.flattened()?;
        score.shift(snapshot.start_seconds);
        score.to_midi()
    }

    fn listen(&mut self) {
        let store = &self.params.score;
        // Before the chunks are read, as the last of them comes before the stop.
        let is_due = store.bridge().listening_is_over.swap(false, SeqCst);
        for chunk in store.bridge().chunks() {
            if chunk.was_listened_to() {
                self.takes.hear(&chunk);
            }
            self.columns.hear(&chunk, store.spectrogram());
        }
        let edition = self.takes.edition();
        if edition != store.bridge().edition() {
            self.takes = Takes::default();
            return;
        }
        store.set_recorded(edition, self.takes.stretches());
        if (is_due || self.takes.is_full()) && self.takes.has_enough() {
            let takes = std::mem::take(&mut self.takes);
            listening::finish(&self.params, takes);
        }
    }
}

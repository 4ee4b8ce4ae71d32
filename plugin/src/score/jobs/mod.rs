//! The score's slow work, on a thread that ends with the plugin.

mod files;
mod fitting;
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
        self.params.score.set_armed(false);
    }
}

/// What the worker's thread keeps between jobs.
struct JobRunner {
    params: Arc<UntuttiParams>,
    takes: Takes,
    transcript: Transcript,
    /// The score that could not be read by these rules, so as not to try again and again.
    tried: Option<(std::sync::Weak<PlayableScore>, Rules)>,
}

impl JobRunner {
    fn new(params: Arc<UntuttiParams>) -> Self {
        Self {
            params,
            takes: Takes::default(),
            transcript: Transcript::default(),
            tried: None,
        }
    }

    /// A panic would end the thread, and leave every later job undone without a word.
    fn work_safely(&mut self) {
        if catch_unwind(AssertUnwindSafe(|| self.work())).is_err() {
            let store = &self.params.score;
            store.set_armed(false);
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
                Job::ChooseTracks(tracks) => self.choose(tracks),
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
                store.load(playable, text.unwrap_or_default());
            }
            Err(error) => store.fail(&format!("Cannot load {name}"), &error),
        }
        store.set_activity(Activity::Idle);
    }

    fn choose(&self, tracks: Vec<usize>) {
        let store = &self.params.score;
        let Some(before) = store.playable() else {
            return;
        };
        let mut stored = before.stored().clone();
        stored.tracks = tracks;
        match PlayableScore::new(stored) {
            Ok(playable) => {
                store.revise(&before, playable);
                self.params.modified.mark();
            }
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
            return self.transcript.score()?.to_midi();
        };
        let mut score = playable.stored().playing()?;
        score.shift(snapshot.start_seconds);
        score.to_midi()
    }

    fn listen(&mut self) {
        let store = &self.params.score;
        // Before the chunks are read, as the last of them comes before the stop.
        let is_due = store.bridge().fit_is_due.swap(false, SeqCst);
        store.bridge().chunks().for_each(|it| self.takes.hear(&it));
        let edition = self.takes.edition();
        if edition != store.bridge().edition() {
            self.takes = Takes::default();
            return;
        }
        store.set_recorded(edition, self.takes.stretches());
        if (is_due || self.takes.is_full()) && self.takes.has_enough() {
            let takes = std::mem::take(&mut self.takes);
            fitting::fit(&self.params, takes);
        }
    }
}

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

use super::{Activity, Job, NoticeKind, Program, Rules};
use crate::params::UntuttiParams;
use crate::worker::Worker;
use takes::Takes;
use transcript::Transcript;

pub struct Clerk {
    params: Arc<UntuttiParams>,
    /// Joined after [`Drop::drop`] has called off its fit.
    _worker: Option<Worker>,
}

impl Clerk {
    pub fn hire(params: Arc<UntuttiParams>) -> Self {
        let mut office = Office::new(params.clone());
        let worker = Worker::spawn("untutti-score", move || office.work_safely());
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

impl Drop for Clerk {
    fn drop(&mut self) {
        self.params.score.set_armed(false);
    }
}

/// What the clerk's thread keeps between jobs.
struct Office {
    params: Arc<UntuttiParams>,
    takes: Takes,
    transcript: Transcript,
    /// The program that could not be read by these rules, so as not to try again and again.
    tried: Option<(std::sync::Weak<Program>, Rules)>,
}

impl Office {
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
            let desk = &self.params.score;
            desk.set_armed(false);
            desk.set_activity(Activity::Idle);
            let text = "An internal error stopped the work on the score, which is as it was.";
            desk.tell(NoticeKind::Failed, text.into());
        }
    }

    fn work(&mut self) {
        self.follow_rules();
        let desk = &self.params.score;
        self.transcript.extend(desk.bridge().hearings());
        while let Some(job) = desk.next_job() {
            match job {
                Job::Load(path) => self.load(&path),
                Job::ChooseTracks(tracks) => self.choose(tracks),
                Job::Save { path, may_replace } => self.save(&path, may_replace),
            }
        }
        self.listen();
    }

    fn follow_rules(&mut self) {
        let (desk, rules) = (&self.params.score, Rules::of(&self.params.settings()));
        let program = desk
            .program()
            .as_ref()
            .map(Arc::downgrade)
            .unwrap_or_default();
        let is_same =
            |(tried, by): &(std::sync::Weak<_>, _)| tried.ptr_eq(&program) && *by == rules;
        if !self.tried.as_ref().is_some_and(is_same) {
            desk.follow_rules(rules);
            self.tried = Some((program, rules));
        }
    }

    fn load(&self, path: &Path) {
        let (desk, name) = (&self.params.score, files::name(path));
        desk.set_activity(Activity::Loading);
        let rules = Rules::of(&self.params.settings());
        match files::read(path).and_then(|bytes| Program::of_file(&name, &bytes, rules)) {
            Ok((program, warnings)) => {
                let text = warnings.first().map(|it| format!("Loaded, but {it}."));
                desk.load(program, text.unwrap_or_default());
            }
            Err(error) => desk.fail(&format!("Cannot load {name}"), &error),
        }
        desk.set_activity(Activity::Idle);
    }

    fn choose(&self, tracks: Vec<usize>) {
        let desk = &self.params.score;
        let Some(before) = desk.program() else { return };
        let mut sheet = before.sheet().clone();
        sheet.tracks = tracks;
        match Program::new(sheet) {
            Ok(program) => {
                desk.revise(&before, program);
                self.params.modified.mark();
            }
            Err(error) => desk.fail("Cannot use those tracks", &error),
        }
    }

    fn save(&self, path: &Path, may_replace: bool) {
        let (desk, name) = (&self.params.score, files::name(path));
        match (self.midi()).and_then(|bytes| files::write(path, &bytes, may_replace)) {
            Ok(()) => {
                let text =
                    format!("Saved {name}. Import it at the project's start, with its tempo.");
                desk.tell(NoticeKind::Done, text);
            }
            Err(error) => desk.fail(&format!("Cannot save {name}"), &error),
        }
    }

    /// The file starts where the host's timeline does.
    fn midi(&self) -> Result<Vec<u8>> {
        let outlook = self.params.score.outlook();
        let Some(program) = outlook.program else {
            return self.transcript.score()?.to_midi();
        };
        let mut score = program.sheet().playing()?;
        score.shift(outlook.start_seconds);
        score.to_midi()
    }

    fn listen(&mut self) {
        let desk = &self.params.score;
        // Before the chunks are read, as the last of them comes before the stop.
        let is_due = desk.bridge().fit_is_due.swap(false, SeqCst);
        desk.bridge().chunks().for_each(|it| self.takes.hear(&it));
        let edition = self.takes.edition();
        if edition != desk.bridge().edition() {
            self.takes = Takes::default();
            return;
        }
        desk.set_recorded(edition, self.takes.stretches());
        if (is_due || self.takes.is_full()) && self.takes.has_enough() {
            let takes = std::mem::take(&mut self.takes);
            fitting::fit(&self.params, takes);
        }
    }
}

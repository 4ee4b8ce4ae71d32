//! Does with what was heard all that it was listened to for, and says how that went.

use std::ops::{ControlFlow, Range};

use anyhow::Result;
use untutti_engine::Settings;
use untutti_score::Features;

use super::takes::{Take, Takes};
use super::{finding, fitting};
use crate::params::UntuttiParams;
use crate::score::stored::StoredScore;
use crate::score::stretches::shifted;
use crate::score::{
    Activity, Notice, NoticeKind, PlayableScore, Purpose, Purposes, Rules, ScoreStore,
};

/// What was heard, and the progress through it.
pub struct Heard<'a> {
    pub settings: Settings,
    store: &'a ScoreStore,
    edition: u64,
    takes: Vec<Take>,
    start_seconds: f64,
    /// The shares of all work that one second of a take is, and that is done.
    second_share: f32,
    done_share: f32,
}

/// One take, for one purpose.
pub struct Stretch<'a> {
    /// From the score's start.
    pub seconds: Range<f64>,
    pub features: &'a Features,
    pub progress: &'a mut dyn FnMut(f32) -> ControlFlow<()>,
}

impl Heard<'_> {
    pub fn for_each_stretch(
        &mut self,
        purpose: Purpose,
        mut work: impl FnMut(Stretch) -> Result<()>,
    ) -> Result<()> {
        for take in &self.takes {
            let own_share = self.second_share * take.length_seconds() as f32;
            let progress = &mut |share| {
                let share = self.done_share + own_share * share;
                self.store.set_activity(Activity::Working(purpose, share));
                match self.store.bridge().edition() == self.edition {
                    true => ControlFlow::Continue(()),
                    false => ControlFlow::Break(()),
                }
            };
            work(Stretch {
                seconds: shifted(&take.seconds, -self.start_seconds),
                features: &take.features,
                progress,
            })?;
            self.done_share += own_share;
        }
        Ok(())
    }
}

pub fn finish(params: &UntuttiParams, takes: Takes) {
    let (store, edition, takes) = (&params.score, takes.edition(), takes.finish());
    let score = store.snapshot();
    let all_seconds: f64 = takes.iter().map(Take::length_seconds).sum();
    let heard = Heard {
        settings: params.settings(),
        store,
        edition,
        takes,
        start_seconds: score.start_seconds,
        second_share: (all_seconds * score.listening.iter().count() as f64).recip() as f32,
        done_share: 0.0,
    };
    let outcome = serve(score.listening, heard, score.playable.as_deref());
    let (playable, notice) = outcome.unwrap_or_else(|error| {
        let text = format!("Cannot use what was heard: {error:#}.");
        (None, Notice::new(NoticeKind::Failed, text))
    });
    store.end_listening((edition, score.listening), playable, notice);
    store.set_activity(Activity::Idle);
}

/// The fit goes first, as lines are sought in its tuning. Gives no score if nothing has changed.
fn serve(
    purposes: Purposes,
    mut heard: Heard,
    before: Option<&PlayableScore>,
) -> Result<(Option<PlayableScore>, Notice)> {
    let mut stored = before.map(|it| it.stored().clone()).unwrap_or_default();
    stored.rules = Rules::of(&heard.settings);
    let unchanged: StoredScore = stored.clone();
    // Stretches that disagreed on A4 by a semitone could not share a tuning.
    let known_hz = before.and_then(PlayableScore::tuning_hz);
    heard.settings.tuning_hz = known_hz.unwrap_or(heard.settings.tuning_hz);
    let mut notices = Vec::new();
    if purposes.has(Purpose::Fit) {
        notices.push(fitting::fit(&mut heard, &mut stored)?);
    }
    let findings = purposes.lines();
    let findings = findings.map(|line| finding::find(line, &mut heard, &mut stored));
    let findings = findings.collect::<Result<Vec<_>>>()?;
    let playable = (stored != unchanged).then(|| PlayableScore::new(stored));
    let playable = playable.transpose()?;
    notices.extend(finding::notices(&findings, playable.as_ref().or(before)));
    Ok((playable, combined(&notices)))
}

/// As grave as the gravest of them.
fn combined(notices: &[Notice]) -> Notice {
    let has = |kind: &NoticeKind| notices.iter().any(|it| it.kind == *kind);
    let kind = [NoticeKind::Failed, NoticeKind::Remarkable]
        .into_iter()
        .find(has);
    let text = Vec::from_iter(notices.iter().map(|it| it.text.as_str())).join(" ");
    Notice {
        new_part: notices.iter().find_map(|it| it.new_part),
        ..Notice::new(kind.unwrap_or(NoticeKind::Done), text)
    }
}

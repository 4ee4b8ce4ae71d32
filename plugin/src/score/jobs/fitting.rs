//! Fits the score to what was recorded, and says how that went.

use std::ops::ControlFlow;

use anyhow::Result;
use untutti_score::{FitError, align};

use super::takes::{Take, Takes};
use crate::params::UntuttiParams;
use crate::score::stored::{StoredScore, length_seconds};
use crate::score::{Activity, NoticeKind, PlayableScore};

/// What came of all takes.
#[derive(Default)]
struct Findings {
    fitted: usize,
    refusal: Option<FitError>,
    transpose_semitones: i32,
}

pub fn fit(params: &UntuttiParams, takes: Takes) {
    let (store, edition) = (&params.score, takes.edition());
    let Some(before) = store.playable() else {
        return;
    };
    let mut stored = before.stored().clone();
    store.set_activity(Activity::Fitting(0.0));
    let outcome = fit_takes(params, edition, &takes.finish(), &mut stored).and_then(|findings| {
        let playable = (findings.fitted > 0).then(|| PlayableScore::new(stored));
        Ok((playable.transpose()?, findings))
    });
    match outcome {
        Ok((playable, findings)) => {
            let notice = findings.notice(playable.as_ref());
            store.end_fit(edition, playable, notice);
        }
        Err(error) => {
            let text = format!("Cannot fit the score: {error:#}.");
            store.end_fit(edition, None, (NoticeKind::Failed, text));
        }
    }
    store.set_activity(Activity::Idle);
}

fn fit_takes(
    params: &UntuttiParams,
    edition: u64,
    takes: &[Take],
    stored: &mut StoredScore,
) -> Result<Findings> {
    let (store, settings) = (&params.score, params.settings());
    let (written, mut dealing) = (stored.written.unpack()?, stored.dealing());
    let start_seconds = store.snapshot().start_seconds;
    let all_seconds: f64 = takes.iter().map(Take::length_seconds).sum();
    let (mut findings, mut done) = (Findings::default(), 0.0);
    dealing.settings.transpose_semitones = settings.transpose_semitones;
    for take in takes {
        // Stretches that disagreed on A4 by a semitone could not share a tuning.
        let known_hz = stored.fit.as_ref().map(|fit| fit.tuning_hz);
        dealing.settings.tuning_hz = known_hz.unwrap_or(settings.tuning_hz);
        let own_share = (take.length_seconds() / all_seconds) as f32;
        let progress = &mut |share| {
            store.set_activity(Activity::Fitting(done + own_share * share));
            match store.bridge().edition() == edition {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        };
        match align(&written, &dealing, &take.features, progress) {
            Ok(fit) => {
                findings.fitted += 1;
                findings.transpose_semitones = fit.transpose_semitones;
                let seconds = take.seconds.start - start_seconds..take.seconds.end - start_seconds;
                stored.add_fit(fit, seconds)?;
            }
            Err(error @ FitError::Cancelled) => return Err(error.into()),
            Err(error) => findings.refusal = Some(error),
        }
        done += own_share;
    }
    Ok(findings)
}

impl Findings {
    fn notice(&self, playable: Option<&PlayableScore>) -> (NoticeKind, String) {
        let Some(fit) = playable.and_then(PlayableScore::fit) else {
            let cause = match self.refusal {
                Some(FitError::OtherPiece) | None => {
                    "its notes were not found. Play more of the song, or load another".into()
                }
                Some(error) => error.to_string(),
            };
            return (
                NoticeKind::Failed,
                format!("Cannot fit the score: {cause}."),
            );
        };
        if self.refusal.is_some() {
            let text = "Fitted in part: in some of what played, the notes were not found.";
            return (NoticeKind::Failed, text.into());
        }
        let mut text = format!("Fitted, at A4 = {:.1} Hz", fit.tuning_hz);
        if self.transpose_semitones != 0 {
            text += &format!(", transposed by {:+}", self.transpose_semitones);
        }
        text += &match length_seconds(&fit.doubtful).ceil() {
            seconds @ 1.0.. => format!(". {seconds} s are doubtful."),
            _ => ". Click an instrument's name.".into(),
        };
        (NoticeKind::Done, text)
    }
}

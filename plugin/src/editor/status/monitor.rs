//! Watches the inputs and the engine, and finds the one thing that most needs saying.

use untutti_engine::{GuideSource, Part, PartsBy, Settings};

use super::Status;
use super::score::ScoreStatus;
use crate::editor::link::{Activation, Snapshot, Viewer};
use crate::editor::parts::{METER_FALL_DB_PER_SECOND, Readings};
use crate::params::UntuttiParams;
use crate::score::ScoreSnapshot;

/// Quieter than any usable guide, and louder than dither.
pub const SILENT_SIDECHAIN_DB: f32 = -80.0;
/// Longer than the longest host block.
const STALL_SECONDS: f64 = 0.5;
/// A passing condition stays this long, so that it can be read and does not flicker.
const LINGER_SECONDS: f64 = 2.0;
/// Good news of the score is longer, and comes when the user may be looking at the host.
const NOTICE_SECONDS: f64 = 6.0;

/// When something was last true, on the editor's clock.
#[derive(Clone, Copy, Default)]
struct LastSeen(Option<f64>);

pub struct Monitor {
    now_seconds: f64,
    sidechain_db: f32,
    snapshot: LastSeen,
    audio: LastSeen,
    sidechain: LastSeen,
    too_many_notes: LastSeen,
    /// By [`Part::index`].
    mismatches: [LastSeen; Part::COUNT],
    /// The serial of the score's latest notice, and when it came.
    notice: (u64, LastSeen),
}

impl Default for Monitor {
    fn default() -> Self {
        let never = LastSeen::default();
        Self {
            now_seconds: 0.0,
            sidechain_db: SILENT_SIDECHAIN_DB,
            snapshot: never,
            audio: never,
            sidechain: never,
            too_many_notes: never,
            mismatches: [never; Part::COUNT],
            notice: (0, never),
        }
    }
}

impl Monitor {
    pub fn advance(&mut self, now_seconds: f64, sidechain_peak: f32) {
        let fallen_db = METER_FALL_DB_PER_SECOND * (now_seconds - self.now_seconds) as f32;
        let peak_db = (20.0 * sidechain_peak.log10()).min(0.0);
        self.sidechain_db = peak_db
            .max(self.sidechain_db - fallen_db)
            .max(SILENT_SIDECHAIN_DB);
        self.now_seconds = now_seconds;
        if peak_db > SILENT_SIDECHAIN_DB {
            self.sidechain = LastSeen(Some(now_seconds));
        }
    }

    pub fn see(&mut self, snapshot: &Snapshot) {
        let conditions = [
            (&mut self.snapshot, true),
            (&mut self.audio, !snapshot.slice.is_silent()),
            (&mut self.too_many_notes, snapshot.too_many_notes),
        ];
        let sounds = |part| snapshot.notes.iter().any(|note| note.part == Some(part));
        let mismatched =
            Part::all().map(|part| snapshot.mismatched_parts[part.index()] && sounds(part));
        let conditions = conditions
            .into_iter()
            .chain(self.mismatches.iter_mut().zip(mismatched));
        for (last_seen, _) in conditions.filter(|(_, holds)| *holds) {
            *last_seen = LastSeen(Some(self.now_seconds));
        }
    }

    pub fn see_score(&mut self, score: &ScoreSnapshot) {
        if let Some(notice) = score
            .notice
            .as_ref()
            .filter(|it| it.serial != self.notice.0)
        {
            self.notice = (notice.serial, LastSeen(Some(self.now_seconds)));
        }
    }

    pub fn sidechain_db(&self) -> f32 {
        self.sidechain_db
    }

    pub fn is_processing(&self) -> bool {
        self.within(self.snapshot, STALL_SECONDS)
    }

    pub fn hears_audio(&self) -> bool {
        self.within(self.audio, LINGER_SECONDS)
    }

    fn within(&self, last_seen: LastSeen, seconds: f64) -> bool {
        last_seen
            .0
            .is_some_and(|then| self.now_seconds - then < seconds)
    }

    /// From what stops everything down to what only lowers the quality.
    pub fn diagnose(
        &self,
        params: &UntuttiParams,
        viewer: &Viewer,
        readings: &Readings,
        score: &ScoreSnapshot,
    ) -> Status {
        let (source, settings) = (params.mix().source, params.settings());
        let work = ScoreStatus::of_work(score, self.within(self.notice.1, NOTICE_SECONDS));
        let channels = viewer.channels_with_notes();
        let is_scored = score.playable.is_some() && settings.guide != GuideSource::Auto;
        let mismatches = self.within(self.mismatches[source.index()], LINGER_SECONDS);
        plugin_trouble(params, viewer)
            .or(work.map(Status::Score))
            .or_else(|| params.bypass.value().then_some(Status::Bypassed))
            .or_else(|| self.guide_trouble(settings, source, channels, score))
            .unwrap_or_else(
                || match ScoreStatus::of_place(score, source).filter(|_| is_scored) {
                    _ if !self.hears_audio() => profile_trouble(params).unwrap_or(Status::NoAudio),
                    Some(status) => Status::Score(status),
                    _ if self.within(self.too_many_notes, LINGER_SECONDS) => Status::TooManyNotes,
                    _ if mismatches && is_scored => {
                        Status::Score(ScoreStatus::of_mismatch(score, source))
                    }
                    _ if mismatches => Status::Mismatch,
                    _ if readings.of(source).is_none() => Status::NoNotesYet,
                    _ if let Some(status) = profile_trouble(params) => status,
                    _ if params.knowledge.is_learning() => Status::Learning,
                    _ => Status::Working,
                },
            )
    }

    fn guide_trouble(
        &self,
        settings: Settings,
        source: Part,
        channels: Vec<Part>,
        score: &ScoreSnapshot,
    ) -> Option<Status> {
        let scored = score.playable.as_ref().map(|it| &it.sequence().parts);
        let has_no_notes = channels.is_empty() && scored.is_none();
        let beyond = |parts: u8, reason| {
            (source.number() > usize::from(parts)).then_some(Status::SourceUnguided(reason))
        };
        match (settings.guide, settings.parts_by) {
            (GuideSource::Auto, _) => {
                beyond(settings.auto_parts, "Auto Parts is set to find fewer parts")
            }
            (GuideSource::Sidechain, _) if source == Part::FIRST => {
                (!self.within(self.sidechain, LINGER_SECONDS)).then_some(Status::SidechainSilent)
            }
            (GuideSource::Sidechain, _) if has_no_notes => beyond(1, "The sidechain guides Part 1"),
            _ if has_no_notes => Some(Status::NoMidi),
            (_, PartsBy::Channel) => match scored {
                _ if channels.contains(&source) => None,
                Some(parts) if parts.contains_key(&source) => None,
                Some(parts) => parts.keys().next().copied().map(Status::NotInScore),
                None => Some(Status::WrongChannel(channels)),
            },
            (_, PartsBy::Mpe) => beyond(1, "MPE makes only Part 1"),
            (_, PartsBy::KeySplit) => beyond(2, "Key Split makes only Parts 1 and 2"),
            (_, PartsBy::Voice) => None,
        }
    }
}

/// Learn is not offered for the Auto guide, which may number the parts anew at every Play.
fn profile_trouble(params: &UntuttiParams) -> Option<Status> {
    let knowledge = &params.knowledge;
    let starts_cold = knowledge.keeps_starting_cold(params.mix().source)
        && !knowledge.is_learning()
        && params.settings().guide != GuideSource::Auto;
    let unreadable = knowledge.unreadable().map(Status::UnreadableProfile);
    unreadable.or(starts_cold.then_some(Status::StartsCold))
}

fn plugin_trouble(params: &UntuttiParams, viewer: &Viewer) -> Option<Status> {
    match viewer.activation() {
        _ if viewer.faulted() => Some(Status::Faulted),
        Activation::Refused => Some(Status::RateRefused),
        Activation::Running(mode) if mode != params.mode.value().0 => {
            Some(Status::ModePending(mode))
        }
        _ => None,
    }
}

//! What each part is doing, gathered from its notes and steadied enough to read.

use std::collections::BTreeMap;

use untutti_engine::{GuideSource, Pan, Part, PartsBy, Settings};

use crate::editor::link::{Sighting, Snapshot};
use crate::score::ScoreSnapshot;

/// The bottom of the meters, relative to a full-scale sine.
pub const METER_FLOOR_DB: f32 = -60.0;
/// Slow enough to read a peak, and fast enough to show a rest.
pub const METER_FALL_DB_PER_SECOND: f32 = 40.0;
/// Longer than a cycle of vibrato, so that the digits stand still.
const SMOOTHING_SECONDS: f32 = 0.2;
/// A larger step in pitch is a new note, and is shown at once.
const NEW_NOTE_SEMITONES: f32 = 0.7;

#[derive(Clone, Copy)]
pub struct Reading {
    pub level_db: f32,
    /// The highest note that is held, at A = 440 Hz.
    pub pitch_semitones: Option<f32>,
    /// The last that was found. `None` in mono.
    pub found_place: Option<Pan>,
    /// How much later it reaches the right channel.
    pub delay_seconds: f32,
    pub overlapped_share: f32,
}

impl Reading {
    pub const SILENT: Self = Self {
        level_db: METER_FLOOR_DB,
        pitch_semitones: None,
        found_place: None,
        delay_seconds: 0.0,
        overlapped_share: 0.0,
    };

    fn update(&mut self, notes: &[&Sighting], span_seconds: f32) {
        let power: f32 = notes.iter().map(|note| note.power).sum();
        let fallen_db = self.level_db - METER_FALL_DB_PER_SECOND * span_seconds;
        self.level_db = (10.0 * power.log10()).max(fallen_db).max(METER_FLOOR_DB);

        let held = || notes.iter().filter(|note| note.held);
        let highest =
            held().max_by(|one, other| one.pitch_semitones.total_cmp(&other.pitch_semitones));
        let before = self.pitch_semitones.take();
        let Some(highest) = highest else { return };
        let weight = before.map_or(1.0, |_| 1.0 - (-span_seconds / SMOOTHING_SECONDS).exp());
        let smooth = |from: f32, to: f32| egui::lerp(from..=to, weight);
        let pitch = highest.pitch_semitones;
        let same_note = before.filter(|before| (pitch - before).abs() < NEW_NOTE_SEMITONES);
        self.pitch_semitones = Some(same_note.map_or(pitch, |before| smooth(before, pitch)));
        self.delay_seconds = smooth(self.delay_seconds, highest.place.delay_seconds);
        let overlapped: f32 = held().map(|note| note.overlapped_share).sum();
        self.overlapped_share = smooth(self.overlapped_share, overlapped / held().count() as f32);
    }
}

/// A part has a reading from its first note on, so that rows do not come and go with every rest.
#[derive(Default)]
pub struct Readings {
    parts: [Option<Reading>; Part::COUNT],
    /// The settings that decide which parts there are.
    dealing: (GuideSource, PartsBy, u8),
    scored: Option<BTreeMap<Part, String>>,
}

impl Readings {
    /// Starts again when the notes are dealt into parts differently.
    pub fn follow(&mut self, settings: Settings) {
        let dealing = (settings.guide, settings.parts_by, settings.auto_parts);
        if dealing != self.dealing {
            *self = Self {
                dealing,
                ..Self::default()
            };
        }
    }

    /// Starts again when the score has other parts, but not when it is only fitted or edited.
    pub fn follow_score(&mut self, score: &ScoreSnapshot) {
        let scored = score.playable.as_ref().map(|it| &it.sequence().parts);
        if scored != self.scored.as_ref() {
            (self.parts, self.scored) = (Default::default(), scored.cloned());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.iter().all(Option::is_none)
    }

    pub fn see(&mut self, snapshot: &Snapshot) {
        for (part, reading) in Part::all().zip(&mut self.parts) {
            let notes: Vec<_> = snapshot
                .notes
                .iter()
                .filter(|note| note.part == Some(part))
                .collect();
            if reading.is_some() || notes.iter().any(|note| note.held) {
                let reading = reading.get_or_insert(Reading::SILENT);
                reading.update(&notes, snapshot.span_seconds);
                reading.found_place = snapshot.found_places[part.index()].or(reading.found_place);
            }
        }
    }

    /// For when the host stops processing, which would freeze the meters.
    pub fn fall_silent(&mut self) {
        for reading in self.parts.iter_mut().flatten() {
            *reading = Reading {
                found_place: reading.found_place,
                delay_seconds: reading.delay_seconds,
                ..Reading::SILENT
            };
        }
    }

    pub fn of(&self, part: Part) -> Option<Reading> {
        self.parts[part.index()]
    }
}

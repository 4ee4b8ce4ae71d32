//! A score's pitched notes as they sound, with their bends and pedals.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use untutti_engine::PartsBy;

use super::controls::{Controls, NEVER};
use super::parts::switched_off_tracks;
use super::pitched::{Pitched, pitched_notes};
use super::strands::Strands;
use crate::score::Lane;
use crate::span::Span;
use crate::{Dealing, Score};

/// A pedal that the file never lifts holds its notes for this long past the end. The engine ends
/// them sooner once they have died away.
const LAST_RINGING_SECONDS: f64 = 8.0;

/// A pitched note as it sounds.
#[derive(Clone, Copy)]
pub struct Sound {
    pub span: Span,
    pub strand: usize,
    /// The pitch in its middle, before the settings' transposition and tuning.
    pub semitones: f32,
    /// When the key and the pedal have both let go of it.
    pub damped_seconds: f64,
}

/// How a sound is played.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    /// With its channel's coarse tuning.
    pub key: i32,
    pub lifted_seconds: f64,
    /// When it is damped, or its key is struck again.
    pub end_seconds: f64,
}

pub struct Performance {
    /// In the order in which they start. Tracks that are switched off have none.
    pub sounds: Vec<Sound>,
    /// For each file.
    pub(super) drum_notes: Vec<usize>,
    /// For each sound.
    pub(super) strokes: Vec<Stroke>,
    notes: Vec<Pitched>,
    pub(super) strands: Strands,
    /// For each strand.
    pub(super) controls: Vec<Controls>,
    pub(super) switched_off_tracks: BTreeSet<usize>,
    /// In MPE a lifted key gives its channel up to the next note.
    bends_end_with_key: bool,
}

impl Performance {
    pub fn new(score: &Score, dealing: &Dealing) -> Result<Self> {
        let (mut notes, drum_notes) = pitched_notes(score, dealing)?;
        // Before any notes are left out, so that the other parts keep their numbers.
        let strands = Strands::new(score, &notes, dealing);
        let off = switched_off_tracks(score, dealing)?;
        notes.retain(|note| !off.contains(&note.span.lane.track));
        // What such a track sends to the channels of others still sets those up.
        let is_heard = |lane: Lane| {
            !off.contains(&lane.track) || strands.lanes().binary_search(&lane).is_err()
        };
        let mut performance = Self {
            controls: Controls::read(score, &strands, &dealing.settings, is_heard)?,
            sounds: Vec::with_capacity(notes.len()),
            strokes: Vec::with_capacity(notes.len()),
            drum_notes,
            notes,
            strands,
            switched_off_tracks: off,
            bends_end_with_key: dealing.settings.parts_by == PartsBy::Mpe,
        };
        performance.play(score, dealing.settings.parts_by == PartsBy::Voice);
        Ok(performance)
    }

    fn play(&mut self, score: &Score, has_unisons: bool) {
        let holds = self.holds(has_unisons);
        for (pitched, (lifted, struck_again)) in self.notes.iter().zip(holds) {
            let span @ Span { note, lane, .. } = pitched.span;
            let strand = self.strands.of(lane);
            let controls = &self.controls[strand];
            let last_seconds = score.files[lane.device.file].end_seconds;
            let seconds = |entry: usize| score.entries.get(entry).map(|entry| entry.seconds);
            let end_seconds = seconds(controls.damping(span.entry, lifted, struck_again));
            let key = i32::from(note.key) + controls.coarse_tuning_semitones(span.entry);
            let middle_seconds = note.start_seconds.midpoint(note.end_seconds);
            let detune_semitones =
                pitched.detune_at(middle_seconds) + controls.detune_at(middle_seconds);
            self.sounds.push(Sound {
                span,
                strand,
                semitones: key as f32 + detune_semitones,
                damped_seconds: end_seconds.unwrap_or(last_seconds).max(note.end_seconds),
            });
            self.strokes.push(Stroke {
                key,
                lifted_seconds: seconds(lifted).unwrap_or(last_seconds),
                end_seconds: end_seconds.unwrap_or(last_seconds + LAST_RINGING_SECONDS),
            });
        }
    }

    /// For each note, the entries that lift its key and that strike it again. A key that is struck
    /// while it is down stays down until both notes have had their note-offs.
    fn holds(&self, has_unisons: bool) -> Vec<(usize, usize)> {
        let mut holds = Vec::<(usize, usize)>::with_capacity(self.notes.len());
        let mut latest = BTreeMap::new();
        for Pitched { span, .. } in &self.notes {
            let strand = self.strands.of(span.lane);
            let note_off = span.end_entry.unwrap_or(NEVER);
            let mut lifted = self.controls[strand].lifting(span.entry, note_off);
            if let Some(earlier) = latest.insert((strand, span.note.key), holds.len()) {
                let (earlier_lifted, struck_again) = &mut holds[earlier];
                if !has_unisons || *earlier_lifted < span.entry {
                    *struck_again = span.entry;
                    lifted = lifted.max(*earlier_lifted);
                }
            }
            holds.push((lifted, NEVER));
        }
        holds
    }

    /// Each time at which a sound leaves its key or moves again, and by how many semitones it is
    /// then off. They are not in order.
    pub(super) fn tunings(&self, index: usize) -> impl Iterator<Item = (f64, f32)> {
        let (pitched, stroke) = (&self.notes[index], &self.strokes[index]);
        let controls = &self.controls[self.sounds[index].strand];
        let start_seconds = pitched.span.note.start_seconds;
        let until_seconds = match self.bends_end_with_key {
            true => stroke.lifted_seconds.min(stroke.end_seconds),
            false => stroke.end_seconds,
        };
        let detune_at = |seconds| pitched.detune_at(seconds) + controls.detune_at(seconds);
        let first = (detune_at(start_seconds) != 0.0).then_some(start_seconds);
        first
            .into_iter()
            .chain(controls.changes(start_seconds, until_seconds))
            .chain(pitched.retunings.iter().map(|retuning| retuning.0))
            .map(move |seconds| (seconds, detune_at(seconds)))
    }
}

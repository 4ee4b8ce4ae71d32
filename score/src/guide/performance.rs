//! A score's pitched notes as they sound, with their bends and pedals.

use std::collections::BTreeMap;

use anyhow::Result;

use super::controls::Controls;
use super::pitched::{Pitched, pitched_notes};
use super::strands::Strands;
use crate::score::{check_event_count, lifted_key, struck_key};
use crate::span::Span;
use crate::{Dealing, Score};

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

pub struct Performance {
    /// In the order in which they start.
    pub sounds: Vec<Sound>,
    /// For each file.
    pub(super) drum_notes: Vec<usize>,
    /// For each sound.
    pub(super) notes: Vec<Pitched>,
    pub(super) strands: Strands,
    /// For each strand.
    pub(super) controls: Vec<Controls>,
}

impl Performance {
    pub fn new(score: &Score, dealing: &Dealing) -> Result<Self> {
        let (notes, drum_notes) = pitched_notes(score, dealing)?;
        let strands = Strands::new(score, &notes, dealing);
        let mut controls =
            vec![Controls::new(dealing.settings.bend_range_semitones); strands.firsts().len()];
        let mut deliveries = 0;
        for (index, lane, message) in score.channel_messages() {
            let reached = &mut controls[strands.reached_by(lane, message)];
            deliveries += reached.len();
            check_event_count(deliveries)?;
            if struck_key(message).or(lifted_key(message)).is_none() {
                reached
                    .iter_mut()
                    .for_each(|controls| controls.hear(score.entries[index].seconds, message));
            }
        }
        let mut next_starts = BTreeMap::new();
        let mut sounds = Vec::from_iter(notes.iter().rev().map(|pitched| {
            let Span { note, lane, .. } = pitched.span;
            let strand = strands.of(lane);
            let middle_seconds = note.start_seconds.midpoint(note.end_seconds);
            let detune_semitones =
                pitched.detune_at(middle_seconds) + controls[strand].detune_at(middle_seconds);
            // The pedal holds a key only until it is struck again.
            let latest_seconds = next_starts
                .insert((strand, note.key), note.start_seconds)
                .unwrap_or(score.files[lane.device.file].end_seconds);
            Sound {
                span: pitched.span,
                strand,
                semitones: f32::from(note.key) + detune_semitones,
                damped_seconds: controls[strand]
                    .damped_seconds(note.end_seconds)
                    .min(latest_seconds)
                    .max(note.end_seconds),
            }
        }));
        sounds.reverse();
        Ok(Self {
            sounds,
            drum_notes,
            notes,
            strands,
            controls,
        })
    }

    /// Each time at which a sound leaves its key or moves again, and by how many semitones it is
    /// then off. They are not in order.
    pub(super) fn tunings(&self, index: usize) -> impl Iterator<Item = (f64, f32)> {
        let (pitched, sound) = (&self.notes[index], &self.sounds[index]);
        let (controls, start_seconds) =
            (&self.controls[sound.strand], sound.span.note.start_seconds);
        let detune_at = |seconds| pitched.detune_at(seconds) + controls.detune_at(seconds);
        let first = (detune_at(start_seconds) != 0.0).then_some(start_seconds);
        first
            .into_iter()
            .chain(controls.changes(start_seconds, sound.damped_seconds))
            .chain(pitched.retunings.iter().map(|retuning| retuning.0))
            .map(move |seconds| (seconds, detune_at(seconds)))
    }
}

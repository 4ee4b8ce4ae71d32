//! Picks out the notes that have a pitch: no drums, key switches or games' markers.

use std::collections::{BTreeMap, VecDeque};

use untutti_engine::{MAX_NOTES, PartsBy};

use super::key_switches::lowest_played_key;
use super::key_tuning::acts_at_once;
use super::synthesiser::Synthesiser;
use crate::score::{Message, check_event_count};
use crate::span::Span;
use crate::{Dealing, Score};

pub struct Pitched {
    pub span: Span,
    /// How far the file's SysEx messages tune its key.
    pub detune_semitones: f32,
    /// Later values of that, with their times.
    pub retunings: Vec<(f64, f32)>,
}

/// In the order in which they start. Also returns the number of drum notes in each file.
pub fn pitched_notes(
    score: &Score,
    dealing: &Dealing,
) -> anyhow::Result<(Vec<Pitched>, Vec<usize>)> {
    let all_channels = dealing.all_channels || dealing.settings.parts_by == PartsBy::Mpe;
    let mut drum_notes = vec![0; score.files.len()];
    let (mut synthesisers, mut retunings) = (BTreeMap::new(), 0);
    // The notes that may still sound, each with the part of its tuning that cannot change.
    let mut recent = VecDeque::<(usize, f32)>::new();
    let mut spans = score.spans().into_iter().peekable();
    let mut notes = Vec::<Pitched>::with_capacity(spans.len());
    for (index, entry) in score.entries.iter().enumerate() {
        let device = score.device(entry);
        let synthesiser = synthesisers.entry(device).or_insert_with(Synthesiser::new);
        match entry.message {
            Message::Channel { channel, message } => synthesiser.hear(channel, message),
            Message::SystemExclusive(ref bytes) => drop(synthesiser.hear_exclusive(bytes)),
            Message::Text { .. } => {}
        }
        let key_tuning = |span: &Span| {
            synthesiser
                .key_tuning()
                .detune_semitones(span.lane.channel, span.note.key)
        };
        if let Some(span) = spans.next_if(|span| span.entry == index) {
            let may_drum = !all_channels || score.files[device.file].is_notation;
            if may_drum && synthesiser.plays_drums(span.lane.channel) {
                drum_notes[device.file] += 1;
                continue;
            }
            let fixed_semitones = synthesiser.detune_semitones(span.lane.channel, span.note.key);
            if recent.len() == MAX_NOTES {
                recent.retain(|&(note, _)| notes[note].span.note.end_seconds > entry.seconds);
            }
            if recent.len() == MAX_NOTES {
                recent.pop_front();
            }
            recent.push_back((notes.len(), fixed_semitones));
            let detune_semitones = fixed_semitones + key_tuning(&span);
            notes.push(Pitched {
                span,
                detune_semitones,
                retunings: Vec::new(),
            });
        } else if matches!(&entry.message, Message::SystemExclusive(bytes) if acts_at_once(bytes)) {
            for &(note, fixed_semitones) in &recent {
                let note = &mut notes[note];
                let semitones = fixed_semitones + key_tuning(&note.span);
                if note.span.lane.device == device
                    && note.span.note.end_seconds > entry.seconds
                    && semitones != note.detune_at(entry.seconds)
                {
                    note.retunings.push((entry.seconds, semitones));
                    retunings += 1;
                }
            }
            check_event_count(retunings)?;
        }
    }
    notes.retain(|note| !score.entries[note.span.entry].is_unpitched);
    if score.cast.is_none() {
        leave_out_key_switches(&mut notes, score, dealing);
    }
    Ok((notes, drum_notes))
}

impl Pitched {
    pub fn detune_at(&self, seconds: f64) -> f32 {
        super::controls::value_at(&self.retunings, seconds).unwrap_or(self.detune_semitones)
    }
}

fn leave_out_key_switches(notes: &mut Vec<Pitched>, score: &Score, dealing: &Dealing) {
    // MPE spreads one instrument over many channels.
    let is_mpe = dealing.settings.parts_by == PartsBy::Mpe;
    let instrument = |span: &Span| (span.lane.track, (!is_mpe).then_some(span.lane.channel));
    let mut instruments = BTreeMap::<_, Vec<_>>::new();
    for Pitched { span, .. } in notes.iter() {
        if !score.files[span.lane.device.file].is_notation {
            instruments
                .entry(instrument(span))
                .or_default()
                .push(span.note);
        }
    }
    let lowest_keys: BTreeMap<_, _> = instruments
        .into_iter()
        .map(|(instrument, notes)| {
            (
                instrument,
                lowest_played_key(&notes, dealing.settings.instrument),
            )
        })
        .collect();
    notes.retain(|Pitched { span, .. }| {
        lowest_keys
            .get(&instrument(span))
            .is_none_or(|&lowest| span.note.key >= lowest)
    });
}

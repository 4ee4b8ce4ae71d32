//! Plays the parts' measures in their order, into the tracks of a score.

use std::collections::BTreeMap;

use anyhow::Result;
use midly::MidiMessage;

use super::Part;
use super::measure::Measure;
use super::order::Visit;
use crate::guide::SUSTAIN;
use crate::score::{
    CHANNELS, DRUM_CHANNEL, Entry, File, KEYS_PER_OCTAVE, Message, Track, check_event_count,
};
use crate::span::{note_entries, sort_lifts_first};
use crate::{Note, Score};

/// What notation programs play when nothing is marked.
const DEFAULT_QUARTERS_PER_MINUTE: f64 = 120.0;
const DEFAULT_METRE_QUARTERS: f64 = 4.0;
/// Grace notes are played this quickly, before the beat, so that the other notes keep their places.
const GRACE_SECONDS: f64 = 0.06;
/// Times are rounded to so many steps in a second, so that the sum of a triplet meets the beat.
const STEPS_PER_SECOND: f64 = 1e6;
/// A tied note meets the next within this, for all the rounding in a file's tuplets.
const TIE_SECONDS: f64 = 0.05;
/// A pedal that is changed goes down again this much later, once the old notes are damped.
const PEDAL_DELAY_SECONDS: f64 = 0.01;

/// When each quarter note of the performance comes.
struct Clock {
    /// Where each visit starts, and then where the last ends.
    starts_quarters: Vec<f64>,
    /// Each tempo's start in quarters and in seconds, and the seconds of its quarter.
    tempos: Vec<(f64, f64, f64)>,
}

pub fn perform(parts: &[Part], order: &[Visit]) -> Result<Score> {
    let mut events = 0;
    for visit in order {
        events += parts
            .iter()
            .map(|part| part.measures.get(visit.measure).map_or(1, Measure::events))
            .sum::<usize>();
        check_event_count(events)?;
    }
    let clock = Clock::new(parts, order);
    let (mut entries, mut pitched_parts) = (Vec::new(), 0);
    for (track, part) in parts.iter().enumerate() {
        // Each port has fifteen channels beside the drums'.
        let (port, index) = (
            (pitched_parts / (CHANNELS - 1)) as u8,
            (pitched_parts % (CHANNELS - 1)) as u8,
        );
        let channel = index + u8::from(index >= DRUM_CHANNEL);
        let notes = notes(part, order, &clock, channel);
        let mut add = |seconds, message| entries.push(Entry::new(seconds, track, port, message));
        if notes.iter().any(|(note, _)| note.channel == channel) {
            pitched_parts += 1;
            let program = part.program.map(|program| {
                (
                    0.0,
                    MidiMessage::ProgramChange {
                        program: program.into(),
                    },
                )
            });
            for (seconds, message) in program.into_iter().chain(pedallings(part, order, &clock)) {
                add(seconds, Message::Channel { channel, message });
            }
        }
        let mut scale_cents = [0; KEYS_PER_OCTAVE];
        for (note, cents) in notes.iter().filter(|(note, _)| note.channel == channel) {
            if std::mem::replace(
                &mut scale_cents[usize::from(note.key) % KEYS_PER_OCTAVE],
                *cents,
            ) != *cents
            {
                add(note.start_seconds, scale_tuning(channel, scale_cents));
            }
        }
        entries.extend(
            notes
                .iter()
                .flat_map(|(note, _)| note_entries(note, track, port)),
        );
    }
    sort_lifts_first(&mut entries);
    let last_seconds = entries.last().map_or(0.0, |entry| entry.seconds);
    let file = File {
        is_notation: true,
        end_seconds: clock.seconds(order.len(), 0.0).max(last_seconds),
        ..File::default()
    };
    let track = |part: &Part| Track {
        file: 0,
        name: part.name.clone(),
        name_bytes: part.name.clone().into(),
    };
    Ok(Score::of_one_file(
        file,
        parts.iter().map(track).collect(),
        entries,
    ))
}

/// The measures that a part plays, each with the index of its visit.
fn played<'a>(part: &'a Part, order: &'a [Visit]) -> impl Iterator<Item = (usize, &'a Measure)> {
    let measure =
        |(index, visit): (usize, &Visit)| Some((index, part.measures.get(visit.measure)?));
    order.iter().enumerate().filter_map(measure)
}

/// In the order in which they start, each with its distance from its key in cents.
fn notes(part: &Part, order: &[Visit], clock: &Clock, channel: u8) -> Vec<(Note, i8)> {
    let mut written = Vec::new();
    for (visit, measure) in played(part, order) {
        for own in &measure.notes {
            let beat_seconds = clock.seconds(visit, own.start_quarters);
            let start = rounded(beat_seconds - own.grace_places as f64 * GRACE_SECONDS).max(0.0);
            let end = match own.grace_places {
                0 => clock.seconds(visit, own.start_quarters + own.quarters),
                _ => rounded(start + GRACE_SECONDS),
            };
            if end > start
                && own
                    .only_times
                    .as_ref()
                    .is_none_or(|times| times.contains(&order[visit].time))
            {
                let channel = if own.is_drum { DRUM_CHANNEL } else { channel };
                written.push((
                    Note::new(
                        channel,
                        own.semitones.round() as u8,
                        own.velocity,
                        start..end,
                    ),
                    own,
                ));
            }
        }
    }
    written.sort_by(|a, b| a.0.start_seconds.total_cmp(&b.0.start_seconds));
    // The latest note on each key, and whether a tie leaves it.
    let (mut notes, mut latest) = (
        Vec::<(Note, i8)>::new(),
        BTreeMap::<_, (usize, bool)>::new(),
    );
    for (note, own) in written {
        let cents = (100.0 * (own.semitones - f32::from(note.key))).round() as i8;
        if let Some((index, is_tied)) = latest.get_mut(&(note.channel, note.key, cents)) {
            let earlier = &mut notes[*index].0;
            let goes_on = *is_tied && note.start_seconds <= earlier.end_seconds + TIE_SECONDS;
            // Two voices, or a staff and its tablature, may write the same note.
            let is_double = note.start_seconds == earlier.start_seconds;
            if goes_on || is_double {
                *is_tied = own.starts_tie || *is_tied && is_double;
                earlier.end_seconds = earlier.end_seconds.max(note.end_seconds);
                continue;
            }
        }
        latest.insert(
            (note.channel, note.key, cents),
            (notes.len(), own.starts_tie),
        );
        notes.push((note, cents));
    }
    notes
}

fn pedallings(part: &Part, order: &[Visit], clock: &Clock) -> Vec<(f64, MidiMessage)> {
    let mut messages = Vec::new();
    for (visit, measure) in played(part, order) {
        messages.extend(measure.pedallings.iter().map(|&(quarters, is_down)| {
            let (delay_seconds, value) = if is_down {
                (PEDAL_DELAY_SECONDS, 127)
            } else {
                (0.0, 0)
            };
            let message = MidiMessage::Controller {
                controller: SUSTAIN.into(),
                value: value.into(),
            };
            (clock.seconds(visit, quarters) + delay_seconds, message)
        }));
    }
    messages
}

/// The universal message that tunes each key of the octave on one channel, for quarter tones.
fn scale_tuning(channel: u8, cents: [i8; KEYS_PER_OCTAVE]) -> Message {
    let mask = [14, 7, 0].map(|shift| (1u32 << channel >> shift) as u8 & 0x7f);
    let keys = cents.map(|cents| 64u8.saturating_add_signed(cents));
    Message::SystemExclusive(
        [&[0x7e, 0x7f, 0x08, 0x08][..], &mask, &keys, &[0xf7]]
            .concat()
            .into(),
    )
}

fn rounded(seconds: f64) -> f64 {
    (seconds * STEPS_PER_SECOND).round() / STEPS_PER_SECOND
}

impl Clock {
    fn new(parts: &[Part], order: &[Visit]) -> Self {
        let (mut starts_quarters, mut marks) = (vec![0.0], Vec::new());
        // The tempo with which each measure was first entered, for when it is jumped back to.
        let (mut first_tempos, mut tempo) = (BTreeMap::new(), DEFAULT_QUARTERS_PER_MINUTE);
        for (index, visit) in order.iter().enumerate() {
            let (start, first_mark) = (starts_quarters[index], marks.len());
            let measures = || {
                parts
                    .iter()
                    .filter_map(|part| part.measures.get(visit.measure))
            };
            marks.push((start, *first_tempos.entry(visit.measure).or_insert(tempo)));
            marks.extend(
                measures()
                    .flat_map(|measure| &measure.tempos)
                    .map(|&(quarters, tempo)| (start + quarters, tempo)),
            );
            marks[first_mark..].sort_by(|a, b| a.0.total_cmp(&b.0));
            tempo = marks[marks.len() - 1].1;
            let filled = measures()
                .map(|measure| measure.quarters)
                .fold(0.0, f64::max);
            let metre = measures().find_map(|measure| measure.metre_quarters);
            starts_quarters.push(
                start
                    + if filled > 0.0 {
                        filled
                    } else {
                        metre.unwrap_or(DEFAULT_METRE_QUARTERS)
                    },
            );
        }
        let mut tempos = vec![(0.0, 0.0, 60.0 / DEFAULT_QUARTERS_PER_MINUTE)];
        for (quarters, tempo) in marks {
            let (since_quarters, since_seconds, quarter_seconds) = tempos[tempos.len() - 1];
            tempos.push((
                quarters,
                since_seconds + (quarters - since_quarters) * quarter_seconds,
                60.0 / tempo,
            ));
        }
        Self {
            starts_quarters,
            tempos,
        }
    }

    fn seconds(&self, visit: usize, quarters: f64) -> f64 {
        let quarters = self.starts_quarters[visit] + quarters;
        let (since_quarters, since_seconds, quarter_seconds) = self.tempos[self
            .tempos
            .partition_point(|tempo| tempo.0 <= quarters)
            .max(1)
            - 1];
        rounded(since_seconds + (quarters - since_quarters) * quarter_seconds)
    }
}

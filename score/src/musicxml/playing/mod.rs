//! Plays the parts' measures in their order, into the tracks of a score.

mod bars;
mod bending;
mod clock;
mod strokes;

use anyhow::Result;
use midly::MidiMessage;

use super::form::Visit;
use super::written::{Change, Measure, Part};
use crate::guide::SUSTAIN;
use crate::score::{
    CHANNELS, DRUM_CHANNEL, Entry, File, HIGHEST_KEY, KEYS_PER_OCTAVE, Message, Track,
    check_event_count, controller,
};
use crate::span::{note_entries, sort_lifts_first};
use crate::text::excerpt;
use crate::{Note, Score, Warning};
use clock::Clock;
use strokes::Stroke;

/// A pedal that is changed goes down again this much later, once the old notes are damped.
const PEDAL_DELAY_SECONDS: f64 = 0.01;

/// Counts messages before they are made.
#[derive(Default)]
struct Budget(usize);

pub fn perform(parts: &[Part], order: &[Visit]) -> Result<Score> {
    let mut budget = Budget::default();
    for visit in order {
        for part in parts {
            budget.spend(part.measures.get(visit.measure).map_or(1, Measure::events))?;
        }
    }
    let bars = bars::bars(parts, order);
    let clock = Clock::new(parts, order, &bars);
    let (mut entries, mut pitched_parts) = (Vec::new(), 0);
    for (track, part) in parts.iter().enumerate() {
        // Each port has fifteen channels beside the drums'.
        let port = (pitched_parts / (CHANNELS - 1)) as u8;
        let index = (pitched_parts % (CHANNELS - 1)) as u8;
        let channel = index + u8::from(index >= DRUM_CHANNEL);
        let mut strokes = strokes::strokes(part, order, &clock, &mut budget)?;
        let mut add = |seconds, message| entries.push(Entry::new(seconds, track, port, message));
        if strokes.iter().any(|stroke| !stroke.is_drum) {
            pitched_parts += 1;
            let program = part.program.map(|program| {
                let program = program.into();
                (0.0, MidiMessage::ProgramChange { program })
            });
            let bends = bending::bend(&mut strokes, &mut budget)?;
            let pedallings = pedallings(part, order, &clock);
            for (seconds, message) in program.into_iter().chain(bends).chain(pedallings) {
                add(seconds, Message::Channel { channel, message });
            }
        }
        strokes.retain(|stroke| (0.0..=HIGHEST_KEY.into()).contains(&stroke.semitones));
        let mut scale_cents = [0; KEYS_PER_OCTAVE];
        for stroke in strokes.iter().filter(|stroke| !stroke.is_drum) {
            let (key, cents) = stroke.key_and_cents();
            let tuned = &mut scale_cents[usize::from(key) % KEYS_PER_OCTAVE];
            if std::mem::replace(tuned, cents) != cents {
                add(stroke.seconds.start, scale_tuning(channel, scale_cents));
            }
        }
        let notes = strokes.into_iter().map(|stroke| note(stroke, channel));
        entries.extend(notes.flat_map(|note| note_entries(&note, track, port)));
        check_event_count(entries.len())?;
    }
    sort_lifts_first(&mut entries);
    let last_seconds = entries.last().map_or(0.0, |entry| entry.seconds);
    let doubtful = parts.iter().filter(|part| part.is_on_drum_channel);
    let warning = |part: &Part| Warning::PartOnDrumChannel {
        name: excerpt(&part.name),
    };
    let file = File {
        is_notation: true,
        end_seconds: clock.seconds(order.len(), 0.0).max(last_seconds),
        beats: bars::beats(&bars, order, &clock),
        faults: doubtful.map(warning).collect(),
        ..File::default()
    };
    let tracks = parts.iter().map(|part| Track::named(&part.name));
    Ok(Score::of_one_file(file, tracks.collect(), entries))
}

impl Budget {
    fn spend(&mut self, events: usize) -> Result<()> {
        self.0 = self.0.saturating_add(events);
        check_event_count(self.0)
    }
}

/// The measures that a part plays, each with the index of its visit.
fn played<'a>(part: &'a Part, order: &'a [Visit]) -> impl Iterator<Item = (usize, &'a Measure)> {
    let measure =
        |(index, visit): (usize, &Visit)| Some((index, part.measures.get(visit.measure)?));
    order.iter().enumerate().filter_map(measure)
}

fn note(stroke: Stroke, channel: u8) -> Note {
    let channel = if stroke.is_drum {
        DRUM_CHANNEL
    } else {
        channel
    };
    Note::new(
        channel,
        stroke.key_and_cents().0,
        stroke.velocity,
        stroke.seconds,
    )
}

fn pedallings(part: &Part, order: &[Visit], clock: &Clock) -> Vec<(f64, MidiMessage)> {
    let mut messages = Vec::new();
    for (visit, measure) in played(part, order) {
        for mark in (measure.marks.iter()).filter(|mark| mark.times.allow(order[visit].time)) {
            let (delay_seconds, value) = match mark.change {
                Change::Pedal { is_down: true } => (PEDAL_DELAY_SECONDS, 127),
                Change::Pedal { is_down: false } => (0.0, 0),
                Change::Tempo { .. } => continue,
            };
            let quarters = mark.quarters.min(clock.bar_quarters(visit));
            let seconds = clock.seconds(visit, quarters) + delay_seconds;
            messages.push((seconds, controller(SUSTAIN, value)));
        }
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

//! Plays a part's bent notes. A channel's pitch bend moves all its notes, so it serves only where
//! all that sound are bent alike. Elsewhere the bent note steps from key to key.

use anyhow::Result;
use midly::{MidiMessage, PitchBend};

use super::Budget;
use super::clock::rounded;
use super::strokes::{GRACE_SECONDS, Stroke};
use crate::score::bend_range_messages;

/// As far as a tremolo arm goes.
const RANGE_SEMITONES: u8 = 12;
/// A glide is made of steps of ten cents.
const STEPS_PER_SEMITONE: f32 = 10.0;
/// A grace note may reach into a bent note without counting as a second voice.
const OVERLAP_SECONDS: f64 = GRACE_SECONDS + 0.001;

/// Returns the channel's messages. `strokes` are in the order in which they start, and stay so.
pub fn bend(strokes: &mut Vec<Stroke>, budget: &mut Budget) -> Result<Vec<(f64, MidiMessage)>> {
    for stroke in strokes.iter_mut() {
        if let Some(&(_, first)) = stroke.bend.first()
            && stroke.bend.iter().all(|point| point.1 == first)
        {
            stroke.semitones += first;
            stroke.bend.clear();
        }
    }
    if strokes.iter().all(|stroke| stroke.bend.is_empty()) {
        return Ok(Vec::new());
    }
    let mut messages = Vec::from_iter(bend_range_messages(RANGE_SEMITONES).map(|it| (0.0, it)));
    let (mut played, mut sounding_until) = (Vec::new(), 0.0);
    let mut chords =
        (strokes.chunk_by(|a, b| a.seconds == b.seconds && a.bend == b.bend)).peekable();
    while let Some(chord) = chords.next() {
        let Stroke { seconds, bend, .. } = &chord[0];
        let next_seconds = chords.peek().map(|next| next[0].seconds.start);
        let is_alone = sounding_until <= seconds.start + OVERLAP_SECONDS
            && next_seconds.is_none_or(|next| next >= seconds.end - OVERLAP_SECONDS);
        sounding_until = f64::max(sounding_until, seconds.end);
        if !is_alone {
            played.extend(chord.iter().flat_map(steps));
            continue;
        }
        played.extend_from_slice(chord);
        let until_seconds = next_seconds.unwrap_or(f64::INFINITY);
        for &[from, to] in bend.array_windows() {
            let glide = glide(from, to).filter(|point| point.0 < until_seconds);
            let count = messages.len();
            messages.extend(glide.map(|(seconds, semitones)| (seconds, pitch_bend(semitones))));
            budget.spend(messages.len() - count)?;
        }
        // The string rings on at its bent pitch, so it is let go only for the next note.
        let next_seconds = next_seconds.filter(|_| !bend.is_empty());
        messages.extend(next_seconds.map(|seconds| (seconds, pitch_bend(0.0))));
    }
    played.sort_by(|a, b| a.seconds.start.total_cmp(&b.seconds.start));
    *strokes = played;
    Ok(messages)
}

fn glide(from: (f64, f32), to: (f64, f32)) -> impl Iterator<Item = (f64, f32)> {
    let semitones = (to.1 - from.1).abs().min(RANGE_SEMITONES.into());
    let count = (semitones * STEPS_PER_SEMITONE).ceil() as u16;
    (0..=count).map(move |step| {
        let share = f32::from(step) / f32::from(count.max(1));
        let seconds = rounded(from.0 + f64::from(share) * (to.0 - from.0));
        (seconds, from.1 + share * (to.1 - from.1))
    })
}

fn pitch_bend(semitones: f32) -> MidiMessage {
    let bend = PitchBend::from_f32(semitones / f32::from(RANGE_SEMITONES));
    MidiMessage::PitchBend { bend }
}

/// A note for each pitch that the stroke rests on. They change in the middle of each glide.
fn steps(stroke: &Stroke) -> Vec<Stroke> {
    let step = |start: f64, semitones: f32| Stroke {
        seconds: start..stroke.seconds.end,
        semitones: stroke.semitones + semitones,
        bend: Vec::new(),
        ..*stroke
    };
    let first = stroke.bend.first().map_or(0.0, |point| point.1);
    let mut steps = vec![step(stroke.seconds.start, first)];
    for [from, to] in stroke.bend.array_windows().filter(|[a, b]| a.1 != b.1) {
        let (seconds, last) = (rounded(from.0.midpoint(to.0)), steps.len() - 1);
        steps[last].seconds.end = seconds;
        steps.push(step(seconds, to.1));
    }
    steps.retain(|step| !step.seconds.is_empty());
    steps
}

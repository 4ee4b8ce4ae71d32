//! Builds the fitted score: the pitched notes where they are heard, and all else moved along.

use std::collections::{BTreeMap, BTreeSet};

use midly::MidiMessage;

use super::notes::Placed;
use super::pulse::Pulse;
use super::warp::Warp;
use crate::guide::{SUSTAIN, Sound, is_part_of_sequence};
use crate::score::{
    Cast, Entry, File, HIGHEST_KEY, Lane, Message, control, lifted_key, silences, struck_key,
};
use crate::span::{Span, note_entries, sort_lifts_first};
use crate::{Note, Score};

/// A drum hit keeps at least this length.
const SHORTEST_SECONDS: f64 = 0.005;

pub struct Retimer<'a> {
    score: &'a Score,
    /// Drums and key switches.
    unpitched: Vec<Span>,
    cast: Cast,
    files: Vec<File>,
    entries: Vec<Entry>,
    /// The index of the first entry that no passage has reached.
    next_entry: usize,
    /// When each lane last had a message other than a note.
    latest_seconds: BTreeMap<Lane, f64>,
    end_seconds: f64,
}

impl<'a> Retimer<'a> {
    pub fn new(score: &'a Score, sounds: &[Sound]) -> Self {
        let mut unpitched = score.spans();
        unpitched.retain(|span| {
            sounds
                .binary_search_by_key(&span.entry, |sound| sound.span.entry)
                .is_err()
        });
        let lanes: BTreeSet<_> = sounds.iter().map(|sound| sound.span.lane).collect();
        let cast = Cast {
            pitched_lanes: Vec::from_iter(lanes),
            tracks_with_notes: score.tracks_with_notes(),
        };
        let without_beats = |file: &File| File {
            beats: Vec::new(),
            ..file.clone()
        };
        Self {
            score,
            files: score.files.iter().map(without_beats).collect(),
            unpitched,
            cast,
            entries: Vec::new(),
            next_entry: 0,
            latest_seconds: BTreeMap::new(),
            end_seconds: 0.0,
        }
    }

    pub fn events(&self) -> usize {
        self.entries.len() + self.files.iter().map(|it| it.beats.len()).sum::<usize>()
    }

    /// Adds the next passage, which has the score's messages from one of its times to another.
    pub fn add(&mut self, warp: &Warp, score_seconds: std::ops::Range<f64>, placed: &[Placed]) {
        let since_seconds = self.end_seconds.min(warp.first().seconds);
        let at = |score_seconds: f64| warp.seconds_at(score_seconds).max(since_seconds);
        // A bend or a pedal stays with the notes of its lane, wherever they have moved.
        let mut onsets = BTreeMap::<Lane, Vec<(f64, f64)>>::new();
        for Placed {
            sound: Sound { span, .. },
            seconds,
            transpose_semitones,
            ..
        } in placed
        {
            onsets
                .entry(span.lane)
                .or_default()
                .push((span.note.start_seconds, seconds.start));
            let key = u8::try_from(i32::from(span.note.key) + transpose_semitones);
            if let Ok(key @ ..=HIGHEST_KEY) = key {
                self.add_note(
                    span,
                    Note::new(span.note.channel, key, span.note.velocity, seconds.clone()),
                    false,
                );
            }
        }
        let spans = |seconds: f64| {
            self.unpitched
                .partition_point(|span| span.note.start_seconds < seconds)
        };
        for index in spans(score_seconds.start)..spans(score_seconds.end) {
            let span = self.unpitched[index];
            let start_seconds = warp.seconds_at(span.note.start_seconds);
            let end_seconds = at(span.note.end_seconds.min(score_seconds.end));
            if end_seconds > since_seconds {
                let start_seconds = start_seconds.max(since_seconds);
                let end_seconds = end_seconds.max(start_seconds + SHORTEST_SECONDS);
                self.add_note(
                    &span,
                    Note {
                        start_seconds,
                        end_seconds,
                        ..span.note
                    },
                    true,
                );
            }
        }
        let score = self.score;
        let [first, end] = [score_seconds.start, score_seconds.end].map(|seconds| {
            score
                .entries
                .partition_point(|entry| entry.seconds < seconds)
        });
        let passed_over = if first < self.next_entry {
            0
        } else {
            self.next_entry
        };
        for entry in chased(score, &score.entries[passed_over..first]) {
            self.add_message(entry, since_seconds);
        }
        // Whatever sets a note up must still come before it.
        let mut deadlines_seconds = vec![f64::INFINITY; placed.len() + 1];
        for (index, note) in placed.iter().enumerate().rev() {
            deadlines_seconds[index] = note.seconds.start.min(deadlines_seconds[index + 1]);
        }
        for entry in &score.entries[first..end] {
            let seconds = match score
                .channel_message(entry)
                .and_then(|(lane, _)| onsets.get(&lane))
            {
                Some(onsets) => among_onsets(entry.seconds, at(entry.seconds), onsets),
                None => {
                    let next = placed
                        .partition_point(|note| note.sound.span.note.start_seconds < entry.seconds);
                    at(entry.seconds).min(deadlines_seconds[next])
                }
            };
            self.add_message(entry, seconds);
        }
        self.next_entry = end;
        self.end_seconds = warp.last().seconds;
    }

    /// Adds those of the next passage.
    pub fn add_beats(&mut self, pulse: &Pulse) {
        for (file, written) in self.files.iter_mut().zip(&self.score.files) {
            let beats = Vec::from_iter(pulse.beats(&written.beats));
            let since_seconds = beats.first().map_or(f64::INFINITY, |it| it.seconds.start);
            // The passage before may have counted on into this one.
            (file.beats).truncate(
                file.beats
                    .partition_point(|it| it.seconds.start < since_seconds),
            );
            file.beats.extend(beats);
        }
    }

    /// A pedal that is still down where a passage breaks off would hold its notes for ever.
    pub fn lift_pedals(&mut self) {
        let mut down = BTreeMap::new();
        for entry in &self.entries {
            if let Some((lane, message)) = self.score.channel_message(entry)
                && let Some((SUSTAIN, value)) = control(message)
            {
                down.insert(lane, (value > 0).then(|| entry.clone()));
            }
        }
        for (lane, entry) in down
            .into_iter()
            .filter_map(|(lane, entry)| Some((lane, entry?)))
        {
            let message = MidiMessage::Controller {
                controller: SUSTAIN.into(),
                value: 0.into(),
            };
            self.add_message(
                &Entry {
                    message: Message::Channel {
                        channel: lane.channel,
                        message,
                    },
                    ..entry
                },
                self.end_seconds,
            );
        }
    }

    pub fn finish(mut self, recording_seconds: f64) -> Score {
        sort_lifts_first(&mut self.entries);
        let last_seconds = self.entries.last().map_or(0.0, |entry| entry.seconds);
        self.files
            .iter_mut()
            .for_each(|file| file.end_seconds = recording_seconds.max(last_seconds));
        Score {
            files: self.files,
            tracks: self.score.tracks.clone(),
            entries: self.entries,
            cast: Some(self.cast),
        }
    }

    fn add_note(&mut self, span: &Span, note: Note, is_unpitched: bool) {
        let entries = note_entries(&note, span.lane.track, self.score.entries[span.entry].port);
        self.entries.extend(entries.map(|entry| Entry {
            is_unpitched,
            tag: self.score.fitted_tag(span),
            ..entry
        }));
    }

    /// Notes have their ends by now, so what only ends notes is left out.
    fn add_message(&mut self, entry: &Entry, mut seconds: f64) {
        if let Some((lane, message)) = self.score.channel_message(entry) {
            if struck_key(message).or(lifted_key(message)).is_some() || silences(message) {
                return;
            }
            let latest = self.latest_seconds.entry(lane).or_default();
            seconds = seconds.max(*latest);
            *latest = seconds;
        }
        self.entries.push(Entry {
            seconds,
            ..entry.clone()
        });
    }
}

/// `seconds`, moved so as to keep its place among `onsets`, each of which is a time in the score
/// and one in the recording.
fn among_onsets(score_seconds: f64, seconds: f64, onsets: &[(f64, f64)]) -> f64 {
    let next = onsets.partition_point(|onset| onset.0 < score_seconds);
    let earliest = onsets[..next]
        .last()
        .map_or(0.0, |onset| onset.1 + SHORTEST_SECONDS);
    match onsets.get(next) {
        Some(&(written, heard)) if written == score_seconds => heard,
        Some(&(_, heard)) => seconds.max(earliest).min(heard),
        None => seconds.max(earliest),
    }
}

/// Those of some entries that are passed over whose effect lasts beyond them.
pub fn chased<'a>(score: &Score, entries: &'a [Entry]) -> Vec<&'a Entry> {
    let mut superseded = BTreeSet::new();
    let mut lasting =
        Vec::from_iter(
            entries
                .iter()
                .rev()
                .filter(|entry| match score.channel_message(entry) {
                    Some((lane, MidiMessage::PitchBend { .. })) => superseded.insert((lane, None)),
                    Some((lane, MidiMessage::Controller { controller, .. })) => {
                        is_part_of_sequence(controller.as_int())
                            || superseded.insert((lane, Some(controller.as_int())))
                    }
                    Some((_, message)) => matches!(message, MidiMessage::ProgramChange { .. }),
                    None => matches!(entry.message, Message::SystemExclusive(_)),
                }),
        );
    lasting.reverse();
    lasting
}

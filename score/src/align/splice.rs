//! Puts fits of several stretches of a recording on one timeline.

use std::ops::Range;

use super::retime::chased;
use crate::Score;
use crate::beats::Beat;
use crate::identity::NoteTag;
use crate::score::{Entry, Lane, lifted_key, struck_key};
use crate::span::{Span, note_entries, sort_lifts_first};

/// A note that sounds across the end of a stretch is found to begin or end this near to it.
const SEAM_SECONDS: f64 = 0.15;

/// A note, or what is left of it on one side of a seam.
struct Piece {
    span: Span,
    port: u8,
    is_unpitched: bool,
    tag: NoteTag,
}

impl Score {
    /// Makes everything later by `seconds`. What then lies before zero is at zero in a MIDI file.
    pub fn shift(&mut self, seconds: f64) {
        let entries = self.entries.iter_mut().map(|entry| &mut entry.seconds);
        let ends = self.files.iter_mut().map(|file| &mut file.end_seconds);
        entries.chain(ends).for_each(|time| *time += seconds);
        for beat in self.files.iter_mut().flat_map(|file| &mut file.beats) {
            beat.seconds = beat.seconds.start + seconds..beat.seconds.end + seconds;
        }
    }

    /// Takes what `later` has within `seconds` in place of its own. Both must be fits of one score.
    pub fn splice(&mut self, later: &Self, seconds: Range<f64>) -> anyhow::Result<()> {
        anyhow::ensure!(
            self.tracks.len() == later.tracks.len() && self.files.len() == later.files.len(),
            "the fits are of different scores"
        );
        let Range { start, end } = seconds;
        let mut notes = self.pieces(f64::NEG_INFINITY..start);
        join(&mut notes, later.pieces(seconds), start);
        join(&mut notes, self.pieces(end..f64::INFINITY), end);

        let [first, after] =
            [start, end].map(|time| self.entries.partition_point(|entry| entry.seconds < time));
        let mut entries = Vec::from_iter(self.settings_among(&self.entries[..first]).cloned());
        let at = |seconds: f64, entry: &Entry| Entry {
            seconds,
            ..entry.clone()
        };
        let own = later.settings_among(&later.entries);
        entries.extend(own.map(|entry| at(entry.seconds.clamp(start, end), entry)));
        if after < self.entries.len() {
            let replaced = chased(self, &self.entries[first..after]);
            entries.extend(replaced.into_iter().map(|entry| at(end, entry)));
            entries.extend(self.settings_among(&self.entries[after..]).cloned());
        }
        for piece in &notes {
            let pair = note_entries(&piece.span.note, piece.span.lane.track, piece.port);
            entries.extend(pair.map(|entry| Entry {
                is_unpitched: piece.is_unpitched,
                tag: piece.tag,
                ..entry
            }));
        }
        sort_lifts_first(&mut entries);
        self.entries = entries;
        for (file, later) in self.files.iter_mut().zip(&later.files) {
            file.end_seconds = file.end_seconds.max(end);
            let within = |beats: &[Beat]| {
                let index = |time: f64| beats.partition_point(|beat| beat.seconds.start < time);
                index(start)..index(end)
            };
            let own = later.beats[within(&later.beats)].iter().cloned();
            file.beats.splice(within(&file.beats), own);
        }
        Ok(())
    }

    fn pieces(&self, seconds: Range<f64>) -> Vec<Piece> {
        let piece = |mut span: Span| {
            let (note, entry) = (&mut span.note, &self.entries[span.entry]);
            note.start_seconds = note.start_seconds.max(seconds.start);
            note.end_seconds = note.end_seconds.min(seconds.end);
            (note.end_seconds > note.start_seconds).then_some(Piece {
                span,
                port: entry.port,
                is_unpitched: entry.is_unpitched,
                tag: entry.tag,
            })
        };
        self.spans().into_iter().filter_map(piece).collect()
    }

    /// All but the notes.
    fn settings_among<'a>(&self, entries: &'a [Entry]) -> impl Iterator<Item = &'a Entry> {
        entries.iter().filter(|entry| {
            let message = self.channel_message(entry).map(|(_, message)| message);
            message.is_none_or(|message| struck_key(message).or(lifted_key(message)).is_none())
        })
    }
}

/// Appends `later`. A note that runs up to the seam, and goes on from it, is one note.
fn join(notes: &mut Vec<Piece>, later: Vec<Piece>, seam_seconds: f64) {
    let place = |piece: &Piece| -> (Lane, u8) { (piece.span.lane, piece.span.note.key) };
    let is_near = |seconds: f64| (seconds - seam_seconds).abs() <= SEAM_SECONDS;
    let reaching = notes.iter().enumerate();
    let mut reaching: std::collections::BTreeMap<_, _> = reaching
        .filter(|(_, piece)| !piece.is_unpitched && is_near(piece.span.note.end_seconds))
        .map(|(index, piece)| (place(piece), index))
        .collect();
    for piece in later {
        match reaching.remove(&place(&piece)) {
            Some(before) if is_near(piece.span.note.start_seconds) => {
                notes[before].span.note.end_seconds = piece.span.note.end_seconds;
            }
            _ => notes.push(piece),
        }
    }
}

//! What tells one note from all others, through fits, splices and edits.
//!
//! A note is known by where it is written. A fit moves it, and may play it several times, so a
//! fitted note keeps its written place in a tag, and is known by that and by where it is heard.
//! Projects hold identities for ever, in the form that their fields give them.

use serde::{Deserialize, Serialize};

use crate::Score;
use crate::span::Span;

pub(crate) const MICROSECONDS_PER_SECOND: f64 = 1e6;

/// Names a note of a [`crate::Sequence`]. No edit changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Identity(pub(crate) Origin);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Origin {
    /// Its track and its channel, where it is written and, once it is fitted, where it is heard.
    Scored(u32, u8, Onset, Option<Onset>),
    /// By an edit, with its number.
    Added(u32),
}

/// A time in microseconds, and a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Onset(pub i64, pub u8);

/// What a note-on says beyond MIDI.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct NoteTag {
    /// Only a fitted note has it.
    pub written: Option<Onset>,
    pub gain_db: f32,
    pub is_muted: bool,
}

impl Identity {
    pub(crate) fn of(span: &Span, tag: NoteTag) -> Self {
        let (own, lane) = (Onset::of(span), span.lane);
        let (written, heard) = (tag.written.unwrap_or(own), tag.written.and(Some(own)));
        Self(Origin::Scored(
            lane.track as u32,
            lane.channel,
            written,
            heard,
        ))
    }

    /// That of the same note before any fit.
    pub(crate) fn unfitted(self) -> Self {
        match self.0 {
            Origin::Scored(track, channel, written, _) => {
                Self(Origin::Scored(track, channel, written, None))
            }
            Origin::Added(_) => self,
        }
    }
}

impl Onset {
    fn of(span: &Span) -> Self {
        Self(microseconds(span.note.start_seconds), span.note.key)
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / MICROSECONDS_PER_SECOND
    }
}

impl Score {
    /// The tag for any note that a fit makes of one of this score's.
    pub(crate) fn fitted_tag(&self, span: &Span) -> NoteTag {
        let tag = self.entries[span.entry].tag;
        NoteTag {
            written: tag.written.or(Some(Onset::of(span))),
            ..tag
        }
    }
}

fn microseconds(seconds: f64) -> i64 {
    (seconds * MICROSECONDS_PER_SECOND).round() as i64
}

pub(crate) fn to_microsecond(seconds: f64) -> f64 {
    microseconds(seconds) as f64 / MICROSECONDS_PER_SECOND
}

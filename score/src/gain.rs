//! A note's gain or mute in a MIDI file: a text event just before its note-on, in its track.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::identity::NoteTag;
use crate::score::{Entry, Message, struck_key};
use crate::{Edits, Score};

const TEXT_EVENT: u8 = 1;
const MUTE: &str = "Untutti mute";
const GAIN_PREFIX: &str = "Untutti gain ";
const GAIN_SUFFIX: &str = " dB";

/// The score with its notes' gains spelt out.
pub fn as_texts(score: &Score) -> Cow<'_, Score> {
    if score.entries.iter().all(|entry| text(entry.tag).is_none()) {
        return Cow::Borrowed(score);
    }
    let mut score = score.clone();
    for entry in std::mem::take(&mut score.entries) {
        if let Some(text) = text(entry.tag) {
            let (kind, bytes) = (TEXT_EVENT, text.into_bytes().into());
            let message = Message::Text { kind, bytes };
            (score.entries).push(Entry::new(entry.seconds, entry.track, entry.port, message));
        }
        score.entries.push(entry);
    }
    Cow::Owned(score)
}

/// Takes such texts out, and gives each gain to the note that follows at the same instant.
pub fn from_texts(entries: &mut Vec<Entry>) {
    let mut waiting = BTreeMap::new();
    entries.retain_mut(|entry| {
        match &entry.message {
            Message::Text { bytes, .. } => {
                if let Some(tag) = tag(bytes) {
                    waiting.insert(entry.track, (entry.seconds, tag));
                    return false;
                }
            }
            &Message::Channel { message, .. } if struck_key(message).is_some() => {
                let own = waiting.remove(&entry.track);
                entry.tag = (own.filter(|it| it.0 == entry.seconds)).map_or(entry.tag, |it| it.1);
            }
            _ => {}
        }
        true
    });
}

fn text(tag: NoteTag) -> Option<String> {
    match tag {
        NoteTag { is_muted: true, .. } => Some(MUTE.into()),
        NoteTag { gain_db: 0.0, .. } => None,
        NoteTag { gain_db, .. } => Some(format!("{GAIN_PREFIX}{gain_db}{GAIN_SUFFIX}")),
    }
}

fn tag(bytes: &[u8]) -> Option<NoteTag> {
    let (text, mut tag) = (str::from_utf8(bytes).ok()?, NoteTag::default());
    tag.is_muted = text == MUTE;
    if !tag.is_muted {
        let number = text.strip_prefix(GAIN_PREFIX)?.strip_suffix(GAIN_SUFFIX)?;
        tag.gain_db = Edits::possible_gain_db(number.parse().ok()?);
    }
    Some(tag)
}

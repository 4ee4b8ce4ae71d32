//! The charts of Rock Band, Clone Hero and their kind, which are MIDI files. Only the sung tracks
//! and the hardest keyboard track have pitches. All other keys stand for buttons, phrases or lights.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::score::{Entry, LYRIC, Message, PLAIN_TEXT, Track, struck_key};

/// Singers have 36 to 84, and the keyboard 48 to 72. This leaves room for a fit's transposition,
/// as the nearest markers are 9 and 96.
const PITCH_KEYS: RangeInclusive<u8> = 12..=95;
const PITCHED_TRACKS: [&str; 8] = [
    "PART VOCALS",
    "HARM1",
    "HARM2",
    "HARM3",
    "PART HARM1",
    "PART HARM2",
    "PART HARM3",
    "PART REAL_KEYS_X",
];
/// How the names of the tracks of buttons begin.
const BUTTON_TRACKS: [&str; 7] = [
    "PART GUITAR",
    "PART BASS",
    "PART RHYTHM",
    "PART DRUM",
    "PART KEYS",
    "PART REAL_",
    "T1 GEMS",
];
const STAGE_TRACKS: [&str; 5] = ["EVENTS", "VENUE", "BEAT", "ANIM", "TRIGGERS"];
/// Those of the highest difficulty, which every chart has.
const EXPERT_BUTTON_KEYS: RangeInclusive<u8> = 96..=100;
/// A syllable with one of these is spoken.
const SPOKEN_SIGNS: &[u8] = b"#^*";

/// Marks the notes that are no pitches, and returns their number.
pub fn mark_unpitched(tracks: &[Track], entries: &mut [Entry]) -> usize {
    let by_name = |is_it: fn(&str) -> bool| Vec::from_iter(tracks.iter().map(|it| is_it(&it.name)));
    let is_pitched = by_name(|name| PITCHED_TRACKS.contains(&name));
    let has_buttons = by_name(|name| BUTTON_TRACKS.iter().any(|it| name.starts_with(it)));
    let is_stage = by_name(|name| STAGE_TRACKS.contains(&name));
    // An arranger may well call a track "PART BASS", but then plays no such keys on it.
    let presses_buttons = |entry: &Entry| {
        has_buttons[entry.track] && key(entry).is_some_and(|it| EXPERT_BUTTON_KEYS.contains(&it))
    };
    let has_stage = is_stage.contains(&true) && has_buttons.contains(&true);
    let is_played = has_stage || entries.iter().any(presses_buttons);
    if !is_played && !is_pitched.contains(&true) {
        return 0;
    }
    let is_spoken = |entry: &&Entry| match &entry.message {
        Message::Text {
            kind: LYRIC | PLAIN_TEXT,
            bytes,
        } => (bytes.iter().rev().take(2)).any(|sign| SPOKEN_SIGNS.contains(sign)),
        _ => false,
    };
    let place = |entry: &Entry| (entry.track, entry.seconds.to_bits());
    let spoken = BTreeSet::from_iter(entries.iter().filter(is_spoken).map(place));
    let mut count = 0;
    for entry in entries {
        entry.is_unpitched = key(entry).is_some_and(|key| match is_pitched[entry.track] {
            true => !PITCH_KEYS.contains(&key) || spoken.contains(&place(entry)),
            false => is_stage[entry.track] || has_buttons[entry.track] && is_played,
        });
        count += usize::from(entry.is_unpitched);
    }
    count
}

fn key(entry: &Entry) -> Option<u8> {
    match entry.message {
        Message::Channel { message, .. } => struck_key(message),
        _ => None,
    }
}

//! Writes down what a player sends as it plays a sequence straight through.

use std::collections::BTreeMap;

use anyhow::Result;
use untutti_engine::{Event, NoteMatch};

use super::player::announcement_seconds;
use super::{Player, Sequence};
use crate::identity::MICROSECONDS_PER_SECOND;
use crate::score::check_event_count;

/// Where `is_plain` says that no two notes of a channel ever share a key, they are named by their
/// keys, as in plain MIDI.
pub fn events(sequence: &Sequence, is_plain: impl Fn(u8) -> bool) -> Result<Vec<(f64, Event)>> {
    let rate_hz = MICROSECONDS_PER_SECOND;
    let (mut player, mut events, mut keys) = (Player::default(), Vec::new(), BTreeMap::new());
    // No announcement comes before the score's start, unless a note does.
    let first_seconds = (sequence.notes().first())
        .map(|note| announcement_seconds(note).max(0.0).min(note.start_seconds));
    // These are not the score's own, and do not count towards its limit.
    let mut announcements = 0;
    let mut now = first_seconds.map_or(i64::MAX, |seconds| (seconds * rate_hz).round() as i64);
    while now < i64::MAX {
        let send = &mut |mut event| {
            match &mut event {
                &mut Event::NoteOn {
                    channel,
                    key,
                    ref mut voice_id,
                    ..
                } if is_plain(channel) => {
                    keys.insert(voice_id.take(), NoteMatch::key(channel, key));
                }
                Event::NoteTuning { notes, .. }
                | Event::NoteGain { notes, .. }
                | Event::PedalHold(notes) => *notes = *keys.get(&notes.voice_id).unwrap_or(notes),
                // No pedal is down, as none is ever sent.
                &mut Event::Choke(notes) => {
                    event = Event::NoteOff(keys.remove(&notes.voice_id).unwrap_or(notes));
                }
                Event::NoteAhead { .. } => announcements += 1,
                _ => {}
            }
            events.push((now as f64 / rate_hz, event));
        };
        let quiet = player.play(sequence, now, usize::MAX, rate_hz as u32, send);
        now = now.saturating_add_unsigned(quiet as u64);
        check_event_count(events.len() - announcements)?;
    }
    Ok(events)
}

//! Ends the notes that a file starts and never ends.

use std::collections::BTreeMap;

use midly::MidiMessage;

use crate::Score;
use crate::score::{Entry, HIGHEST_KEY, Lane, Message, lifted_key, silences, struck_key};

/// How many notes are down on each key of each lane.
#[derive(Default)]
struct Held(BTreeMap<(Lane, u8), usize>);

impl Held {
    fn play(&mut self, lane: Lane, message: MidiMessage) {
        if let Some(key) = struck_key(message) {
            *self.0.entry((lane, key)).or_default() += 1;
        } else if let Some(key) = lifted_key(message) {
            if let Some(count @ 2..) = self.0.remove(&(lane, key)) {
                self.0.insert((lane, key), count - 1);
            }
        } else if silences(message) {
            let keys = (lane, 0)..=(lane, HIGHEST_KEY);
            self.0.extract_if(keys, |_, _| true).for_each(drop);
        }
    }
}

/// On a key with more note-ons than note-offs, a note ends when the next one starts, or else with
/// the file.
pub fn close(score: &mut Score) {
    // One track may end the notes that another starts on the same channel.
    let whole_channel = |lane| Lane { track: 0, ..lane };
    let (mut unbalanced, mut on_channel) = (Held::default(), Held::default());
    for (_, lane, message) in score.channel_messages() {
        unbalanced.play(lane, message);
        on_channel.play(whole_channel(lane), message);
    }
    unbalanced
        .0
        .retain(|&(lane, key), _| on_channel.0.contains_key(&(whole_channel(lane), key)));
    if unbalanced.0.is_empty() {
        return;
    }
    let note_off = |seconds, lane: Lane, port, key| Entry {
        is_added: true,
        ..Entry::new(
            seconds,
            lane.track,
            port,
            Message::key(lane.channel, key, 0),
        )
    };
    let (mut held, mut ports) = (Held::default(), BTreeMap::new());
    for entry in std::mem::take(&mut score.entries) {
        if let Some((lane, message)) = score.channel_message(&entry) {
            if let Some(key) = struck_key(message)
                && unbalanced.0.contains_key(&(lane, key))
            {
                ports.insert((lane, key), entry.port);
                if held.0.remove(&(lane, key)).is_some() {
                    score
                        .entries
                        .push(note_off(entry.seconds, lane, entry.port, key));
                }
            }
            held.play(lane, message);
        }
        score.entries.push(entry);
    }
    let end_seconds = score.end_seconds();
    for ((lane, key), port) in ports {
        if held.0.contains_key(&(lane, key)) {
            score.entries.push(note_off(end_seconds, lane, port, key));
        }
    }
}

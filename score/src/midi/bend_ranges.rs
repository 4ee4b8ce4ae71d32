//! Restates the bend ranges that GS and XG messages set as registered parameters, which are all
//! that the engine and most synthesisers know.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use midly::{MidiMessage, PitchBend};

use crate::Score;
use crate::guide::Synthesiser;
use crate::score::{Entry, Message, bend_range_messages, check_event_count};

pub fn restate(score: &mut Score) -> Result<()> {
    let is_exclusive = |entry: &Entry| matches!(entry.message, Message::SystemExclusive(_));
    if !score.entries.iter().any(is_exclusive) {
        return Ok(());
    }
    // XG's range may be negative, which turns the wheel round.
    let (mut synthesisers, mut reversed) = (BTreeMap::new(), BTreeSet::new());
    for mut entry in std::mem::take(&mut score.entries) {
        let (device, mut ranges) = (score.device(&entry), Vec::new());
        match &mut entry.message {
            Message::SystemExclusive(bytes) => {
                let synthesiser = synthesisers.entry(device).or_insert_with(Synthesiser::new);
                ranges = synthesiser.hear_exclusive(bytes);
            }
            Message::Channel {
                channel,
                message: MidiMessage::PitchBend { bend },
            } if reversed.contains(&(device, *channel)) => {
                *bend = PitchBend::from_int(-bend.as_int());
            }
            _ => {}
        }
        let (seconds, track, port) = (entry.seconds, entry.track, entry.port);
        // If it were kept, a saved file's bends would be turned round again.
        if !matches!(ranges[..], [(_, ..0)]) {
            score.entries.push(entry);
        }
        for (channel, semitones) in ranges {
            match semitones {
                ..0 => reversed.insert((device, channel)),
                _ => reversed.remove(&(device, channel)),
            };
            let messages = bend_range_messages(semitones.unsigned_abs());
            (score.entries).extend(messages.map(|message| {
                Entry::new(seconds, track, port, Message::Channel { channel, message })
            }));
        }
        check_event_count(score.entries.len())?;
    }
    Ok(())
}

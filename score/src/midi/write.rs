//! Writes a score as a Standard MIDI File.

use anyhow::{Result, ensure};
use midly::num::u28;
use midly::{Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::conductor::{Conductor, QUARTER_TICKS};
use super::mark;
use crate::Score;
use crate::score::Message;

#[derive(Clone, Default)]
struct TrackWriter<'a> {
    events: Vec<TrackEvent<'a>>,
    tick: u32,
    port: Option<u8>,
}

impl<'a> TrackWriter<'a> {
    fn add(&mut self, tick: u32, kind: TrackEventKind<'a>) {
        let delta = tick.saturating_sub(self.tick).into();
        self.tick = self.tick.max(tick);
        self.events.push(TrackEvent { delta, kind });
    }
}

pub fn write(score: &Score) -> Result<Vec<u8>> {
    // Files that play together have the same bars.
    let barred = score.files.iter().find(|file| !file.beats.is_empty());
    let conductor = Conductor::new(barred.map_or(&[], |file| &file.beats));
    let last_tick = conductor.messages.last().map_or(0, |message| message.0);
    ensure!(
        conductor.tick(score.end_seconds()).max(last_tick) <= u28::max_value().as_int(),
        "the score is too long for a MIDI file"
    );
    let mark = score.lined_up_tuning_hz().map(mark::encode);
    let mut writers = vec![TrackWriter::default(); score.tracks.len().max(1)];
    for (writer, track) in writers.iter_mut().zip(&score.tracks) {
        if !track.name_bytes.is_empty() {
            writer.add(
                0,
                TrackEventKind::Meta(MetaMessage::TrackName(&track.name_bytes)),
            );
        }
    }
    let mut conducting = conductor.messages.iter().peekable();
    let mut conduct = |first: &mut TrackWriter<'_>, until_tick: u32| {
        while let Some(&(tick, message)) = conducting.next_if(|message| message.0 <= until_tick) {
            first.add(tick, TrackEventKind::Meta(message));
        }
    };
    conduct(&mut writers[0], 0);
    if let Some(mark) = &mark {
        let mark = MetaMessage::SequencerSpecific(mark);
        writers[0].add(0, TrackEventKind::Meta(mark));
    }
    // Each joined file gets ports of its own.
    let mut first_ports = vec![0u8; score.files.len() + 1];
    for entry in &score.entries {
        let count = &mut first_ports[score.tracks[entry.track].file + 1];
        *count = entry.port.saturating_add(1).max(*count);
    }
    for file in 1..first_ports.len() {
        first_ports[file] = first_ports[file].saturating_add(first_ports[file - 1]);
    }
    let has_ports = first_ports[score.files.len()] > 1;
    for entry in &score.entries {
        let tick = conductor.tick(entry.seconds);
        if entry.track == 0 {
            conduct(&mut writers[0], tick);
        }
        let writer = &mut writers[entry.track];
        let port = first_ports[score.tracks[entry.track].file].saturating_add(entry.port);
        if has_ports && writer.port != Some(port) {
            let from = writer.port.replace(port).map_or(0, |_| tick);
            writer.add(
                from,
                TrackEventKind::Meta(MetaMessage::MidiPort(port.into())),
            );
        }
        let kind = match &entry.message {
            &Message::Channel { channel, message } => TrackEventKind::Midi {
                channel: channel.into(),
                message,
            },
            Message::SystemExclusive(bytes) => TrackEventKind::SysEx(bytes),
            Message::Text { kind, bytes } => {
                TrackEventKind::Meta(MetaMessage::Unknown(*kind, bytes))
            }
        };
        writer.add(tick, kind);
    }
    conduct(&mut writers[0], last_tick);
    let mut file = Smf::new(Header::new(
        Format::Parallel,
        Timing::Metrical(QUARTER_TICKS.into()),
    ));
    for mut writer in writers {
        writer.add(writer.tick, TrackEventKind::Meta(MetaMessage::EndOfTrack));
        file.tracks.push(writer.events);
    }
    let mut bytes = Vec::new();
    file.write_std(&mut bytes)?;
    Ok(bytes)
}

//! Cuts one track into messages.
//!
//! Midly decodes the messages but not the tracks: it gives up, without a word, at running status
//! after a meta or SysEx event, which many real files have.

use anyhow::{Context, Result, bail};
use midly::live::LiveEvent;

use super::chunks::Bytes;
use super::mark;
use crate::beats::{Key, Metre};
use crate::score::Message;

const TRACK_NAME: u8 = 0x03;
/// Plain text up to cue points.
const TEXTS: std::ops::RangeInclusive<u8> = 0x01..=0x07;
const DEVICE_NAME: u8 = 0x09;
const PORT: u8 = 0x21;
const END_OF_TRACK: u8 = 0x2f;
const TEMPO: u8 = 0x51;
const TIME_SIGNATURE: u8 = 0x58;
const KEY_SIGNATURE: u8 = 0x59;
const SEQUENCER_SPECIFIC: u8 = 0x7f;
const HIGHEST_VALUE: u8 = 127;

pub enum Item<'a> {
    Message(Message),
    Name(&'a [u8]),
    /// Some programs name a port instead of numbering it.
    DeviceName(&'a [u8]),
    Port(u8),
    Tempo {
        beat_microseconds: u32,
    },
    Metre(Metre),
    Key(Key),
    LinedUp {
        tuning_hz: f32,
    },
    End,
    /// It says nothing about the music.
    Other,
}

pub struct TrackReader<'a> {
    body: Bytes<'a>,
    running_status: Option<u8>,
    values_above_127: usize,
}

impl<'a> TrackReader<'a> {
    pub fn new(body: Bytes<'a>) -> Self {
        Self {
            body,
            running_status: None,
            values_above_127: 0,
        }
    }

    pub fn values_above_127(&self) -> usize {
        self.values_above_127
    }

    /// The next item and the ticks before it, until the bytes are used up.
    pub fn next_item(&mut self) -> Result<Option<(u32, Item<'a>)>> {
        if self.body.0.is_empty() {
            return Ok(None);
        }
        let ticks = self.body.variable_number()?;
        let status = match self.body.0.first() {
            Some(..0x80) => self
                .running_status
                .context("a message has no status byte")?,
            _ => self.body.number(1)? as u8,
        };
        let item = match status {
            ..0xf0 => self.channel_message(status)?,
            0xf0 => Item::Message(Message::SystemExclusive(self.body.counted()?.into())),
            0xf7 => self.body.counted().map(|_| Item::Other)?,
            0xff => self.meta_message()?,
            0xf4 | 0xf5 => bail!("it has the undefined message {status:X}"),
            // Clock and transport messages do not belong in a file, but recorders let them in.
            0xf1 | 0xf3 => self.body.take(1).map(|_| Item::Other)?,
            0xf2 => self.body.take(2).map(|_| Item::Other)?,
            _ => Item::Other,
        };
        Ok(Some((ticks, item)))
    }

    fn channel_message(&mut self, status: u8) -> Result<Item<'a>> {
        self.running_status = Some(status);
        let data = self
            .body
            .take(if (0xc0..0xe0).contains(&status) { 1 } else { 2 })?;
        self.values_above_127 += usize::from(data.iter().any(|&value| value > HIGHEST_VALUE));
        // Under C0 the first byte is a key or a controller's number, which no other can stand for.
        if status < 0xc0 && data[0] > HIGHEST_VALUE {
            return Ok(Item::Other);
        }
        let mut bytes = [status; 3];
        for (byte, &value) in bytes[1..].iter_mut().zip(data) {
            *byte = value.min(HIGHEST_VALUE);
        }
        Ok(match LiveEvent::parse(&bytes[..=data.len()]) {
            Ok(LiveEvent::Midi { channel, message }) => Item::Message(Message::Channel {
                channel: channel.as_int(),
                message,
            }),
            _ => Item::Other,
        })
    }

    fn meta_message(&mut self) -> Result<Item<'a>> {
        let (kind, data) = (self.body.number(1)? as u8, self.body.counted()?);
        Ok(match (kind, data) {
            (TRACK_NAME, _) => Item::Name(data),
            (DEVICE_NAME, _) => Item::DeviceName(data),
            (PORT, &[port, ..]) => Item::Port(port),
            (END_OF_TRACK, _) => Item::End,
            (TEMPO, _) => Item::Tempo {
                beat_microseconds: Bytes(data).number(3)?,
            },
            (TIME_SIGNATURE, &[beats, unit_power, ..]) => {
                Metre::new(beats, unit_power).map_or(Item::Other, Item::Metre)
            }
            (KEY_SIGNATURE, &[sharps, mode, ..]) => {
                Key::new(sharps as i8, mode == 1).map_or(Item::Other, Item::Key)
            }
            (SEQUENCER_SPECIFIC, _) => {
                mark::decode(data).map_or(Item::Other, |tuning_hz| Item::LinedUp { tuning_hz })
            }
            _ if TEXTS.contains(&kind) => Item::Message(Message::Text {
                kind,
                bytes: data.into(),
            }),
            _ => Item::Other,
        })
    }
}

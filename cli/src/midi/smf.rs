//! Cuts a Standard MIDI File into messages, and gives each its time in seconds.
//!
//! Midly decodes the messages but not the tracks: it gives up, without a word, at running status
//! after a meta or SysEx event, which many real files have.

use anyhow::{Context, Result, bail, ensure};
use midly::MidiMessage;
use midly::live::LiveEvent;

/// Hours of dense playing with continuous bends take a tenth of this.
const MOST_EVENTS: usize = 4_000_000;
/// 120 beats a minute, which holds until a file sets a tempo.
pub const DEFAULT_BEAT_MICROSECONDS: u32 = 500_000;
const TRACK_NAME: u8 = 0x03;
const END_OF_TRACK: u8 = 0x2f;
const TEMPO: u8 = 0x51;
/// In a file of this type the tracks are played one after another.
const SEQUENTIAL_TYPE: u16 = 2;

#[derive(Clone, Copy, Debug)]
pub enum Message<'a> {
    Channel { channel: u8, message: MidiMessage },
    SystemExclusive(&'a [u8]),
    TrackName(&'a [u8]),
    Tempo { beat_microseconds: u32 },
    EndOfTrack,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub seconds: f64,
    tick: u64,
    pub track: u16,
    pub message: Message<'a>,
}

/// The messages of all tracks, in order of time.
pub fn parse(bytes: &[u8]) -> Result<Vec<Entry<'_>>> {
    let mut file = Bytes(unwrap_riff(bytes).unwrap_or(bytes));
    ensure!(file.0.starts_with(b"MThd"), "it is not a MIDI file");
    let mut header = file.chunk().context("its header is damaged")?.1;
    let mut field = || {
        header
            .number(2)
            .map(|field| field as u16)
            .context("its header is damaged")
    };
    let (file_type, tracks, division) = (field()?, field()?, field()?);
    ensure!(
        file_type <= SEQUENTIAL_TYPE,
        "there is no MIDI file type {file_type}"
    );
    let mut entries: Vec<Entry> = Vec::new();
    let mut track = 0;
    while track < tracks || (file.0.starts_with(b"MTrk") && track < u16::MAX) {
        let damaged = move || format!("track {} is damaged", track + 1);
        let (name, body) = file.chunk().with_context(damaged)?;
        if name == b"MTrk" {
            let follows = entries.last().filter(|_| file_type == SEQUENTIAL_TYPE);
            let tick = follows.map_or(0, |entry| entry.tick);
            read_track(body, track, tick, &mut entries).with_context(damaged)?;
            track += 1;
        }
        check_event_count(entries.len())?;
    }
    entries.sort_by_key(|entry| entry.tick);
    set_times(&mut entries, division)?;
    Ok(entries)
}

pub fn check_event_count(count: usize) -> Result<()> {
    ensure!(
        count <= MOST_EVENTS,
        "it has more than {MOST_EVENTS} events, which is the limit"
    );
    Ok(())
}

/// The MIDI file inside a RIFF MIDI file.
fn unwrap_riff(bytes: &[u8]) -> Option<&[u8]> {
    let mut chunks = bytes
        .strip_prefix(b"RIFF")?
        .get(4..)?
        .strip_prefix(b"RMID")?;
    loop {
        let (name, rest) = chunks.split_first_chunk::<4>()?;
        let (size, body) = rest.split_first_chunk()?;
        if name == b"data" {
            return Some(body);
        }
        chunks = body.get(u32::from_le_bytes(*size).checked_next_multiple_of(2)? as usize..)?;
    }
}

fn read_track<'a>(
    mut body: Bytes<'a>,
    track: u16,
    mut tick: u64,
    entries: &mut Vec<Entry<'a>>,
) -> Result<()> {
    let mut running_status = None;
    let entry = |tick, message| Entry {
        seconds: 0.0,
        tick,
        track,
        message,
    };
    while !body.0.is_empty() && entries.len() <= MOST_EVENTS {
        tick += u64::from(body.variable_number()?);
        match body.message(&mut running_status)? {
            Some(Message::EndOfTrack) => break,
            Some(message) => entries.push(entry(tick, message)),
            None => {}
        }
    }
    entries.push(entry(tick, Message::EndOfTrack));
    Ok(())
}

/// `division` is ticks to the beat or, with its top bit set, SMPTE frames and ticks to the frame.
fn set_times(entries: &mut [Entry], division: u16) -> Result<()> {
    let [frames, frame_ticks] = division.to_be_bytes();
    let frames_hz = match frames as i8 {
        0.. => None,
        -29 => Some(30_000.0 / 1_001.0),
        frames @ (-24 | -25 | -30) => Some(-f64::from(frames)),
        frames => bail!(
            "its header has {} SMPTE frames a second",
            frames.unsigned_abs()
        ),
    };
    let tick_seconds_at = |beat_microseconds: u32| match frames_hz {
        Some(frames_hz) => 1.0 / (frames_hz * f64::from(frame_ticks)),
        None => f64::from(beat_microseconds) * 1e-6 / f64::from(division),
    };
    let mut tick_seconds = tick_seconds_at(DEFAULT_BEAT_MICROSECONDS);
    ensure!(
        tick_seconds.is_finite(),
        "its header has a time division of zero"
    );
    let (mut since_tick, mut since_seconds) = (0, 0.0);
    for entry in entries {
        entry.seconds = since_seconds + (entry.tick - since_tick) as f64 * tick_seconds;
        if let Message::Tempo { beat_microseconds } = entry.message {
            ensure!(
                beat_microseconds > 0,
                "it has a tempo at which a beat takes no time"
            );
            tick_seconds = tick_seconds_at(beat_microseconds);
            (since_tick, since_seconds) = (entry.tick, entry.seconds);
        }
    }
    Ok(())
}

/// What is left to read.
struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).context("it is cut short")
    }

    fn number(&mut self, length: usize) -> Result<u32> {
        Ok(self
            .take(length)?
            .iter()
            .fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    /// Seven bits to the byte, for as long as the top bit is set.
    fn variable_number(&mut self) -> Result<u32> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.number(1)?;
            number = number << 7 | byte & 0x7f;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        bail!("a time or a length runs over more than four bytes")
    }

    fn counted(&mut self) -> Result<&'a [u8]> {
        let length = self.variable_number()?;
        self.take(length as usize)
    }

    fn chunk(&mut self) -> Result<(&'a [u8], Self)> {
        let (name, length) = (self.take(4)?, self.number(4)?);
        Ok((name, Self(self.take(length as usize)?)))
    }

    /// `None` for a message that says nothing about the notes.
    fn message(&mut self, running_status: &mut Option<u8>) -> Result<Option<Message<'a>>> {
        let status = match self.0.first() {
            Some(..0x80) => running_status.context("a message has no status byte")?,
            _ => self.number(1)? as u8,
        };
        match status {
            ..0xf0 => self
                .channel_message(*running_status.insert(status))
                .map(Some),
            0xf0 => Ok(Some(Message::SystemExclusive(self.counted()?))),
            0xf7 => self.counted().map(|_| None),
            0xff => self.meta_message(),
            0xf4 | 0xf5 => bail!("it has the undefined message {status:X}"),
            // Clock and transport messages do not belong in a file, but recorders let them in.
            0xf1 | 0xf3 => self.take(1).map(|_| None),
            0xf2 => self.take(2).map(|_| None),
            _ => Ok(None),
        }
    }

    fn channel_message(&mut self, status: u8) -> Result<Message<'a>> {
        let data = self.take(if (0xc0..0xe0).contains(&status) { 1 } else { 2 })?;
        let mut bytes = [status; 3];
        bytes[1..=data.len()].copy_from_slice(data);
        match LiveEvent::parse(&bytes[..=data.len()]) {
            Ok(LiveEvent::Midi { channel, message }) => Ok(Message::Channel {
                channel: channel.as_int(),
                message,
            }),
            _ => bail!("the message {status:X} has a value above 127"),
        }
    }

    fn meta_message(&mut self) -> Result<Option<Message<'a>>> {
        let (kind, data) = (self.number(1)? as u8, self.counted()?);
        Ok(match kind {
            TRACK_NAME => Some(Message::TrackName(data)),
            END_OF_TRACK => Some(Message::EndOfTrack),
            TEMPO => Some(Message::Tempo {
                beat_microseconds: Self(data).number(3)?,
            }),
            _ => None,
        })
    }
}

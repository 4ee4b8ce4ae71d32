//! A score in few bytes and with nothing lost, for a project to keep. A MIDI file could not say
//! which parts a fit has left silent, nor hold a time before zero.
//!
//! Projects hold these bytes for ever: another layout needs another signature.

use anyhow::{Context, Result, bail, ensure};
use midly::live::LiveEvent;

use crate::beats::{Beat, Key, MOST_BEATS, Metre};
use crate::identity::{NoteTag, Onset};
use crate::midi::mark;
use crate::score::{
    CHANNELS, Cast, Device, Entry, File, Lane, Message, Track, check_event_count, struck_key,
};
use crate::{Edits, Score};

const SIGNATURE: &[u8] = b"Untutti score 2\n";
/// Its layout is the same up to the end of the entries, where it stops.
const FIRST_SIGNATURE: &[u8] = b"Untutti score 1\n";
/// A fifth of a sample at the highest rate.
const TICKS_PER_SECOND: f64 = 1e6;
/// Each file costs a pass over all notes.
const MOST_FILES: usize = 256;
/// A number is written seven bits at a time, lowest first. This bit says that more follow.
const MORE: u8 = 0x80;
/// What stands in the place of a channel message's status byte.
const SYSTEM_EXCLUSIVE: u8 = 0xF0;
const TEXT: u8 = 0xFF;
/// What stands in the place of a key signature's sharps.
const NO_KEY: i8 = i8::MIN;
/// The flags of an entry, which share a number with its track.
const IS_ADDED: usize = 1;
const IS_UNPITCHED: usize = 2;
const HAS_PORT: usize = 4;
const FLAG_BITS: usize = 3;
/// The flags of a note's tag, which share a number with the count of entries since the last tag.
const IS_FITTED: usize = 1;
const HAS_GAIN: usize = 2;
const IS_MUTED: usize = 4;

impl Score {
    /// All but its warnings, with times to the microsecond.
    pub fn to_archive(&self) -> Vec<u8> {
        let mut out = Writer(SIGNATURE.into());
        out.list(&self.files, |out, file| {
            out.0
                .extend([file.is_notation, file.has_ports].map(u8::from));
            out.signed(ticks(file.end_seconds));
        });
        out.list(&self.tracks, |out, track| {
            out.number(track.file as u64);
            out.bytes(track.name.as_bytes());
            out.bytes(&track.name_bytes);
        });
        out.0.push(self.cast.is_some().into());
        if let Some(cast) = &self.cast {
            out.list(&cast.pitched_lanes, |out, lane| {
                out.number(lane.track as u64);
                out.0.extend([lane.device.port, lane.channel]);
            });
            out.list(&cast.tracks_with_notes, |out, &track| {
                out.number(track as u64)
            });
        }
        let mut tick = self.entries.first().map_or(0, |first| ticks(first.seconds));
        out.signed(tick);
        out.list(&self.entries, |out, entry| {
            let before = tick;
            tick = ticks(entry.seconds).max(before);
            out.number(tick.abs_diff(before));
            out.entry(entry);
        });
        out.tags(&self.entries);
        for file in &self.files {
            let mark = file.lined_up_tuning_hz.map(mark::encode);
            out.bytes(&mark.unwrap_or_default());
            out.beats(&file.beats);
        }
        out.0
    }

    /// Whether `bytes` begin as those of [`Self::to_archive`] do.
    pub fn is_archive(bytes: &[u8]) -> bool {
        bytes.starts_with(SIGNATURE) || bytes.starts_with(FIRST_SIGNATURE)
    }

    /// Any bytes are safe to give. An error's text calls them "it".
    pub fn from_archive(bytes: &[u8]) -> Result<Self> {
        let first = bytes.strip_prefix(FIRST_SIGNATURE);
        let body = bytes.strip_prefix(SIGNATURE).or(first);
        let body = body.context("it is not a score that this version can read")?;
        Reader(body).score(first.is_some()).context("it is damaged")
    }
}

fn ticks(seconds: f64) -> i64 {
    (seconds * TICKS_PER_SECOND).round() as i64
}

fn seconds(ticks: i64) -> f64 {
    ticks as f64 / TICKS_PER_SECOND
}

struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, mut number: u64) {
        while number >= MORE.into() {
            self.0.push(number as u8 | MORE);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn signed(&mut self, number: i64) {
        self.0.extend(number.to_le_bytes());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend(bytes);
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    fn beats(&mut self, beats: &[Beat]) {
        let beats = &beats[..beats.len().min(MOST_BEATS)];
        let mut tick = beats.first().map_or(0, |first| ticks(first.seconds.start));
        self.signed(tick);
        self.list(beats, |out, beat| {
            let before = tick;
            tick = ticks(beat.seconds.start).max(before);
            out.number(tick.abs_diff(before));
            out.number(ticks(beat.seconds.end).max(tick).abs_diff(tick));
            let (sharps, mode) =
                (beat.key).map_or((NO_KEY, false), |it| (it.sharps(), it.is_minor()));
            let (beats, unit_power) = (beat.metre.beats(), beat.metre.unit_power());
            (out.0).extend([beat.place, beats, unit_power, sharps as u8, mode.into()]);
        });
    }

    /// A written time is kept as its distance from the one before, with the sign in the lowest bit.
    fn tags(&mut self, entries: &[Entry]) {
        let is_tagged = |(_, entry): &(usize, &Entry)| {
            matches!(entry.message, Message::Channel { message, .. } if struck_key(message).is_some())
                && entry.tag != NoteTag::default()
        };
        let tagged = Vec::from_iter(entries.iter().enumerate().filter(is_tagged));
        let (mut last_index, mut last_tick) = (0, 0i64);
        self.list(&tagged, |out, &(index, &Entry { tag, .. })| {
            let flags = IS_FITTED * usize::from(tag.written.is_some())
                + HAS_GAIN * usize::from(tag.gain_db != 0.0)
                + IS_MUTED * usize::from(tag.is_muted);
            out.number(((index - last_index) << FLAG_BITS | flags) as u64);
            last_index = index;
            if let Some(Onset(tick, key)) = tag.written {
                let step = tick.wrapping_sub(std::mem::replace(&mut last_tick, tick));
                out.number((step << 1 ^ step >> (i64::BITS - 1)) as u64);
                out.0.push(key);
            }
            if flags & HAS_GAIN != 0 {
                out.0.extend(tag.gain_db.to_le_bytes());
            }
        });
    }

    fn entry(&mut self, entry: &Entry) {
        let flags = IS_ADDED * usize::from(entry.is_added)
            + IS_UNPITCHED * usize::from(entry.is_unpitched)
            + HAS_PORT * usize::from(entry.port != 0);
        self.number((entry.track << FLAG_BITS | flags) as u64);
        self.0.extend((entry.port != 0).then_some(entry.port));
        match &entry.message {
            &Message::Channel { channel, message } => {
                let channel = channel.into();
                // A vector takes any number of bytes.
                let _ = LiveEvent::Midi { channel, message }.write_std(&mut self.0);
            }
            Message::SystemExclusive(bytes) => {
                self.0.push(SYSTEM_EXCLUSIVE);
                self.bytes(bytes);
            }
            Message::Text { kind, bytes } => {
                self.0.extend([TEXT, *kind]);
                self.bytes(bytes);
            }
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn score(&mut self, is_first_layout: bool) -> Result<Score> {
        let mut files = self.list(|from| {
            Ok(File {
                is_notation: from.byte()? != 0,
                has_ports: from.byte()? != 0,
                end_seconds: seconds(from.signed()?),
                ..File::default()
            })
        })?;
        ensure!(files.len() <= MOST_FILES, "it joins too many files");
        let tracks = self.list(|from| {
            Ok(Track {
                file: from.index(files.len())?,
                name: String::from_utf8_lossy(from.bytes()?).into(),
                name_bytes: from.bytes()?.into(),
            })
        })?;
        let cast = match self.byte()? {
            0 => None,
            _ => Some(self.cast(&tracks)?),
        };
        let mut tick = self.signed()?;
        let mut entries = self.list(|from| {
            tick = tick.saturating_add_unsigned(from.number()?);
            from.entry(seconds(tick), tracks.len())
        })?;
        if !is_first_layout {
            self.tags(&mut entries)?;
            for file in &mut files {
                file.lined_up_tuning_hz = mark::decode(self.bytes()?);
                file.beats = self.beats()?;
            }
        }
        ensure!(self.0.is_empty(), "bytes follow its end");
        Ok(Score {
            files,
            tracks,
            entries,
            cast,
        })
    }

    fn beats(&mut self) -> Result<Vec<Beat>> {
        let mut tick = self.signed()?;
        self.list(|from| {
            tick = tick.saturating_add_unsigned(from.number()?);
            let end_tick = tick.saturating_add_unsigned(from.number()?);
            let [place, beats, unit_power, sharps, mode] = from.take(5)?.try_into()?;
            let metre = Metre::new(beats, unit_power).filter(|_| place < beats);
            Ok(Beat {
                seconds: seconds(tick)..seconds(end_tick),
                place,
                metre: metre.context("a beat has no place in its bar")?,
                key: Key::new(sharps as i8, mode != 0),
            })
        })
    }

    fn cast(&mut self, tracks: &[Track]) -> Result<Cast> {
        let pitched_lanes = self.list(|from| {
            let (track, port) = (from.index(tracks.len())?, from.byte()?);
            let file = tracks[track].file;
            Ok(Lane {
                device: Device { file, port },
                channel: from.index(CHANNELS)? as u8,
                track,
            })
        })?;
        Ok(Cast {
            pitched_lanes,
            tracks_with_notes: self.list(|from| from.index(tracks.len()))?,
        })
    }

    fn entry(&mut self, seconds: f64, tracks: usize) -> Result<Entry> {
        let head = self.index(tracks << FLAG_BITS)?;
        let port = match head & HAS_PORT {
            0 => 0,
            _ => self.byte()?,
        };
        Ok(Entry {
            is_added: head & IS_ADDED != 0,
            is_unpitched: head & IS_UNPITCHED != 0,
            ..Entry::new(seconds, head >> FLAG_BITS, port, self.message()?)
        })
    }

    fn tags(&mut self, entries: &mut [Entry]) -> Result<()> {
        let (mut index, mut tick) = (0, 0i64);
        for _ in 0..self.count()? {
            let head = self.index((entries.len() - index) << FLAG_BITS)?;
            index += head >> FLAG_BITS;
            let tag = &mut entries[index].tag;
            if head & IS_FITTED != 0 {
                let step = self.number()?;
                tick = tick.wrapping_add((step >> 1) as i64 ^ -((step & 1) as i64));
                tag.written = Some(Onset(tick, self.byte()?));
            }
            if head & HAS_GAIN != 0 {
                let gain_db = f32::from_le_bytes(self.take(size_of::<f32>())?.try_into()?);
                tag.gain_db = Edits::possible_gain_db(gain_db);
            }
            tag.is_muted = head & IS_MUTED != 0;
        }
        Ok(())
    }

    fn message(&mut self) -> Result<Message> {
        /// Program changes and channel pressure have one byte of data, and all others two.
        const SHORT_STATUSES: std::ops::Range<u8> = 0xC0..0xE0;
        let whole = self.0;
        let status = self.byte()?;
        match status {
            SYSTEM_EXCLUSIVE => return Ok(Message::SystemExclusive(self.bytes()?.into())),
            TEXT => {
                let (kind, bytes) = (self.byte()?, self.bytes()?.into());
                return Ok(Message::Text { kind, bytes });
            }
            _ => {}
        }
        let data = self.take(2 - usize::from(SHORT_STATUSES.contains(&status)))?;
        match LiveEvent::parse(&whole[..=data.len()]) {
            Ok(LiveEvent::Midi { channel, message }) => Ok(Message::Channel {
                channel: channel.as_int(),
                message,
            }),
            _ => bail!("a message is of no known kind"),
        }
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).context("it is cut short")
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & !MORE) << shift;
            if byte & MORE == 0 {
                return Ok(number);
            }
        }
        bail!("a number does not end")
    }

    fn signed(&mut self) -> Result<i64> {
        Ok(i64::from_le_bytes(self.take(size_of::<i64>())?.try_into()?))
    }

    fn index(&mut self, count: usize) -> Result<usize> {
        let index = self.number()?;
        ensure!(index < count as u64, "a number is out of its range");
        Ok(index as usize)
    }

    /// Everything that is counted takes at least a byte.
    fn count(&mut self) -> Result<usize> {
        self.index(self.0.len())
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.count()?;
        self.take(count)
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.count()?;
        check_event_count(count)?;
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(read(self)?);
        }
        Ok(items)
    }
}

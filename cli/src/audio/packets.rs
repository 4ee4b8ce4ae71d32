//! The packets of a file's first sound track, as Symphonia finds them.
//!
//! A player skips what is damaged. Here that would put the rest of the audio out of step with its
//! guide, so it is an error.

use std::collections::VecDeque;
use std::io::{ErrorKind, Seek};

use anyhow::{Result, anyhow, ensure};
use symphonia::core::codecs::CodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_MP2, CODEC_ID_MP3};
use symphonia::core::errors::Error;
use symphonia::core::formats::well_known::{FORMAT_ID_ISOMP4, FORMAT_ID_MKV, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::bytes::read_at;
use super::excerpt::Excerpt;
use super::unsupported::{self, explain};

/// Far enough to meet a picture that starts right after the encoder's delay.
const LOOK_AHEAD_PACKETS: usize = 8;
/// An Ogg file that was made from a WebM file has inherited its timestamps in whole milliseconds.
pub const OGG_JITTER_SECONDS: f64 = 0.003;
/// The last packet need not state its length, which can be that of a slow picture.
const END_TOLERANCE_SECONDS: f64 = 1.0;

/// What the packets' timestamps are good for.
#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    /// They were counted while reading, and tell nothing.
    Counted,
    /// They number the frames, so a leap shows a loss.
    Flac,
    /// The same, but they also trim the end.
    Ogg,
    /// They place the sound on a timeline, to the sample.
    Mp4,
    /// The same, to the millisecond.
    Matroska,
}

pub struct Packets {
    container: Box<dyn FormatReader>,
    track: Track,
    clock: Clock,
    ahead: VecDeque<Packet>,
    has_ended: bool,
    /// Where the last packet that was read ended.
    end_timestamp: Option<i64>,
    /// The same for the latest of any track.
    latest_timestamp: i64,
    picture_start_seconds: Option<f64>,
}

impl Packets {
    /// `track_id` names the sound track, where Symphonia cannot tell it.
    pub fn open(
        mut file: Excerpt,
        track_id: Option<u32>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let start = read_at(&mut file, 0, unsupported::START_BYTES)?;
        file.rewind()?;
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let container = symphonia::default::get_probe()
            .probe(
                &Default::default(),
                stream,
                Default::default(),
                Default::default(),
            )
            .map_err(explain)?;
        let is_wanted = |track: &&Track| match track_id {
            Some(id) => track.id == id,
            None => track.track_type() == Some(TrackType::Audio),
        };
        let mut tracks = container.tracks().iter().filter(is_wanted);
        let track = tracks.next().cloned().ok_or_else(|| {
            unsupported::matroska_codec(&start).unwrap_or(anyhow!("it has no audio track"))
        })?;
        warn_of_other_tracks(tracks.count(), warnings);
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|parameters| parameters.audio());
        let clock = match container.format_info().format {
            FORMAT_ID_ISOMP4 => Clock::Mp4,
            FORMAT_ID_MKV => Clock::Matroska,
            FORMAT_ID_OGG => Clock::Ogg,
            _ if parameters.is_some_and(|audio| audio.codec == CODEC_ID_FLAC) => Clock::Flac,
            _ => Clock::Counted,
        };
        let mut packets = Self {
            container,
            track,
            clock,
            ahead: VecDeque::new(),
            has_ended: false,
            end_timestamp: None,
            latest_timestamp: 0,
            picture_start_seconds: None,
        };
        packets.correct_mpeg_layer()?;
        Ok(packets)
    }

    /// MP4 has one name for MP2 and MP3, so only a packet's own header tells them apart.
    fn correct_mpeg_layer(&mut self) -> Result<()> {
        const LAYER_BITS: u8 = 0b110;
        const SECOND_LAYER: u8 = 0b100;
        if self.clock == Clock::Mp4 {
            self.look_ahead()?;
            let flags = self.ahead.front().and_then(|packet| packet.data.get(1));
            if let Some(CodecParameters::Audio(audio)) = &mut self.track.codec_params
                && audio.codec == CODEC_ID_MP3
                && flags.is_some_and(|flags| flags & LAYER_BITS == SECOND_LAYER)
            {
                audio.codec = CODEC_ID_MP2;
            }
        }
        Ok(())
    }

    pub fn track(&self) -> &Track {
        &self.track
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// The earliest picture among the packets that have been read.
    pub fn picture_start_seconds(&self) -> Option<f64> {
        self.picture_start_seconds
    }

    pub fn tag(&mut self, name: &str) -> Option<String> {
        let metadata = self.container.metadata();
        let mut tags = metadata.current()?.media.tags.iter();
        let tag = tags.find(|tag| tag.raw.key.eq_ignore_ascii_case(name))?;
        Some(tag.raw.value.to_string())
    }

    pub fn seconds(&self, ticks: i64) -> f64 {
        seconds(&self.track, ticks)
    }

    /// When the packet after the last one handed out starts.
    pub fn upcoming_seconds(&self) -> Option<f64> {
        self.ahead
            .front()
            .map(|packet| self.seconds(packet.pts.get()))
    }

    /// After the last packet: where a Matroska file ended, and where it says that it does, if that
    /// is much later. Symphonia passes over what it cannot make sense of, even to the end.
    pub fn early_end_seconds(&self) -> Option<[f64; 2]> {
        let stated = self
            .container
            .media_info()
            .duration
            .filter(|_| self.clock == Clock::Matroska)?;
        let ends =
            [self.latest_timestamp, stated.get().cast_signed()].map(|ticks| self.seconds(ticks));
        (ends[1] - ends[0] > END_TOLERANCE_SECONDS).then_some(ends)
    }

    pub fn take(&mut self) -> Result<Option<Packet>> {
        self.look_ahead()?;
        let mut packet = self.ahead.pop_front();
        // Jitter makes Symphonia trim the ends of pages midway.
        if let (Some(packet), Some(next)) = (&mut packet, self.ahead.front())
            && next.dur > Duration::ZERO
        {
            packet.trim_end = Duration::ZERO;
        }
        Ok(packet)
    }

    fn look_ahead(&mut self) -> Result<()> {
        while self.ahead.len() < LOOK_AHEAD_PACKETS && !self.has_ended {
            match self.read()? {
                Some(packet) if packet.track_id == self.track.id => self.add(packet)?,
                Some(packet) => self.pass(&packet),
                None => self.has_ended = true,
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Result<Option<Packet>> {
        match self.container.next_packet() {
            // A live recording states no size, so it can end no other way.
            Err(Error::IoError(error))
                if self.clock == Clock::Matroska && error.kind() == ErrorKind::UnexpectedEof =>
            {
                Ok(None)
            }
            packet => {
                let packet = packet.map_err(explain)?;
                let end = packet.as_ref().map_or(0, end_timestamp);
                self.latest_timestamp = self.latest_timestamp.max(end);
                Ok(packet)
            }
        }
    }

    fn add(&mut self, packet: Packet) -> Result<()> {
        let start = packet.pts.get();
        let expected = self
            .end_timestamp
            .replace(end_timestamp(&packet))
            .unwrap_or(start);
        let is_continuous = match self.clock {
            Clock::Flac => start <= expected,
            Clock::Ogg => self.seconds(start.saturating_sub(expected)) <= OGG_JITTER_SECONDS,
            _ => true,
        };
        ensure!(is_continuous, "it is damaged: a piece is missing");
        self.ahead.push_back(packet);
        Ok(())
    }

    fn pass(&mut self, packet: &Packet) {
        // A track that Symphonia has no name for is most likely a picture.
        let is_picture = |track: &&Track| {
            track.id == packet.track_id
                && matches!(track.track_type(), None | Some(TrackType::Video))
        };
        if let Some(track) = self.container.tracks().iter().find(is_picture) {
            let start_seconds = seconds(track, packet.pts.get());
            let earliest = self.picture_start_seconds.get_or_insert(start_seconds);
            *earliest = earliest.min(start_seconds);
        }
    }
}

pub fn warn_of_other_tracks(others: usize, warnings: &mut Vec<String>) {
    if others > 0 {
        warnings.push(format!(
            "it has {} sound tracks, and only the first is read",
            others + 1
        ));
    }
}

fn end_timestamp(packet: &Packet) -> i64 {
    packet
        .pts
        .get()
        .saturating_add_unsigned(packet.block_dur().get())
}

fn seconds(track: &Track, ticks: i64) -> f64 {
    track.time_base.map_or(0.0, |base| {
        ticks as f64 * f64::from(base.numer.get()) / f64::from(base.denom.get())
    })
}

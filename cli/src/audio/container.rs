//! Reads every file whose sound comes in packets: decodes them, and puts each in its place.

use std::collections::VecDeque;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use symphonia::core::codecs::audio::AudioCodecParameters;

use super::codec::{self, Codec};
use super::delay::Padding;
use super::excerpt::Excerpt;
use super::packets::{Clock, Packets};
use super::pcm::Encoding;
use super::speakers::{self, Speakers};
use super::timeline::{Placement, Timeline};
use super::{Decoder, Format, PIECE_SAMPLES, Source, TIME_REFERENCE_TAG};
use crate::terminal::clock;

/// The comment in which a FLAC file has any layout but the usual one.
const CHANNEL_MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// Recorders stamp their packets loosely. A packet later than this comes after a real gap.
const SHORTEST_GAP_SECONDS: f64 = 0.1;
/// The same for the second packet of an MP4 file, where a gap stands for a late start.
const SHORTEST_STRETCH_SECONDS: f64 = 0.03;
/// Opus that was taken out of a WebM file may start late by its delay, which is less than a packet.
const LATEST_OGG_START_SECONDS: f64 = 0.015;
/// In all. More is a broken timestamp, which would otherwise fill the disk with silence.
const LONGEST_SILENCE_SECONDS: f64 = 3_600.0;

/// What was read from the file apart from Symphonia.
#[derive(Default)]
pub struct Hints {
    pub track_id: Option<u32>,
    pub description: Option<Description>,
    pub speakers: Option<Speakers>,
    pub timeline: Timeline,
}

/// How a track is encoded.
pub enum Description {
    Pcm(Encoding),
    Compressed(AudioCodecParameters),
}

pub fn open(file: Excerpt, hints: Hints, warnings: &mut Vec<String>) -> Result<Source> {
    let mut packets = Packets::open(file, hints.track_id, warnings)?;
    let found = packets
        .track()
        .codec_params
        .as_ref()
        .and_then(|parameters| parameters.audio());
    let description = hints
        .description
        .or(found.cloned().map(Description::Compressed));
    let mut codec = match description.context("its codec is not supported")? {
        Description::Pcm(encoding) => Box::new(encoding),
        Description::Compressed(parameters) => codec::make(&parameters)?,
    };
    // Decoded early, because headers can be wrong about the rate and the channels.
    let mut decoded = Vec::new();
    let (sample_rate_hz, first_seconds) =
        decode_first(&mut packets, codec.as_mut(), &mut decoded, warnings)?;
    let mut format = Format::new(sample_rate_hz, decoded.len());
    format.check()?;
    let padding = Padding::of(&packets, codec.as_ref(), format, decoded[0].len());
    let timeline = hints.timeline.completed(&packets, first_seconds);
    let placement = Placement::new(&timeline, &padding, format, warnings);
    format.samples = placement.length_samples(padding.kept_samples);
    format.time_reference_samples = packets
        .tag(TIME_REFERENCE_TAG)
        .and_then(|text| text.parse().ok());
    let speakers = tagged_speakers(&mut packets)
        .or(codec.speakers())
        .or(hints.speakers);
    let mut decoder = ContainerDecoder {
        packets,
        codec,
        format,
        placement,
        promised_samples: padding.promised_samples,
        first_seconds,
        decoded,
        position: 0,
        kept: VecDeque::new(),
        written_samples: 0,
        sound_samples: 0,
        has_gaps: false,
        has_ended: false,
    };
    decoder.place_decoded();
    Ok(Source {
        format,
        speakers,
        decoder: Box::new(decoder),
    })
}

/// Decodes the first packet that has samples. Returns their rate, and their time by its timestamp.
fn decode_first(
    packets: &mut Packets,
    codec: &mut dyn Codec,
    decoded: &mut Vec<Vec<f32>>,
    warnings: &mut Vec<String>,
) -> Result<(u32, f64)> {
    let mut packet = packets.take()?.context("it holds no audio")?;
    let start_seconds = packets.seconds(packet.pts.get());
    let has_lost_start = match packets.clock() {
        Clock::Flac => start_seconds > 0.0,
        Clock::Ogg => start_seconds > LATEST_OGG_START_SECONDS,
        _ => false,
    };
    if has_lost_start {
        warnings.push(
            "its beginning was cut off or is damaged, so it may not line up with its guide".into(),
        );
    }
    let mut sample_rate_hz = codec.decode(&packet, decoded)?;
    while decoded[0].is_empty() {
        packet = packets.take()?.context("it holds no audio")?;
        sample_rate_hz = codec.decode(&packet, decoded)?;
    }
    let stamped_seconds = packets.seconds(packet.pts.get());
    // Without an edit list, an MP4 file starts late by making its first packet last long.
    let packet_seconds = decoded[0].len() as f64 / f64::from(sample_rate_hz);
    let stretched_seconds = packets
        .upcoming_seconds()
        .map(|next_seconds| next_seconds - packet_seconds)
        .filter(|seconds| {
            packets.clock() == Clock::Mp4 && seconds - stamped_seconds > SHORTEST_STRETCH_SECONDS
        });
    Ok((sample_rate_hz, stretched_seconds.unwrap_or(stamped_seconds)))
}

fn tagged_speakers(packets: &mut Packets) -> Option<Speakers> {
    let text = packets.tag(CHANNEL_MASK_TAG)?.to_lowercase();
    u64::from_str_radix(text.strip_prefix("0x")?, 16)
        .ok()
        .map(speakers::from_mask)
}

struct ContainerDecoder {
    packets: Packets,
    codec: Box<dyn Codec>,
    format: Format,
    placement: Placement,
    promised_samples: u64,
    first_seconds: f64,
    /// The samples of the last packet.
    decoded: Vec<Vec<f32>>,
    /// Where they end, counted from the first packet's start and with any gaps.
    position: u64,
    /// The stretches of them that are still to be handed out, and the sample at which each belongs.
    kept: VecDeque<(u64, Range<usize>)>,
    /// What has been handed out, and how much of it was not filled in.
    written_samples: u64,
    sound_samples: u64,
    has_gaps: bool,
    has_ended: bool,
}

impl ContainerDecoder {
    fn decode_packet(&mut self, warnings: &mut Vec<String>) -> Result<()> {
        let Some(packet) = self.packets.take()? else {
            return self.end(warnings);
        };
        let sample_rate_hz = self.codec.decode(&packet, &mut self.decoded)?;
        ensure!(
            (sample_rate_hz, self.decoded.len())
                == (self.format.sample_rate_hz, self.format.channels),
            "its sample rate or its number of channels changes"
        );
        if matches!(self.packets.clock(), Clock::Mp4 | Clock::Matroska) {
            self.leap_any_gap(
                self.packets.seconds(packet.pts.get()) - self.first_seconds,
                warnings,
            );
        }
        self.place_decoded();
        Ok(())
    }

    fn end(&mut self, warnings: &mut Vec<String>) -> Result<()> {
        self.has_ended = true;
        let missing = self.promised_samples.saturating_sub(self.position);
        ensure!(
            missing == 0,
            "it is cut short or damaged: {missing} samples are missing"
        );
        if let Some([found, stated]) = self.packets.early_end_seconds().map(|ends| ends.map(clock))
        {
            warnings.push(format!(
                "its header promises {stated}, but it is cut short or damaged at {found}"
            ));
        }
        Ok(())
    }

    fn leap_any_gap(&mut self, packet_seconds: f64, warnings: &mut Vec<String>) {
        if packet_seconds - self.format.seconds(self.position) > SHORTEST_GAP_SECONDS {
            self.position = (packet_seconds * f64::from(self.format.sample_rate_hz)).round() as u64;
            if !std::mem::replace(&mut self.has_gaps, true) {
                warnings.push(format!(
                    "its sound has gaps, the first at {}, which were filled with silence",
                    clock(self.format.seconds(self.written_samples))
                ));
            }
        }
    }

    fn place_decoded(&mut self) {
        let start = self.position;
        self.position = start.saturating_add(self.decoded[0].len() as u64);
        self.kept.extend(self.placement.kept(start..self.position));
    }
}

impl Decoder for ContainerDecoder {
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>, warnings: &mut Vec<String>) -> Result<bool> {
        *piece = vec![Vec::new(); self.format.channels];
        while piece[0].len() < PIECE_SAMPLES && !self.has_ended {
            let Some((place, stretch)) = self.kept.front().cloned() else {
                self.decode_packet(warnings)?;
                continue;
            };
            let silence_samples = place.saturating_sub(self.written_samples);
            let all_silence_samples = place.saturating_sub(self.sound_samples);
            ensure!(
                self.format.seconds(all_silence_samples) <= LONGEST_SILENCE_SECONDS,
                "it is damaged: its timestamps leave more than an hour without sound"
            );
            let length_before = piece[0].len();
            if silence_samples > 0 {
                let length = length_before + silence_samples.min(PIECE_SAMPLES as u64) as usize;
                piece
                    .iter_mut()
                    .for_each(|channel| channel.resize(length, 0.0));
            } else {
                for (channel, decoded) in piece.iter_mut().zip(&self.decoded) {
                    channel.extend_from_slice(&decoded[stretch.clone()]);
                }
                self.sound_samples += stretch.len() as u64;
                self.kept.pop_front();
            }
            self.written_samples += (piece[0].len() - length_before) as u64;
        }
        Ok(!piece[0].is_empty())
    }
}

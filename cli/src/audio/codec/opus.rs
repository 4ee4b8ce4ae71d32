//! Opus, for which Symphonia finds the packets but has no decoder.

use anyhow::{Context, Result, anyhow};
use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

use super::Codec;
use crate::audio::bytes::ByteOrder;
use crate::audio::ogg::UNPLACED_FAMILY;
use crate::audio::speakers::{self, Speakers};
use crate::audio::{deinterleave, unsupported};

/// Opus counts in this rate, whatever went into the encoder.
const SAMPLE_RATE_HZ: u32 = 48_000;
/// The fields that every header has, from its mark to its family of channel mappings.
const HEADER_BYTES: usize = 19;

pub struct Opus {
    decoder: OpusMSDecoder,
    /// Its channels are those of known speakers.
    is_placed: bool,
    pre_skip_samples: u64,
    interleaved: Vec<f32>,
}

impl Opus {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let header = parameters
            .extra_data
            .as_deref()
            .filter(|header| header.starts_with(b"OpusHead"));
        let (fields, mapping) = header
            .and_then(|header| header.split_first_chunk::<HEADER_BYTES>())
            .ok_or_else(|| unsupported::refusal("Opus without its usual header"))?;
        let (version, channels, family) = (fields[8], usize::from(fields[9]), fields[18]);
        // Version 0 is that of MP4, which turns the numbers round.
        let order = ByteOrder::little_if(version > 0);
        let is_mapped_so = |decoder: &OpusMSDecoder| {
            let layout = decoder.layout();
            let counts = [layout.nb_streams as u8, layout.nb_coupled_streams as u8];
            family == 0 || mapping.starts_with(&[&counts, &layout.mapping[..]].concat())
        };
        let decoder = |family| {
            let decoder = OpusMSDecoder::new(SAMPLE_RATE_HZ as i32, channels, family).ok();
            Some((decoder.filter(is_mapped_so)?, family != UNPLACED_FAMILY))
        };
        let (mut decoder, is_placed) = decoder(family)
            .or_else(|| decoder(UNPLACED_FAMILY))
            .ok_or_else(|| {
                unsupported::refusal(format_args!(
                    "Opus with {channels} channels in no standard layout"
                ))
            })?;
        for stream in decoder.streams_mut() {
            stream.gain_q8 = (order.number(&fields[16..18]) as i16).into();
        }
        Ok(Self {
            decoder,
            is_placed,
            pre_skip_samples: order.number(&fields[10..12]),
            interleaved: vec![0.0; MAX_PACKET_SAMPLES * channels],
        })
    }
}

impl Codec for Opus {
    fn decode(&mut self, packet: &Packet, piece: &mut Vec<Vec<f32>>) -> Result<u32> {
        // The decoder would take an empty packet for a lost one, and make up a sound.
        packet
            .data
            .first()
            .context("it is damaged (Opus: a packet is empty)")?;
        let samples = self
            .decoder
            .decode(&packet.data, MAX_PACKET_SAMPLES, &mut self.interleaved)
            .map_err(|error| anyhow!("it is damaged (Opus: {error})"))?;
        let kept = samples.saturating_sub(packet.trim_end.get() as usize);
        let channels = self.decoder.channels();
        *piece = deinterleave(&self.interleaved[..kept * channels], channels);
        Ok(SAMPLE_RATE_HZ)
    }

    fn speakers(&self) -> Option<Speakers> {
        speakers::in_vorbis_order(self.decoder.channels()).filter(|_| self.is_placed)
    }

    fn delay_samples(&self) -> Option<u64> {
        Some(self.pre_skip_samples)
    }
}

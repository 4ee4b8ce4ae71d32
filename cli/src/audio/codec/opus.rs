//! Opus, for which Symphonia finds the packets but has no decoder.

use anyhow::{Context, Result, anyhow, ensure};
use opus_pure::{MAX_PACKET_SAMPLES, OpusDecoder};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

use super::Codec;
use super::opus_streams::take_stream;
use crate::audio::bytes::ByteOrder;
use crate::audio::ogg::{SURROUND_FAMILY, UNPLACED_FAMILY};
use crate::audio::speakers::{self, Speakers};
use crate::audio::{deinterleave, unsupported};

/// Opus counts in this rate, whatever went into the encoder.
const SAMPLE_RATE_HZ: u32 = 48_000;
/// The fields that every header has, from its mark to its family of channel mappings.
const HEADER_BYTES: usize = 19;
/// What stands in a channel's place in the table if no stream feeds it.
const SILENT: u8 = u8::MAX;
/// Mono or stereo in one stream, which needs no table.
const PLAIN_FAMILY: u8 = 0;

pub struct Opus {
    /// One for each stream, with its number of channels.
    decoders: Vec<(OpusDecoder, usize)>,
    /// For each channel, its index among those of all streams.
    sources: Vec<u8>,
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
        let table = match (family, channels) {
            (PLAIN_FAMILY, 1) => &[1, 0, 0],
            (PLAIN_FAMILY, 2) => &[1, 1, 0, 1][..],
            (SURROUND_FAMILY | UNPLACED_FAMILY, _) => mapping,
            _ => {
                let kind = format_args!("Opus with {channels} channels in no standard layout");
                return Err(unsupported::refusal(kind));
            }
        };
        let damaged = "it is damaged (Opus: its table of streams is wrong)";
        let (&[streams, pairs], sources) = table.split_first_chunk().context(damaged)?;
        let sources = sources.get(..channels).context(damaged)?;
        let is_known = |&source: &u8| source == SILENT || source < streams.saturating_add(pairs);
        ensure!(
            streams >= pairs.max(1) && sources.iter().all(is_known),
            damaged
        );
        let decoder = |stream: u8| {
            let channels = 1 + usize::from(stream < pairs);
            let mut decoder = OpusDecoder::new(SAMPLE_RATE_HZ as i32, channels).ok()?;
            decoder.gain_q8 = (order.number(&fields[16..18]) as i16).into();
            Some((decoder, channels))
        };
        Ok(Self {
            decoders: Option::from_iter((0..streams).map(decoder)).context(damaged)?,
            sources: sources.into(),
            // An Ogg file's family may have been patched, but only surround couples its channels.
            is_placed: family != UNPLACED_FAMILY && (pairs > 0 || channels == 1),
            pre_skip_samples: order.number(&fields[10..12]),
            interleaved: vec![0.0; 2 * MAX_PACKET_SAMPLES],
        })
    }
}

impl Codec for Opus {
    fn decode(&mut self, packet: &Packet, piece: &mut Vec<Vec<f32>>) -> Result<u32> {
        let (mut left, last, mut decoded) = (&packet.data[..], self.decoders.len() - 1, Vec::new());
        for (stream, (decoder, channels)) in self.decoders.iter_mut().enumerate() {
            let own = if stream < last {
                take_stream(&mut left)
            } else {
                Some(left.into())
            };
            // The decoder would take an empty packet for a lost one, and make up a sound.
            let own = own.filter(|own| !own.is_empty());
            let own = own.context("it is damaged (Opus: a packet is empty or cut short)")?;
            let samples = decoder
                .decode(&own, MAX_PACKET_SAMPLES, &mut self.interleaved)
                .map_err(|error| anyhow!("it is damaged (Opus: {error})"))?;
            let kept = samples.saturating_sub(packet.trim_end.get() as usize);
            decoded.extend(deinterleave(
                &self.interleaved[..kept * *channels],
                *channels,
            ));
        }
        let samples = decoded[0].len();
        ensure!(
            decoded.iter().all(|channel| channel.len() == samples),
            "it is damaged (Opus: its streams differ in length)"
        );
        let channel = |&source: &u8| match source {
            SILENT => vec![0.0; samples],
            _ => decoded[usize::from(source)].clone(),
        };
        *piece = self.sources.iter().map(channel).collect();
        Ok(SAMPLE_RATE_HZ)
    }

    fn speakers(&self) -> Option<Speakers> {
        speakers::in_vorbis_order(self.sources.len()).filter(|_| self.is_placed)
    }

    fn delay_samples(&self) -> Option<u64> {
        Some(self.pre_skip_samples)
    }
}

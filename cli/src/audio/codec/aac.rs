//! The AAC that Symphonia refuses: surround, and the profiles other than LC.

use anyhow::{Result, anyhow, ensure};
use rusty_aac::config::{self, StreamConfig, aot};
use rusty_aac::decode::Decoder;
use rusty_aac::decode::layout::{OutputConfig, default_layout, pce_layout};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

use super::Codec;
use crate::audio::speakers::{self, Speakers};
use crate::audio::{deinterleave, unsupported};

/// The channel configurations count the channels up to 5.1, and this one is 7.1.
const LAST_CONFIGURATION: usize = 7;

pub struct Aac(Decoder);

impl Aac {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let stream = match &parameters.extra_data {
            Some(bytes) => config::parse(bytes),
            None => {
                let channels = parameters
                    .channels
                    .as_ref()
                    .map_or(0, |channels| channels.count());
                let sample_rate_hz = parameters.sample_rate.unwrap_or(0);
                Ok(StreamConfig::lc(
                    aot::AAC_LC,
                    sample_rate_hz,
                    channels.min(LAST_CONFIGURATION) as u8,
                ))
            }
        };
        let decoder = stream.and_then(Decoder::with_stream_config);
        decoder
            .map(Self)
            .map_err(|error| unsupported::refusal(format_args!("this kind of AAC ({error})")))
    }
}

impl Codec for Aac {
    fn decode(&mut self, packet: &Packet, piece: &mut Vec<Vec<f32>>) -> Result<u32> {
        let decoded = self
            .0
            .decode(&packet.data, None)
            .map_err(|error| anyhow!("it is damaged ({error})"))?;
        ensure!(decoded.channels > 0, "it has no channels");
        *piece = deinterleave(&decoded.samples, decoded.channels.into());
        Ok(decoded.sample_rate)
    }

    fn speakers(&self) -> Option<Speakers> {
        let stream = self.0.stream_config();
        let elements = stream
            .pce
            .as_ref()
            .map(pce_layout)
            .or(default_layout(stream.channel_config, false))?;
        Some(speakers::from_mask(
            OutputConfig::configure(elements, false).mask,
        ))
    }
}

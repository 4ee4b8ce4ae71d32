//! Vorbis of more than two channels, which Symphonia decodes without complaint, but wrongly.

use anyhow::{Context, Result, anyhow};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

use super::Codec;
use crate::audio::speakers::{self, Speakers};

/// The header that identifies the stream. That which sets the decoder up follows it.
const IDENTITY_BYTES: usize = 30;

pub struct Vorbis {
    identity: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl Vorbis {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let headers = parameters.extra_data.as_deref().unwrap_or_default();
        let (identity, setup) = headers
            .split_at_checked(IDENTITY_BYTES)
            .context("it is damaged (Vorbis: no headers)")?;
        let identity = read_header_ident(identity).map_err(damaged)?;
        let block_sizes = (identity.blocksize_0, identity.blocksize_1);
        let setup =
            read_header_setup(setup, identity.audio_channels, block_sizes).map_err(damaged)?;
        Ok(Self {
            identity,
            setup,
            overlap: PreviousWindowRight::new(),
        })
    }
}

impl Codec for Vorbis {
    fn decode(&mut self, packet: &Packet, piece: &mut Vec<Vec<f32>>) -> Result<u32> {
        *piece =
            read_audio_packet_generic(&self.identity, &self.setup, &packet.data, &mut self.overlap)
                .map_err(damaged)?;
        for samples in piece {
            samples.truncate(samples.len().saturating_sub(packet.trim_end.get() as usize));
            samples.drain(..samples.len().min(packet.trim_start.get() as usize));
        }
        Ok(self.identity.audio_sample_rate)
    }

    fn speakers(&self) -> Option<Speakers> {
        speakers::in_vorbis_order(self.identity.audio_channels.into())
    }
}

fn damaged(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("it is damaged (Vorbis: {error})")
}

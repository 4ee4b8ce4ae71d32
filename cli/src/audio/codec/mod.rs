//! Turns packets into samples: with Symphonia where it has the codec, and with other crates where not.

mod aac;
mod opus;
mod opus_streams;
mod vorbis;

use anyhow::{Result, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::downmix::STEREO_CHANNELS;
use super::pcm::Encoding;
use super::speakers::{self, Speakers};
use super::unsupported::{self, explain};

/// Symphonia hands these out in the usual order, but labels them in another.
const MISLABELLED_ALAC_CHANNELS: usize = 7;

pub trait Codec {
    /// Replaces `piece` with the packet's samples, and returns their rate.
    fn decode(&mut self, packet: &Packet, piece: &mut Vec<Vec<f32>>) -> Result<u32>;

    /// Those of the last packet, if the codec has an order of its own.
    fn speakers(&self) -> Option<Speakers> {
        None
    }

    /// The encoder's delay, if the codec's own header states it.
    fn delay_samples(&self) -> Option<u64> {
        None
    }
}

pub fn make(parameters: &AudioCodecParameters) -> Result<Box<dyn Codec>> {
    let channels = parameters.channels.as_ref().map_or(0, Channels::count);
    if parameters.codec == CODEC_ID_VORBIS && channels > STEREO_CHANNELS {
        return Ok(Box::new(vorbis::Vorbis::new(parameters)?));
    }
    let options = AudioDecoderOptions::default().gapless(parameters.codec == CODEC_ID_VORBIS);
    let made = symphonia::default::get_codecs().make_audio_decoder(parameters, &options);
    match (made, parameters.codec) {
        (Ok(decoder), _) => Ok(Box::new(decoder)),
        (_, CODEC_ID_OPUS) => Ok(Box::new(opus::Opus::new(parameters)?)),
        (_, CODEC_ID_AAC) => Ok(Box::new(aac::Aac::new(parameters)?)),
        (Err(Error::Unsupported(what)), id) if what.starts_with("core") => {
            Err(unsupported::codec(id))
        }
        (Err(error), _) => Err(explain(error)),
    }
}

impl Codec for Box<dyn AudioDecoder> {
    fn decode(&mut self, packet: &Packet, piece: &mut Vec<Vec<f32>>) -> Result<u32> {
        let decoded = AudioDecoder::decode(self.as_mut(), packet).map_err(explain)?;
        ensure!(decoded.num_planes() > 0, "it has no channels");
        decoded.copy_to_vecs_planar(piece);
        Ok(decoded.spec().rate())
    }

    fn speakers(&self) -> Option<Speakers> {
        match (
            self.codec_params().codec,
            self.last_decoded().spec().channels(),
        ) {
            (CODEC_ID_ALAC, channels) if channels.count() == MISLABELLED_ALAC_CHANNELS => {
                speakers::in_usual_order(channels.count())
            }
            (CODEC_ID_ALAC | CODEC_ID_FLAC, Channels::Positioned(mask)) => {
                Some(speakers::from_mask(mask.bits()))
            }
            // For other codecs Symphonia makes up an order from the number of channels.
            _ => None,
        }
    }
}

impl Codec for Encoding {
    fn decode(&mut self, packet: &Packet, piece: &mut Vec<Vec<f32>>) -> Result<u32> {
        ensure!(
            packet.data.len().is_multiple_of(self.frame_bytes()),
            "it is damaged: its packets do not hold whole samples"
        );
        Encoding::decode(self, &packet.data, piece);
        Ok(self.sample_rate_hz)
    }
}

//! What an encoder has added before and after the sound. It must go, so that a guide that lines up
//! with the original also lines up with the compressed file.

use std::ops::Range;

use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_FLAC, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS,
};

use super::Format;
use super::codec::Codec;
use super::packets::{Clock, OGG_JITTER_SECONDS, Packets};

/// LAME's 576 samples and the decoder's 529.
const USUAL_MP3_DELAY_SAMPLES: u64 = 1_105;
/// That of the two filter banks.
const USUAL_MP2_DELAY_SAMPLES: u64 = 481;

/// Positions count decoded samples from the first packet's start.
pub struct Padding {
    pub delay_samples: u64,
    pub delay_is_guessed: bool,
    /// It has an end because files get joined, and then more audio follows it.
    pub after_sound: Option<Range<u64>>,
    /// A file that ends before this has lost something.
    pub promised_samples: u64,
    /// The length of the sound, where the file tells it. For some files it is an estimate.
    pub kept_samples: Option<u64>,
}

impl Padding {
    pub fn of(packets: &Packets, codec: &dyn Codec, format: Format, frame_samples: usize) -> Self {
        let (track, clock, frame_samples) =
            (packets.track(), packets.clock(), frame_samples as u64);
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|parameters| parameters.audio());
        let id = parameters.map(|audio| audio.codec);
        // Symphonia trims Vorbis itself, and marks the end of Opus in its last packet.
        let [delay, padding] = [track.delay, track.padding].map(|samples| {
            samples
                .map(u64::from)
                .filter(|&samples| samples > 0 && clock != Clock::Ogg)
        });
        let stated = codec.delay_samples().or(delay);
        let usual = match id {
            Some(CODEC_ID_MP3) => USUAL_MP3_DELAY_SAMPLES,
            Some(CODEC_ID_MP2) => USUAL_MP2_DELAY_SAMPLES,
            // Every AAC encoder needs one frame. Some take two.
            Some(CODEC_ID_AAC) => frame_samples,
            _ => 0,
        };
        let kept_samples = track.num_frames.filter(|&samples| samples > 0);
        // Without a stated delay, the length may be a guess from the bit rate.
        let end = kept_samples
            .zip(stated)
            .map(|(kept, delay)| kept.saturating_add(delay));
        let jitter_samples = (OGG_JITTER_SECONDS * f64::from(format.sample_rate_hz)) as u64;
        let promised_samples = match (id, clock) {
            (Some(CODEC_ID_FLAC), Clock::Flac | Clock::Ogg) => kept_samples,
            (Some(CODEC_ID_OPUS), Clock::Ogg) => {
                kept_samples.map(|kept| kept.saturating_sub(frame_samples + jitter_samples))
            }
            // Some encoders count the frame that holds their header.
            (Some(CODEC_ID_MP3), _) => end.map(|end| end.saturating_sub(frame_samples)),
            _ => None,
        };
        Self {
            delay_samples: stated.unwrap_or(usual),
            delay_is_guessed: stated.is_none() && usual > 0,
            after_sound: end
                .zip(padding)
                .map(|(end, padding)| end..end.saturating_add(padding)),
            promised_samples: promised_samples.unwrap_or(0),
            kept_samples,
        }
    }
}

//! Decodes everything but plain WAV, with Symphonia.
//!
//! A player skips what is damaged. Here that would put the rest of the audio out of step with its
//! guide, so it is an error.

use std::fs::File;
use std::io::{BufReader, ErrorKind, Seek};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::trim::Trim;
use super::{Decoder, Format, mp4};

const KINDS: &str = "WAV, FLAC, AIFF, MP3, Ogg Vorbis or M4A";

pub struct CodecDecoder {
    pub format: Format,
    packets: Packets,
    trim: Trim,
    /// Decoded early, because headers can be wrong about the rate and the channels.
    first_piece: Option<Vec<Vec<f32>>>,
}

impl CodecDecoder {
    pub fn open(mut file: BufReader<File>, warnings: &mut Vec<String>) -> Result<Self> {
        let edit = mp4::read_edit(&mut file)?;
        let container = probe(file.into_inner())?;
        let track = container
            .first_track(TrackType::Audio)
            .context("it has no audio track")?
            .clone();
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|parameters| parameters.audio());
        let parameters = parameters.context("its codec is not supported")?;
        let codec = parameters.codec;
        ensure!(
            codec != CODEC_ID_OPUS,
            "Opus is not supported; convert it to WAV or FLAC"
        );
        let options = AudioDecoderOptions::default().gapless(codec == CODEC_ID_VORBIS);
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &options)
            .map_err(explain)?;
        let mut packets = Packets {
            container,
            decoder,
            track_id: track.id,
            decoded_samples: 0,
            first_timestamp: None,
            next_timestamp: None,
        };
        let mut piece = Vec::new();
        let sample_rate_hz = packets.decode(&mut piece)?.context("it holds no audio")?;
        if packets.first_timestamp.is_some_and(|start| start > 0) {
            warnings.push(
                "its beginning was cut off or is damaged, so it may not line up with its guide"
                    .into(),
            );
        }
        let trim = Trim::new(&track, codec, edit, sample_rate_hz, warnings);
        let format = Format {
            samples: trim.kept_samples,
            ..Format::new(sample_rate_hz, piece.len())
        };
        Ok(Self {
            format,
            packets,
            trim,
            first_piece: Some(piece),
        })
    }
}

impl Decoder for CodecDecoder {
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>) -> Result<bool> {
        if let Some(first_piece) = self.first_piece.take() {
            *piece = first_piece;
        } else if let Some(sample_rate_hz) = self.packets.decode(piece)? {
            ensure!(
                (sample_rate_hz, piece.len()) == (self.format.sample_rate_hz, self.format.channels),
                "its sample rate or its number of channels changes"
            );
        } else {
            let missing = self
                .trim
                .promised_samples
                .saturating_sub(self.packets.decoded_samples);
            ensure!(
                missing == 0,
                "it is cut short or damaged: {missing} samples are missing"
            );
            return Ok(false);
        }
        let position = self.packets.decoded_samples - piece[0].len() as u64;
        piece
            .iter_mut()
            .for_each(|samples| self.trim.apply(samples, position));
        Ok(true)
    }
}

fn probe(mut file: File) -> Result<Box<dyn FormatReader>> {
    file.rewind()?;
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let probed = symphonia::default::get_probe().probe(
        &Default::default(),
        stream,
        Default::default(),
        Default::default(),
    );
    probed.map_err(|error| match error {
        Error::Unsupported(what) if what.starts_with("core") => anyhow!("it is not a {KINDS} file"),
        error => explain(error).context(format!("it does not open as {KINDS}")),
    })
}

struct Packets {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    decoded_samples: u64,
    /// Where the first FLAC or Vorbis packet started, and where the next one must.
    first_timestamp: Option<i64>,
    next_timestamp: Option<i64>,
}

impl Packets {
    /// Decodes the next packet, and returns its sample rate, or `None` at the end.
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>) -> Result<Option<u32>> {
        while let Some(packet) = self.container.next_packet().map_err(explain)? {
            if packet.track_id != self.track_id {
                continue;
            }
            if [CODEC_ID_FLAC, CODEC_ID_VORBIS].contains(&self.decoder.codec_params().codec) {
                self.first_timestamp.get_or_insert(packet.pts.get());
                let expected = self.next_timestamp.replace(
                    packet
                        .pts
                        .get()
                        .saturating_add_unsigned(packet.block_dur().get()),
                );
                ensure!(
                    expected.is_none_or(|start| start >= packet.pts.get()),
                    "it is damaged: a piece is missing"
                );
            }
            let decoded = self.decoder.decode(&packet).map_err(explain)?;
            ensure!(decoded.num_planes() > 0, "it has no channels");
            decoded.copy_to_vecs_planar(piece);
            self.decoded_samples += decoded.frames() as u64;
            return Ok(Some(decoded.spec().rate()));
        }
        Ok(None)
    }
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("it is cut short")
        }
        Error::DecodeError(what) => anyhow!("it is damaged ({what})"),
        Error::Unsupported(what) => anyhow!("its encoding is not supported ({what})"),
        Error::ResetRequired => anyhow!("it chains several streams, which is not supported"),
        error => error.into(),
    }
}

//! Writes one audio file in any of the formats, a piece at a time.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::BufWriter;
use std::path::Path;

use anyhow::Result;

use super::FileFormat;
use super::flac::FlacWriter;
use super::quantiser::{Clipping, Quantiser};
use super::wav::WavWriter;
use crate::audio::Format;

/// Few system calls, and still little memory with seventeen files open.
const BUFFER_BYTES: usize = 1 << 16;

enum Encoder {
    FloatWav(WavWriter),
    IntegerWav(WavWriter, Quantiser),
    Flac(Box<FlacWriter>, Quantiser),
}

pub struct AudioWriter {
    encoder: Encoder,
    channels: usize,
    samples: u64,
}

impl AudioWriter {
    pub fn create(path: &Path, format: Format, file_format: FileFormat) -> Result<Self> {
        let file = BufWriter::with_capacity(BUFFER_BYTES, File::create(path)?);
        // Each file gets dither of its own, and the same on every run.
        let mut seed = DefaultHasher::new();
        path.file_stem().hash(&mut seed);
        let quantiser = |bits| Quantiser::new(bits, seed.finish());
        let encoder = match file_format.integer_bits() {
            None => Encoder::FloatWav(WavWriter::new(file, format, None)?),
            Some(bits) if file_format.is_flac() => {
                Encoder::Flac(FlacWriter::new(file, format, bits)?.into(), quantiser(bits))
            }
            Some(bits) => {
                Encoder::IntegerWav(WavWriter::new(file, format, Some(bits))?, quantiser(bits))
            }
        };
        Ok(Self {
            encoder,
            channels: format.channels,
            samples: 0,
        })
    }

    /// Appends what `channel` gives for each channel.
    pub fn write<'a>(&mut self, channel: impl Fn(usize) -> &'a [f32]) -> Result<()> {
        let channels: Vec<_> = (0..self.channels).map(channel).collect();
        self.samples += channels[0].len() as u64;
        let mut interleaved = (0..channels[0].len())
            .flat_map(|index| channels.iter().map(move |samples| samples[index]));
        match &mut self.encoder {
            Encoder::FloatWav(file) => {
                interleaved.try_for_each(|sample| file.put(sample.to_bits()))
            }
            Encoder::IntegerWav(file, quantiser) => {
                interleaved.try_for_each(|sample| file.put(quantiser.round(sample).cast_unsigned()))
            }
            Encoder::Flac(file, quantiser) => file.write(&Vec::from_iter(
                interleaved.map(|sample| quantiser.round(sample)),
            )),
        }
    }

    /// Appends silence until the file has this length.
    pub fn pad_to(&mut self, samples: u64) -> Result<()> {
        const SILENCE: [f32; 1024] = [0.0; 1024];
        while self.samples < samples {
            let length = (samples - self.samples).min(SILENCE.len() as u64) as usize;
            self.write(|_| &SILENCE[..length])?;
        }
        Ok(())
    }

    pub fn clipping(&self) -> Clipping {
        match &self.encoder {
            Encoder::FloatWav(_) => Clipping::default(),
            Encoder::IntegerWav(_, quantiser) | Encoder::Flac(_, quantiser) => quantiser.clipping(),
        }
    }

    pub fn finish(self) -> Result<File> {
        match self.encoder {
            Encoder::FloatWav(file) | Encoder::IntegerWav(file, _) => file.finish(),
            Encoder::Flac(file, _) => file.finish(),
        }
    }
}

/// Writes a whole file of floats at once.
pub fn write_wav(path: &Path, sample_rate_hz: u32, channels: &[Vec<f32>]) -> Result<()> {
    let format = Format::new(sample_rate_hz, channels.len());
    let mut file = AudioWriter::create(path, format, FileFormat::Wav)?;
    file.write(|channel| &channels[channel])?;
    file.finish().map(drop)
}

//! Writes 32-bit float WAV files, which become RF64 when they outgrow 4 GB.
//!
//! Hound describes the format. Its own writer counts bytes in 32 bits, so the sizes are kept here.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::Result;
use hound::{SampleFormat, WavSpec};

const SAMPLE_BYTES: u64 = 4;
/// The body of RF64's chunk of 64-bit sizes. A `JUNK` chunk keeps its place in a smaller file.
const SIZES_BYTES: u32 = 28;
/// Where the speaker mask lies in the format chunk, and the mask of one centred speaker.
const SPEAKER_MASK_OFFSET: usize = 28;
const FRONT_CENTRE: u8 = 4;
/// Few system calls, and still little memory with seventeen files open.
const BUFFER_BYTES: usize = 1 << 16;

pub struct WavWriter {
    file: BufWriter<File>,
    spec: WavSpec,
    samples: u64,
}

impl WavWriter {
    /// The header stays blank until [`Self::finish`], so that an unfinished file is no WAV file.
    pub fn create(path: &Path, sample_rate_hz: u32, channels: usize) -> Result<Self> {
        let spec = WavSpec {
            channels: channels as u16,
            sample_rate: sample_rate_hz,
            bits_per_sample: 8 * SAMPLE_BYTES as u16,
            sample_format: SampleFormat::Float,
        };
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, File::create(path)?);
        file.write_all(&vec![0; header(spec, 0).len()])?;
        Ok(Self {
            file,
            spec,
            samples: 0,
        })
    }

    /// Appends what `channel` gives for each channel.
    pub fn write<'a>(&mut self, channel: impl Fn(usize) -> &'a [f32]) -> Result<()> {
        let channels: Vec<_> = (0..usize::from(self.spec.channels)).map(channel).collect();
        for index in 0..channels[0].len() {
            for samples in &channels {
                self.file.write_all(&samples[index].to_le_bytes())?;
            }
        }
        self.samples += channels[0].len() as u64;
        Ok(())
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

    pub fn finish(mut self) -> Result<File> {
        self.file.seek(SeekFrom::Start(0))?;
        self.file.write_all(&header(self.spec, self.samples))?;
        Ok(self.file.into_inner().map_err(IntoInnerError::into_error)?)
    }
}

/// Writes a whole file at once.
pub fn write_wav(path: &Path, sample_rate_hz: u32, channels: &[Vec<f32>]) -> Result<()> {
    let mut file = WavWriter::create(path, sample_rate_hz, channels.len())?;
    file.write(|channel| &channels[channel])?;
    file.finish().map(drop)
}

fn header(spec: WavSpec, samples: u64) -> Vec<u8> {
    let endless = spec.into_header_for_infinite_file();
    let mut format = endless[b"RIFF....WAVE".len()..endless.len() - b"data....".len()].to_vec();
    if spec.channels == 1 {
        // Hound says "left", and some players believe it.
        format[SPEAKER_MASK_OFFSET] = FRONT_CENTRE;
    }
    let data_bytes = samples * u64::from(spec.channels) * SAMPLE_BYTES;
    let riff_bytes =
        (b"WAVEds64....data....".len() + format.len()) as u64 + u64::from(SIZES_BYTES) + data_bytes;
    let is_long = riff_bytes >= u64::from(u32::MAX);
    let short = |bytes: u64| if is_long { u32::MAX } else { bytes as u32 }.to_le_bytes();
    let long = |count: u64| if is_long { count } else { 0 }.to_le_bytes();
    let (file_name, sizes_name) = if is_long {
        (b"RF64", b"ds64")
    } else {
        (b"RIFF", b"JUNK")
    };
    let fields: [&[u8]; _] = [
        file_name,
        &short(riff_bytes),
        b"WAVE",
        sizes_name,
        &SIZES_BYTES.to_le_bytes(),
        &long(riff_bytes),
        &long(data_bytes),
        &long(samples),
        &[0; 4],
        &format,
        b"data",
        &short(data_bytes),
    ];
    fields.concat()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::audio::AudioReader;

    #[test]
    fn a_file_past_four_gigabytes_is_rf64_and_keeps_its_length() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.wav");
        let mut writer = WavWriter::create(&path, 192_000, 2).unwrap();
        writer.samples = 600_000_000;
        let mut file = writer.finish().unwrap();
        // The file stays sparse, so it takes no room.
        let length = file.stream_position().unwrap() + 4_800_000_000;
        file.set_len(length).unwrap();

        let reader = AudioReader::open(&path).unwrap();
        assert_eq!(
            (reader.format.samples, reader.warnings),
            (Some(600_000_000), vec![])
        );
        let mut start = [0; 36];
        std::io::Read::read_exact(&mut File::open(&path).unwrap(), &mut start).unwrap();
        assert_eq!(start[..16], *b"RF64\xff\xff\xff\xffWAVEds64");
        assert_eq!(start[20..28], (length - 8).to_le_bytes());
        assert_eq!(start[28..], 4_800_000_000u64.to_le_bytes());
    }
}

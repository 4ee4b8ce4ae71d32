//! Writes WAV files, which become RF64 when they outgrow 4 GB.
//!
//! Hound describes the format. Its own writer counts bytes in 32 bits, so the sizes are kept here.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Seek, SeekFrom, Write};

use anyhow::Result;
use hound::{SampleFormat, WavSpec};

use crate::audio::Format;
use crate::audio::wav::TIME_REFERENCE_FIELD;

const FLOAT_BITS: u16 = 32;
/// The body of RF64's chunk of 64-bit sizes. A `JUNK` chunk keeps its place in a smaller file.
const SIZES_BYTES: u32 = 28;
/// The body of a broadcast WAV's `bext` chunk, without a coding history.
const BROADCAST_BYTES: u32 = 602;
/// Where the speaker mask lies in the format chunk, and the mask of one centred speaker.
const SPEAKER_MASK_OFFSET: usize = 28;
const FRONT_CENTRE: u8 = 4;

pub struct WavWriter {
    file: BufWriter<File>,
    spec: WavSpec,
    time_reference_samples: Option<u64>,
    data_bytes: u64,
}

impl WavWriter {
    /// The header stays blank until [`Self::finish`], so that an unfinished file is no WAV file.
    pub fn new(file: BufWriter<File>, format: Format, integer_bits: Option<u16>) -> Result<Self> {
        let mut writer = Self {
            file,
            spec: WavSpec {
                channels: format.channels as u16,
                sample_rate: format.sample_rate_hz,
                bits_per_sample: integer_bits.unwrap_or(FLOAT_BITS),
                sample_format: integer_bits.map_or(SampleFormat::Float, |_| SampleFormat::Int),
            },
            time_reference_samples: format.time_reference_samples,
            data_bytes: 0,
        };
        writer.file.write_all(&vec![0; writer.header().len()])?;
        Ok(writer)
    }

    /// Appends one sample of one channel, which is in the low bits of `word`.
    pub fn put(&mut self, word: u32) -> Result<()> {
        let bytes = &word.to_le_bytes()[..self.sample_bytes()];
        self.data_bytes += bytes.len() as u64;
        Ok(self.file.write_all(bytes)?)
    }

    pub fn finish(mut self) -> Result<File> {
        if self.data_bytes % 2 == 1 {
            self.file.write_all(&[0])?;
        }
        self.file.seek(SeekFrom::Start(0))?;
        self.file.write_all(&self.header())?;
        Ok(self.file.into_inner().map_err(IntoInnerError::into_error)?)
    }

    fn sample_bytes(&self) -> usize {
        usize::from(self.spec.bits_per_sample / 8)
    }

    fn header(&self) -> Vec<u8> {
        let broadcast = self.time_reference_samples.map(broadcast_chunk);
        let samples = self.data_bytes / u64::from(self.spec.channels) / self.sample_bytes() as u64;
        // Any format but integers must state its length.
        let length = u32::try_from(samples).unwrap_or(u32::MAX).to_le_bytes();
        let fact = (self.spec.sample_format == SampleFormat::Float)
            .then(|| [&b"fact\x04\0\0\0"[..], &length].concat());
        let chunks = [broadcast, Some(format_chunk(self.spec)), fact]
            .map(Option::unwrap_or_default)
            .concat();
        let riff_bytes = (b"WAVEds64....data....".len() + chunks.len()) as u64
            + u64::from(SIZES_BYTES)
            + self.data_bytes.next_multiple_of(2);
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
            &long(self.data_bytes),
            &long(samples),
            &[0; 4],
            &chunks,
            b"data",
            &short(self.data_bytes),
        ];
        fields.concat()
    }
}

fn format_chunk(spec: WavSpec) -> Vec<u8> {
    let endless = spec.into_header_for_infinite_file();
    let mut chunk = endless[b"RIFF....WAVE".len()..endless.len() - b"data....".len()].to_vec();
    if let (1, Some(mask)) = (spec.channels, chunk.get_mut(SPEAKER_MASK_OFFSET)) {
        // Hound says "left", and some players believe it.
        *mask = FRONT_CENTRE;
    }
    chunk
}

fn broadcast_chunk(time_reference_samples: u64) -> Vec<u8> {
    let mut body = [0; BROADCAST_BYTES as usize];
    body[TIME_REFERENCE_FIELD].copy_from_slice(&time_reference_samples.to_le_bytes());
    [b"bext", &BROADCAST_BYTES.to_le_bytes()[..], &body].concat()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::audio::AudioReader;

    #[test]
    fn a_file_past_four_gigabytes_is_rf64_and_keeps_its_length() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.wav");
        let file = BufWriter::new(File::create(&path).unwrap());
        let mut writer = WavWriter::new(file, Format::new(192_000, 2), None).unwrap();
        writer.data_bytes = 4_800_000_000;
        let mut file = writer.finish().unwrap();
        // The file stays sparse, so it takes no room.
        let length = file.stream_position().unwrap() + 4_800_000_000;
        file.set_len(length).unwrap();

        let mut reader = AudioReader::open(&path).unwrap();
        assert_eq!(
            (reader.format.samples, reader.take_warnings()),
            (Some(600_000_000), vec![])
        );
        let mut start = [0; 36];
        std::io::Read::read_exact(&mut File::open(&path).unwrap(), &mut start).unwrap();
        assert_eq!(start[..16], *b"RF64\xff\xff\xff\xffWAVEds64");
        assert_eq!(start[20..28], (length - 8).to_le_bytes());
        assert_eq!(start[28..], 4_800_000_000u64.to_le_bytes());
    }
}

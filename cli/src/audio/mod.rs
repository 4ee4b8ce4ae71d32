//! Reads audio files a piece at a time. A file's kind is told by its content, never by its name.

mod apple;
mod bytes;
mod codec;
mod container;
mod delay;
mod downmix;
mod excerpt;
pub mod mp4;
mod ogg;
mod open;
mod packets;
mod panics;
pub mod pcm;
mod sidechain;
mod speakers;
mod tags;
mod timeline;
mod unsupported;
pub mod wav;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::input::{cannot_read, open_file};
use crate::terminal::clock;
pub use sidechain::Sidechain;
use speakers::Speakers;

/// A sidechain may have this many. A mix needs a layout too, by which to fold them.
const MOST_CHANNELS: usize = 64;
const LONGEST_HOURS: u64 = 24;
/// Large enough to make reading cheap, small enough to stay in the cache.
const PIECE_SAMPLES: usize = 4_096;
/// The comment under which a FLAC file keeps a broadcast WAV's time reference.
pub const TIME_REFERENCE_TAG: &str = "TIME_REFERENCE";

/// A whole recording in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    pub sample_rate_hz: u32,
    /// Of equal length.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    /// Reads any file that the command reads, with all its channels.
    pub fn read(path: &Path) -> Result<Self> {
        Self::collect(AudioReader::open(path)?)
    }

    /// Reads a file as the command reads a mix.
    pub(crate) fn read_mix(path: &Path) -> Result<Self> {
        Self::collect(AudioReader::open_mix(path)?)
    }

    fn collect(mut reader: AudioReader) -> Result<Self> {
        let mut channels = vec![Vec::new(); reader.format.channels];
        while let Some(piece) = reader.next_piece()? {
            for (channel, samples) in channels.iter_mut().zip(piece) {
                channel.extend_from_slice(samples);
            }
        }
        Ok(Self {
            sample_rate_hz: reader.format.sample_rate_hz,
            channels,
        })
    }

    /// The length of each channel.
    pub fn samples(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    pub fn seconds(&self) -> f64 {
        self.samples() as f64 / f64::from(self.sample_rate_hz)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub sample_rate_hz: u32,
    pub channels: usize,
    /// The length, where the file tells it. For some MP3 files it is an estimate.
    pub samples: Option<u64>,
    /// Where the first sample lies on the timeline of the session that the file came from.
    pub time_reference_samples: Option<u64>,
}

impl Format {
    pub fn new(sample_rate_hz: u32, channels: usize) -> Self {
        Self {
            sample_rate_hz,
            channels,
            samples: None,
            time_reference_samples: None,
        }
    }

    /// The format of an excerpt that starts at this sample.
    pub fn starting_at(self, sample: u64) -> Self {
        Self {
            samples: None,
            time_reference_samples: self
                .time_reference_samples
                .map(|start| start.saturating_add(sample)),
            ..self
        }
    }

    pub fn seconds(&self, samples: u64) -> f64 {
        samples as f64 / f64::from(self.sample_rate_hz)
    }

    fn check(&self) -> Result<()> {
        ensure!(self.sample_rate_hz > 0, "its sample rate is 0 Hz");
        ensure!(
            (1..=MOST_CHANNELS).contains(&self.channels),
            "it has {} channels, but no more than {MOST_CHANNELS} can be read",
            self.channels
        );
        ensure!(self.samples != Some(0), "it holds no audio");
        self.check_length(self.samples.unwrap_or(0))
    }

    fn check_length(&self, samples: u64) -> Result<()> {
        let hours = self.seconds(samples) / 3600.0;
        ensure!(
            hours <= LONGEST_HOURS as f64,
            "it is longer than {LONGEST_HOURS} hours, which is the limit"
        );
        Ok(())
    }
}

/// One way of getting samples out of a file.
pub trait Decoder {
    /// Replaces `piece` with the next samples of each channel. Returns `false` at the end.
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>, warnings: &mut Vec<String>) -> Result<bool>;
}

/// A file that has been opened.
struct Source {
    format: Format,
    /// Where the file says which channel is which.
    speakers: Option<Speakers>,
    decoder: Box<dyn Decoder>,
}

pub struct AudioReader {
    pub format: Format,
    pub path: PathBuf,
    /// How many samples of each channel have been handed out.
    pub read_samples: u64,
    warnings: Vec<String>,
    decoder: Box<dyn Decoder>,
    piece: Vec<Vec<f32>>,
}

impl AudioReader {
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, |source, _| Ok(source))
    }

    /// Folds a surround file down to stereo.
    pub fn open_mix(path: &Path) -> Result<Self> {
        Self::open_with(path, downmix::fold)
    }

    fn open_with(
        path: &Path,
        adapt: fn(Source, &mut Vec<String>) -> Result<Source>,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let source = panics::as_errors(|| {
            let source = open::open(open_file(path)?, &mut warnings)?;
            source.format.check()?;
            adapt(source, &mut warnings)
        });
        let Source {
            format, decoder, ..
        } = source.with_context(|| cannot_read(path))?;
        Ok(Self {
            format,
            path: path.into(),
            read_samples: 0,
            warnings,
            decoder,
            piece: Vec::new(),
        })
    }

    /// What has been odd about the file since the last call, without its name.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// The next samples of each channel, or `None` at the end.
    pub fn next_piece(&mut self) -> Result<Option<&[Vec<f32>]>> {
        let more = self.advance().with_context(|| cannot_read(&self.path))?;
        Ok(more.then_some(&self.piece))
    }

    fn advance(&mut self) -> Result<bool> {
        let so_far = || format!("after {}", clock(self.format.seconds(self.read_samples)));
        let more = panics::as_errors(|| self.decoder.decode(&mut self.piece, &mut self.warnings))
            .with_context(so_far)?;
        if more {
            self.read_samples += self.piece[0].len() as u64;
            self.format.check_length(self.read_samples)?;
        }
        ensure!(more || self.read_samples > 0, "it holds no audio");
        Ok(more)
    }
}

fn deinterleave(samples: &[f32], channels: usize) -> Vec<Vec<f32>> {
    let channel = |index| {
        samples
            .iter()
            .copied()
            .skip(index)
            .step_by(channels)
            .collect()
    };
    (0..channels).map(channel).collect()
}

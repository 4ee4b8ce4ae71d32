//! Reads audio files a piece at a time. A file's kind is told by its content, never by its name.

mod pcm;
mod sidechain;
mod wav;

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

pub use sidechain::Sidechain;

/// A whole recording in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    pub sample_rate_hz: u32,
    /// Of equal length.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    /// Reads any file that the command reads.
    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = AudioReader::open(path)?;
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
    /// The length, where the file tells it.
    pub samples: Option<u64>,
}

/// One way of getting samples out of a file.
trait Decoder {
    /// Replaces `piece` with the next samples of each channel. Returns `false` at the end.
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>) -> Result<bool>;
}

pub struct AudioReader {
    pub format: Format,
    pub warnings: Vec<String>,
    path: PathBuf,
    decoder: Box<dyn Decoder>,
    piece: Vec<Vec<f32>>,
}

impl AudioReader {
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_unnamed(path).with_context(|| format!("cannot read {}", path.display()))
    }

    fn open_unnamed(path: &Path) -> Result<Self> {
        let mut file = BufReader::new(open_file(path)?);
        let mut warnings = Vec::new();
        let Some(layout) = wav::read_header(&mut file, &mut warnings)? else {
            bail!("it is not a WAV file");
        };
        let format = layout.format();
        let decoder = Box::new(pcm::PcmDecoder::new(file, layout)?);
        Ok(Self {
            format,
            warnings,
            path: path.into(),
            decoder,
            piece: Vec::new(),
        })
    }

    /// The next samples of each channel, or `None` at the end.
    pub fn next_piece(&mut self) -> Result<Option<&[Vec<f32>]>> {
        let more = self.decoder.decode(&mut self.piece);
        let more = more.with_context(|| format!("cannot read {}", self.path.display()))?;
        Ok(more.then_some(&self.piece))
    }
}

/// Opens a regular file that is not empty. Opening a pipe could wait for ever.
pub fn open_file(path: &Path) -> Result<File> {
    let metadata = path.metadata()?;
    ensure!(!metadata.is_dir(), "it is a folder");
    ensure!(metadata.is_file(), "it is a pipe or a device, not a file");
    ensure!(metadata.len() > 0, "it is empty");
    Ok(File::open(path)?)
}

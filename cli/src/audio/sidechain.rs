//! A sidechain file as one channel at the mix's sample rate.

use std::path::Path;

use anyhow::{Result, ensure};

use super::AudioReader;

pub struct Sidechain {
    reader: AudioReader,
    ready: Vec<f32>,
}

impl Sidechain {
    pub fn open(path: &Path, sample_rate_hz: u32) -> Result<Self> {
        let reader = AudioReader::open(path)?;
        ensure!(
            reader.format.sample_rate_hz == sample_rate_hz,
            "{} has another sample rate than the mix",
            path.display()
        );
        Ok(Self {
            reader,
            ready: Vec::new(),
        })
    }

    /// The next `samples`, or fewer at the file's end.
    pub fn take(&mut self, samples: usize) -> Result<Vec<f32>> {
        while self.ready.len() < samples
            && let Some(piece) = self.reader.next_piece()?
        {
            let sum = |index| piece.iter().map(|channel| channel[index]).sum::<f32>();
            self.ready.extend((0..piece[0].len()).map(sum));
        }
        Ok(self.ready.drain(..samples.min(self.ready.len())).collect())
    }
}

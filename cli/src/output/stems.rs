//! Writes the engine's output as `part-N.wav` and `rest.wav` while it plays.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use anyhow::Result;
use untutti_engine::{Block, Part};

use super::wav::WavWriter;
use super::{REST_FILE_NAME, part_file_name};
use crate::audio::Format;

pub struct StemWriter {
    folder: PathBuf,
    format: Format,
    parts: BTreeMap<Part, WavWriter>,
    rest: WavWriter,
    written_samples: u64,
}

impl StemWriter {
    pub fn create(folder: &Path, format: Format) -> Result<Self> {
        Ok(Self {
            folder: folder.into(),
            format,
            parts: BTreeMap::new(),
            rest: WavWriter::create(
                &folder.join(REST_FILE_NAME),
                format.sample_rate_hz,
                format.channels,
            )?,
            written_samples: 0,
        })
    }

    /// Gives a part its file, whether or not it ever sounds.
    pub fn add(&mut self, part: Part) -> Result<()> {
        if let Entry::Vacant(place) = self.parts.entry(part) {
            let path = self.folder.join(part_file_name(part));
            let file = WavWriter::create(&path, self.format.sample_rate_hz, self.format.channels)?;
            place.insert(file).pad_to(self.written_samples)?;
        }
        Ok(())
    }

    pub fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        for part in Part::all().filter(|&part| block.sounds(part)) {
            self.add(part)?;
        }
        for (&part, file) in &mut self.parts {
            file.write(|channel| &block.part(part, channel)[first_sample..])?;
        }
        self.written_samples += (block.samples() - first_sample) as u64;
        self.rest
            .write(|channel| &block.rest(channel)[first_sample..])
    }

    /// Returns the parts that have a file.
    pub fn finish(self) -> Result<Vec<Part>> {
        let parts = self.parts.keys().copied().collect();
        for file in self.parts.into_values().chain([self.rest]) {
            // Some file systems say only now that they are full.
            file.finish()?.sync_data()?;
        }
        Ok(parts)
    }
}

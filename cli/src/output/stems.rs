//! Writes the engine's output as a file for each part and one for the rest, while it plays.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use anyhow::Result;
use untutti_engine::{Block, Part};

use super::audio_file::AudioWriter;
use super::{Clipping, FileFormat};
use crate::audio::Format;

pub struct StemWriter {
    folder: PathBuf,
    format: Format,
    file_format: FileFormat,
    parts: BTreeMap<Part, AudioWriter>,
    rest: AudioWriter,
    written_samples: u64,
}

impl StemWriter {
    pub fn create(folder: &Path, format: Format, file_format: FileFormat) -> Result<Self> {
        Ok(Self {
            folder: folder.into(),
            format,
            file_format,
            parts: BTreeMap::new(),
            rest: AudioWriter::create(
                &folder.join(file_format.rest_file_name()),
                format,
                file_format,
            )?,
            written_samples: 0,
        })
    }

    /// Gives a part its file, whether or not it ever sounds.
    pub fn add(&mut self, part: Part) -> Result<()> {
        if let Entry::Vacant(place) = self.parts.entry(part) {
            let path = self.folder.join(self.file_format.part_file_name(part));
            let file = AudioWriter::create(&path, self.format, self.file_format)?;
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

    /// Each file's name, and what was clipped in it.
    pub fn clipping(&self) -> Vec<(String, Clipping)> {
        let parts = self
            .parts
            .iter()
            .map(|(&part, file)| (self.file_format.part_file_name(part), file));
        parts
            .chain([(self.file_format.rest_file_name(), &self.rest)])
            .map(|(name, file)| (name, file.clipping()))
            .collect()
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

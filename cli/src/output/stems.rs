//! Writes the engine's output as a file for each part and one for the rest, while it plays.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use anyhow::Result;
use untutti_engine::{Block, Part};

use super::audio_file::AudioWriter;
use super::{Clipping, FileFormat, distinct_names};
use crate::audio::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stem {
    Part(Part),
    Rest,
}

impl Stem {
    pub const REST_NAME: &str = "rest";

    pub fn all() -> impl Iterator<Item = Self> {
        Part::all().map(Self::Part).chain([Self::Rest])
    }

    pub fn plain_name(self) -> String {
        match self {
            Self::Part(part) => format!("part-{}", part.number()),
            Self::Rest => Self::REST_NAME.into(),
        }
    }
}

/// The stems that are wanted, and the names of their files.
#[derive(Clone)]
pub struct StemFiles {
    pub format: FileFormat,
    pub names: BTreeMap<Stem, String>,
}

impl StemFiles {
    /// For every stem. A part that has no name in `tracks` goes by its number.
    pub fn new(format: FileFormat, tracks: &BTreeMap<Part, String>) -> Self {
        let track = |stem| match stem {
            Stem::Part(part) => tracks.get(&part).map_or("", String::as_str),
            Stem::Rest => "",
        };
        let mut stems = Vec::from_iter(Stem::all());
        // No track takes `rest` from the rest, or `part-2` from part 2.
        stems.sort_by_key(|&stem| !track(stem).is_empty());
        let wishes = Vec::from_iter(stems.iter().map(|&stem| (track(stem), stem.plain_name())));
        let names = distinct_names(&wishes)
            .into_iter()
            .map(|name| format.file_name(&name));
        Self {
            format,
            names: stems.into_iter().zip(names).collect(),
        }
    }
}

pub struct StemWriter {
    folder: PathBuf,
    format: Format,
    wanted: StemFiles,
    files: BTreeMap<Stem, AudioWriter>,
    written_samples: u64,
}

impl StemWriter {
    pub fn new(folder: &Path, format: Format, wanted: StemFiles) -> Self {
        Self {
            folder: folder.into(),
            format,
            wanted,
            files: BTreeMap::new(),
            written_samples: 0,
        }
    }

    pub fn wants(&self, stem: Stem) -> bool {
        self.wanted.names.contains_key(&stem)
    }

    /// Gives a stem that is wanted its file, whether or not it ever sounds.
    pub fn add(&mut self, stem: Stem) -> Result<()> {
        if let (Entry::Vacant(place), Some(name)) =
            (self.files.entry(stem), self.wanted.names.get(&stem))
        {
            let file =
                AudioWriter::create(&self.folder.join(name), self.format, self.wanted.format)?;
            place.insert(file).pad_to(self.written_samples)?;
        }
        Ok(())
    }

    pub fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        for part in Part::all().filter(|&part| block.sounds(part)) {
            self.add(Stem::Part(part))?;
        }
        for (&stem, file) in &mut self.files {
            file.write(|channel| match stem {
                Stem::Part(part) => &block.part(part, channel)[first_sample..],
                Stem::Rest => &block.rest(channel)[first_sample..],
            })?;
        }
        self.written_samples += (block.samples() - first_sample) as u64;
        Ok(())
    }

    /// Each file's name, and what was clipped in it.
    pub fn clipping(&self) -> Vec<(String, Clipping)> {
        let named =
            |(stem, file): (_, &AudioWriter)| (self.wanted.names[stem].clone(), file.clipping());
        self.files.iter().map(named).collect()
    }

    /// Returns the stems that have a file, with its name.
    pub fn finish(mut self) -> Result<BTreeMap<Stem, String>> {
        self.wanted
            .names
            .retain(|stem, _| self.files.contains_key(stem));
        for file in self.files.into_values() {
            // Some file systems say only now that they are full.
            file.finish()?.sync_data()?;
        }
        Ok(self.wanted.names)
    }
}

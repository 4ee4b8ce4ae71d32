//! The work that `separate` and `demo` share: plays a mix, and writes its stems into a folder.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use untutti_engine::{Block, FrameReport, Grain, Observer};

use crate::guidance::{Guided, Played};
use crate::output::{Clipping, NoteWriter, Staged, StagedNotes, Stem, StemFiles, StemWriter};
use crate::picture::MarkRecorder;
use crate::player::Sink;

pub struct Outcome {
    pub played: Played,
    /// The stems that have a file, with its name.
    pub files: BTreeMap<Stem, String>,
    pub note_files: Option<usize>,
    /// The files that did not fit under full scale, by name.
    pub clipped: Vec<(String, Clipping)>,
}

/// Of the stems that are wanted, each that the guides promise gets a file, and any other that sounds.
pub fn split(
    guided: &mut Guided<'_>,
    folder: &Staged,
    wanted: StemFiles,
    notes: Option<StagedNotes>,
    marks: Option<&mut MarkRecorder>,
) -> Result<Outcome> {
    let format = guided.format();
    let failed = || folder.cannot_write();
    let notes = notes.map(|staged| NoteWriter::new(staged, format, wanted.format));
    let mut stems = StemWriter::new(&folder.path, format, wanted);
    for stem in promised_stems(guided) {
        stems.add(stem).with_context(failed)?;
    }
    let mut outputs = Outputs {
        folder,
        stems,
        notes,
        marks,
    };
    let played = guided.play(&mut outputs)?;
    let (note_files, note_clipping) = outputs
        .notes
        .map(NoteWriter::finish)
        .transpose()
        .with_context(failed)?
        .unzip();
    let mut clipped = outputs.stems.clipping();
    clipped.extend(note_clipping);
    clipped.retain(|(_, clipping)| clipping.has_happened());
    let files = outputs.stems.finish().with_context(failed)?;
    Ok(Outcome {
        played,
        files,
        note_files,
        clipped,
    })
}

pub fn promised_stems(guided: &Guided<'_>) -> Vec<Stem> {
    let parts = guided.parts().keys().copied().map(Stem::Part);
    parts.chain([Stem::Rest]).collect()
}

struct Outputs<'a> {
    folder: &'a Staged,
    stems: StemWriter,
    notes: Option<NoteWriter>,
    marks: Option<&'a mut MarkRecorder>,
}

impl Observer for Outputs<'_> {
    fn frame(&mut self, report: &FrameReport<'_>) {
        if let Some(marks) = &mut self.marks {
            marks.add_frame(report);
        }
        if let Some(notes) = &mut self.notes {
            notes.follow(report);
        }
    }

    fn wants_grains(&self) -> bool {
        self.notes.is_some()
    }

    fn grain(&mut self, grain: &Grain<'_>) {
        let is_wanted = |part| self.stems.wants(Stem::Part(part));
        if let Some(notes) = &mut self.notes
            && grain.note.part.is_some_and(is_wanted)
        {
            notes.add(grain);
        }
    }
}

impl Sink for Outputs<'_> {
    fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        let failed = || self.folder.cannot_write();
        if let Some(notes) = &mut self.notes {
            notes
                .advance(block.samples() - first_sample)
                .with_context(failed)?;
        }
        self.stems.write(block, first_sample).with_context(failed)
    }
}

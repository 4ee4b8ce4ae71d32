//! The work that `separate` and `demo` share: plays a stream, and writes its parts into a folder.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use untutti_engine::{Block, FrameReport, Grain, Observer, Part};
use untutti_score::Guide;

use super::stream::Stream;
use crate::midi::timed_events;
use crate::output::{
    Clipping, FileFormat, NoteWriter, Staged, StagedNotes, StemWriter, cannot_write,
};
use crate::picture::MarkRecorder;
use crate::player::Sink;
use crate::summary::Summary;

pub struct Outcome {
    pub seconds: f64,
    /// The parts that have a file, with their names.
    pub parts: BTreeMap<Part, String>,
    pub note_files: Option<usize>,
    /// The files that did not fit under full scale, by name.
    pub clipped: Vec<(String, Clipping)>,
    pub summary: Summary,
}

/// Each of the guide's parts gets a file, and so does any other that sounds.
pub fn split(
    stream: &mut Stream,
    guide: &Guide,
    folder: &Staged,
    file_format: FileFormat,
    notes: Option<StagedNotes>,
    marks: Option<&mut MarkRecorder>,
) -> Result<Outcome> {
    let format = stream.format();
    let failed = || folder.cannot_write();
    let mut stems = StemWriter::create(&folder.path, format, file_format).with_context(failed)?;
    guide
        .parts
        .keys()
        .try_for_each(|&part| stems.add(part))
        .with_context(failed)?;
    let notes = notes.map(|staged| NoteWriter::new(staged, format, file_format));
    let mut outputs = Outputs {
        destination: &folder.destination,
        stems,
        notes,
        marks,
        summary: Summary::default(),
    };
    let seconds = stream.play(&timed_events(guide, format.sample_rate_hz), &mut outputs)?;
    outputs.summary.count_ended(&[]);
    let (note_files, note_clipping) = outputs
        .notes
        .map(NoteWriter::finish)
        .transpose()
        .with_context(failed)?
        .unzip();
    let mut clipped = outputs.stems.clipping();
    clipped.extend(note_clipping);
    clipped.retain(|(_, clipping)| clipping.has_happened());
    let named = |part| (part, guide.parts.get(&part).cloned().unwrap_or_default());
    let parts = outputs
        .stems
        .finish()
        .with_context(failed)?
        .into_iter()
        .map(named)
        .collect();
    Ok(Outcome {
        seconds,
        parts,
        note_files,
        clipped,
        summary: outputs.summary,
    })
}

struct Outputs<'a> {
    destination: &'a Path,
    stems: StemWriter,
    notes: Option<NoteWriter>,
    marks: Option<&'a mut MarkRecorder>,
    summary: Summary,
}

impl Observer for Outputs<'_> {
    fn frame(&mut self, report: &FrameReport<'_>) {
        self.summary.add_frame(report);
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
        if let Some(notes) = &mut self.notes {
            notes.add(grain);
        }
    }
}

impl Sink for Outputs<'_> {
    fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        let failed = || cannot_write(self.destination);
        self.summary.add_block(block);
        if let Some(notes) = &mut self.notes {
            notes
                .advance(block.samples() - first_sample)
                .with_context(failed)?;
        }
        self.stems.write(block, first_sample).with_context(failed)
    }
}

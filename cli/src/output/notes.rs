//! `--each-note`: adds up each note's grains, and writes it to a file of its own while it plays.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use untutti_engine::{FrameReport, Grain, NoteId, NoteReport, Part};

use super::audio_file::AudioWriter;
use super::note_list::{FOLDER_NAME, Row, StagedNotes};
use super::{Clipping, FileFormat};
use crate::audio::Format;

struct OpenNote {
    /// The latest, which has the best key and onset.
    report: NoteReport,
    /// What later grains may still add to, from `pending_sample` on.
    pending: Vec<Vec<f32>>,
    pending_sample: u64,
    is_modelled: bool,
    file: Option<NoteFile>,
}

struct NoteFile {
    writer: AudioWriter,
    /// Counts the files in the order in which they start, from 1.
    serial: usize,
    start_sample: u64,
}

pub struct NoteWriter {
    staged: StagedNotes,
    format: Format,
    file_format: FileFormat,
    clipping: Clipping,
    /// A heard note that moves to another part goes on in a new file.
    open: BTreeMap<(NoteId, Part), OpenNote>,
    /// By serial. `None` while the note is open.
    rows: Vec<Option<Row>>,
    written_samples: u64,
}

impl NoteWriter {
    pub fn new(staged: StagedNotes, format: Format, file_format: FileFormat) -> Self {
        Self {
            staged,
            format,
            file_format,
            clipping: Clipping::default(),
            open: BTreeMap::new(),
            rows: Vec::new(),
            written_samples: 0,
        }
    }

    pub fn add(&mut self, grain: &Grain<'_>) {
        let before_start = grain.start_sample.min(0).unsigned_abs() as usize;
        let (Some(part), Some(samples)) = (grain.note.part, grain.samples.get(before_start..))
        else {
            return;
        };
        let start_sample = grain.start_sample.max(0) as u64;
        let note = self
            .open
            .entry((grain.note.id, part))
            .or_insert_with(|| OpenNote {
                report: *grain.note,
                pending: vec![Vec::new(); self.format.channels],
                pending_sample: 0,
                is_modelled: true,
                file: None,
            });
        note.is_modelled = true;
        if note.pending[0].is_empty() {
            note.pending_sample = start_sample;
        }
        let offset = (start_sample - note.pending_sample) as usize;
        for channel in &mut note.pending {
            channel.resize(channel.len().max(offset + samples.len()), 0.0);
        }
        let sums = note.pending[grain.channel][offset..].iter_mut();
        sums.zip(samples).for_each(|(sum, sample)| *sum += sample);
    }

    pub fn follow(&mut self, frame: &FrameReport<'_>) {
        for (&(id, part), note) in &mut self.open {
            let report = frame
                .notes
                .iter()
                .find(|report| report.id == id && report.part == Some(part));
            note.is_modelled = report.is_some();
            note.report = report.copied().unwrap_or(note.report);
        }
    }

    /// The parts have been written for `samples` more, so the notes are final that far too.
    pub fn advance(&mut self, samples: usize) -> Result<()> {
        self.written_samples += samples as u64;
        for note in self.open.values_mut() {
            let ready = self
                .written_samples
                .saturating_sub(note.pending_sample)
                .min(note.pending[0].len() as u64) as usize;
            if ready > 0 && note.file.is_none() {
                self.rows.push(None);
                let (serial, format) = (
                    self.rows.len(),
                    self.format.starting_at(note.pending_sample),
                );
                let writer = AudioWriter::create(
                    &open_path(self.staged.folder(), serial),
                    format,
                    self.file_format,
                )?;
                note.file = Some(NoteFile {
                    writer,
                    serial,
                    start_sample: note.pending_sample,
                });
            }
            note.write(ready)?;
        }
        self.close(|note| !note.is_modelled && note.pending[0].is_empty())
    }

    /// Returns the number of files, and what was clipped in them all, under their folder's name.
    pub fn finish(mut self) -> Result<(usize, (String, Clipping))> {
        self.close(|_| true)?;
        self.staged.write_list(self.rows.iter().flatten())?;
        Ok((self.rows.len(), (FOLDER_NAME.into(), self.clipping)))
    }

    fn close(&mut self, is_done: fn(&OpenNote) -> bool) -> Result<()> {
        for ((_, part), OpenNote { report, file, .. }) in
            self.open.extract_if(.., |_, note| is_done(note))
        {
            let Some(NoteFile {
                writer,
                serial,
                start_sample,
            }) = file
            else {
                continue;
            };
            self.clipping.add(writer.clipping());
            writer.finish()?;
            let row = Row {
                part,
                serial,
                key: report.key,
                file_format: self.file_format,
                start_seconds: self.format.seconds(start_sample),
                start_sample,
                onset_seconds: self.format.seconds(report.onset_sample.max(0) as u64),
            };
            let folder = self.staged.folder();
            fs::rename(open_path(folder, serial), folder.join(row.file_name()))?;
            self.rows[serial - 1] = Some(row);
        }
        Ok(())
    }
}

/// A note's name waits for its end, when its key is surest.
fn open_path(folder: &Path, serial: usize) -> PathBuf {
    folder.join(serial.to_string())
}

impl OpenNote {
    fn write(&mut self, samples: usize) -> Result<()> {
        if let Some(file) = self.file.as_mut().filter(|_| samples > 0) {
            file.writer
                .pad_to(self.pending_sample - file.start_sample)?;
            file.writer
                .write(|channel| &self.pending[channel][..samples])?;
            self.pending
                .iter_mut()
                .for_each(|channel| drop(channel.drain(..samples)));
            self.pending_sample += samples as u64;
        }
        Ok(())
    }
}

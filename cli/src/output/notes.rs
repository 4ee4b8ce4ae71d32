//! `--each-note`: adds up each note's grains, and writes it to a file of its own while it plays.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use untutti_engine::{FrameReport, Grain, NoteId, NoteReport, Part};

use super::audio_file::AudioWriter;
use super::{Clipping, FileFormat};
use crate::audio::Format;
use crate::terminal::key_name;

pub const NOTE_LIST_FILE_NAME: &str = "notes.csv";
const FOLDER_NAME: &str = "notes";
const COLUMNS: &str = "file,part,key,start_seconds,start_sample,onset_seconds\n";

/// The list, and those note files that an earlier run left in `folder`. Other files are the user's.
pub fn note_paths(folder: &Path) -> Vec<PathBuf> {
    let is_number = |text: &str| text.parse::<usize>().is_ok();
    let extensions = FileFormat::EACH_EXTENSION.map(|format| format!(".{}", format.extension()));
    let is_ours = |name: &String| match name.splitn(4, '-').collect::<Vec<_>>()[..] {
        ["part", part, serial, key] => {
            is_number(part) && is_number(serial) && extensions.iter().any(|end| key.ends_with(end))
        }
        _ => false,
    };
    let entries = folder
        .join(FOLDER_NAME)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let names = entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .filter(is_ours);
    // The last stands for the files to come, so that something in the folder's place is noticed.
    let notes = names
        .chain([file_name(Part::FIRST, 0, 0, FileFormat::Wav)])
        .map(|name| Path::new(FOLDER_NAME).join(name));
    [NOTE_LIST_FILE_NAME.into()]
        .into_iter()
        .chain(notes)
        .collect()
}

fn file_name(part: Part, serial: usize, key: u8, file_format: FileFormat) -> String {
    // A `#` would end a URL, and start a comment in many CSV readers.
    format!(
        "part-{}-{serial:05}-{}.{}",
        part.number(),
        key_name(key).replace('#', "s"),
        file_format.extension()
    )
}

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
    folder: PathBuf,
    format: Format,
    file_format: FileFormat,
    clipping: Clipping,
    /// A heard note that moves to another part goes on in a new file.
    open: BTreeMap<(NoteId, Part), OpenNote>,
    /// The lines of the list, by serial. Empty while the note is open.
    rows: Vec<String>,
    written_samples: u64,
}

impl NoteWriter {
    pub fn create(folder: &Path, format: Format, file_format: FileFormat) -> Result<Self> {
        fs::create_dir(folder.join(FOLDER_NAME))?;
        Ok(Self {
            folder: folder.into(),
            format,
            file_format,
            clipping: Clipping::default(),
            open: BTreeMap::new(),
            rows: Vec::new(),
            written_samples: 0,
        })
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
                self.rows.push(String::new());
                let (serial, format) = (
                    self.rows.len(),
                    self.format.starting_at(note.pending_sample),
                );
                let writer = AudioWriter::create(
                    &open_path(&self.folder, serial),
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
        fs::write(
            self.folder.join(NOTE_LIST_FILE_NAME),
            [COLUMNS, &self.rows.concat()].concat(),
        )?;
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
            let name = file_name(part, serial, report.key, self.file_format);
            let path = format!("{FOLDER_NAME}/{name}");
            fs::rename(open_path(&self.folder, serial), self.folder.join(&path))?;
            let [start, onset] = [start_sample, report.onset_sample.max(0) as u64]
                .map(|sample| self.format.seconds(sample));
            let (part, key) = (part.number(), report.key);
            writeln!(
                self.rows[serial - 1],
                "{path},{part},{key},{start:.7},{start_sample},{onset:.4}"
            )?;
        }
        Ok(())
    }
}

/// A note's name waits for its end, when its key is surest.
fn open_path(folder: &Path, serial: usize) -> PathBuf {
    folder.join(FOLDER_NAME).join(serial.to_string())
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

//! `notes.csv`, which lists a run's note files, and so tells a later run which it may replace.

use std::ffi::OsString;
use std::fmt::Write;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::Result;
use untutti_engine::Part;

use super::{FileFormat, Staged, Staging};
use crate::input::open_file;
use crate::terminal::key_name;

pub const NOTE_LIST_FILE_NAME: &str = "notes.csv";
pub const FOLDER_NAME: &str = "notes";
const COLUMNS: &str = "file,part,key,start_seconds,start_sample,onset_seconds\n";

pub struct Row {
    pub part: Part,
    pub serial: usize,
    pub key: u8,
    pub file_format: FileFormat,
    pub start_seconds: f64,
    pub start_sample: u64,
    pub onset_seconds: f64,
}

impl Row {
    pub fn file_name(&self) -> String {
        file_name(self.part.number(), self.serial, self.key, self.file_format)
    }
}

fn file_name(part: usize, serial: usize, key: u8, file_format: FileFormat) -> String {
    // A `#` would end a URL, and start a comment in many CSV readers.
    let key = key_name(key).replace('#', "s");
    format!("part-{part}-{serial:05}-{key}.{}", file_format.extension())
}

/// Where a run's note files and their list are written.
pub struct StagedNotes {
    list: Staged,
    folder: Staged,
}

impl StagedNotes {
    pub fn new(staging: &mut Staging, out: &Path) -> Result<Self> {
        let list = out.join(NOTE_LIST_FILE_NAME);
        Ok(Self {
            list: staging.file(&list, "--each-note", "the list")?,
            folder: staging.folder(&out.join(FOLDER_NAME), "--each-note", move || listed(&list))?,
        })
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder.path
    }

    pub(super) fn write_list<'a>(&self, rows: impl Iterator<Item = &'a Row>) -> Result<()> {
        let mut list = String::from(COLUMNS);
        for row in rows {
            writeln!(
                list,
                "{FOLDER_NAME}/{},{},{},{:.7},{},{:.4}",
                row.file_name(),
                row.part.number(),
                row.key,
                row.start_seconds,
                row.start_sample,
                row.onset_seconds
            )?;
        }
        self.list.write(list.as_bytes())
    }
}

/// The note files that an earlier run listed. All others are the user's.
fn listed(list: &Path) -> Vec<OsString> {
    let lines = open_file(list).map(|file| BufReader::new(file).lines().map_while(Result::ok));
    let names = lines
        .into_iter()
        .flatten()
        .filter_map(|line| own_name(&line));
    names.map(OsString::from).collect()
}

/// A row's file, if a run would have named it so. The user may have edited the list.
fn own_name(row: &str) -> Option<String> {
    let mut fields = row.split(',');
    let name = fields
        .next()?
        .strip_prefix(FOLDER_NAME)?
        .strip_prefix('/')?;
    let (part, key) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
    let serial = name.split('-').nth(2)?.parse().ok()?;
    let names = FileFormat::EACH_EXTENSION.map(|format| file_name(part, serial, key, format));
    names.into_iter().find(|own| own == name)
}

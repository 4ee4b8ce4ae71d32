//! One result that the user names by its own path.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{Staging, cannot_write};

pub struct StagedFile {
    path: PathBuf,
    name: OsString,
    staging: Staging,
}

impl StagedFile {
    /// `role` says which flag names the file, and what it is.
    pub fn new(path: &Path, role: &str, inputs: &[&Path], force: bool) -> Result<Self> {
        ensure!(
            !path.is_dir(),
            "{} is a folder, but {role} to write",
            path.display()
        );
        let name = path
            .file_name()
            .with_context(|| format!("{} is not a file name", path.display()))?;
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let staging = Staging::new(
            folder.unwrap_or(Path::new(".")),
            vec![name.into()],
            inputs,
            force,
        )?;
        Ok(Self {
            path: path.into(),
            name: name.into(),
            staging,
        })
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        let folder = |file: &Self| file.staging.destination().canonicalize().ok();
        self.name.eq_ignore_ascii_case(&other.name) && folder(self) == folder(other)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        std::fs::write(self.staging.path().join(&self.name), bytes)
            .with_context(|| cannot_write(&self.path))
    }

    pub fn commit(self) -> Result<()> {
        self.staging.commit()
    }
}

//! Folders that are made for results, and go again if none come.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::output::cannot_write;

/// Dropping it removes those that are empty.
#[derive(Default)]
pub struct NewFolders {
    /// Each after its parent.
    paths: Vec<PathBuf>,
}

impl NewFolders {
    pub fn make(&mut self, folder: &Path) -> Result<()> {
        if folder.is_dir() || folder.as_os_str().is_empty() {
            return Ok(());
        }
        folder.parent().map_or(Ok(()), |parent| self.make(parent))?;
        let made = fs::create_dir(folder).map(|()| self.paths.push(folder.into()));
        match made {
            Err(_) if folder.is_dir() => Ok(()),
            Err(_) if folder.exists() => bail!("{}: it is not a folder", cannot_write(folder)),
            made => made.with_context(|| cannot_write(folder)),
        }
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        for path in self.paths.iter().rev() {
            let _ = fs::remove_dir(path);
        }
    }
}

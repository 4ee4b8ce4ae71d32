//! Keeps results in a hidden folder until all of them are whole, and guards what is already there.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::cannot_write;
use crate::interrupt;

/// Dropping it without [`Self::commit`] removes all that was written.
pub struct Staging {
    folder: PathBuf,
    hidden: TempDir,
    /// What an earlier run may have left, within the folder.
    claimed: Vec<PathBuf>,
    /// With every link followed.
    inputs: Vec<PathBuf>,
    force: bool,
}

impl Staging {
    /// Makes sure, before any work is done, that the `claimed` paths may be written.
    pub fn new(
        folder: &Path,
        claimed: Vec<PathBuf>,
        inputs: &[&Path],
        force: bool,
    ) -> Result<Self> {
        ensure!(
            folder.is_dir() || !folder.exists(),
            "{}: it is not a folder",
            cannot_write(folder)
        );
        let hidden = fs::create_dir_all(folder)
            .and_then(|()| {
                tempfile::Builder::new()
                    .prefix(".untutti-unfinished-")
                    .tempdir_in(folder)
            })
            // The error of a temporary folder would name that folder.
            .map_err(|error| std::io::Error::from(error.kind()))
            .with_context(|| cannot_write(folder))?;
        let inputs = inputs
            .iter()
            .map(|input| input.canonicalize())
            .collect::<Result<_, _>>()?;
        let staging = Self {
            folder: folder.into(),
            hidden,
            claimed,
            inputs,
            force,
        };
        staging
            .claimed
            .iter()
            .try_for_each(|path| staging.check(path))?;
        Ok(staging)
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        self.hidden.path()
    }

    /// Where the results will be.
    pub fn destination(&self) -> &Path {
        &self.folder
    }

    /// Moves the results into place. Claimed files that have no successor go, as they would not
    /// add up with the new ones.
    pub fn commit(self) -> Result<()> {
        interrupt::check()?;
        let written = files_within(self.path(), Path::new(""))?;
        // Another run may have finished meanwhile.
        self.claimed
            .iter()
            .chain(&written)
            .try_for_each(|path| self.check(path))?;
        self.replace(&written)
            .with_context(|| cannot_write(&self.folder))
    }

    fn replace(&self, written: &[PathBuf]) -> Result<()> {
        for parent in written.iter().filter_map(|path| path.parent()) {
            fs::create_dir_all(self.folder.join(parent))?;
        }
        for path in &self.claimed {
            if self.folder.join(path).symlink_metadata().is_ok() && !self.path().join(path).exists()
            {
                fs::remove_file(self.folder.join(path))?;
            }
        }
        for path in written {
            fs::rename(self.path().join(path), self.folder.join(path))?;
        }
        Ok(())
    }

    fn check(&self, within: &Path) -> Result<()> {
        let path = self.folder.join(within);
        if let Some(parent) = path.parent().filter(|parent| parent.exists()) {
            ensure!(
                parent.is_dir(),
                "{}: it is not a folder",
                cannot_write(parent)
            );
        }
        if let Ok(existing) = path.symlink_metadata() {
            let is_input = path
                .canonicalize()
                .is_ok_and(|path| self.inputs.contains(&path));
            ensure!(
                !is_input,
                "{} is an input, and is never overwritten; choose another --out",
                path.display()
            );
            ensure!(
                existing.is_file() || existing.is_symlink(),
                "{}: it is not a file",
                cannot_write(&path)
            );
            ensure!(
                self.force,
                "{} already exists; add --force to replace it",
                path.display()
            );
        }
        Ok(())
    }
}

/// The files under `root/within`, by their paths from `root`.
fn files_within(root: &Path, within: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in root.join(within).read_dir()? {
        let path = within.join(entry?.file_name());
        if root.join(&path).is_dir() {
            files.extend(files_within(root, &path)?);
        } else {
            files.push(path);
        }
    }
    Ok(files)
}

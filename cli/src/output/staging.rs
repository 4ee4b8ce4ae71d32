//! Keeps results in a hidden folder until all of them are whole, and guards what is already there.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

/// Dropping it without [`Self::commit`] removes all that was written.
pub struct Staging {
    folder: PathBuf,
    names: Vec<OsString>,
    hidden: TempDir,
}

impl Staging {
    /// Claims `names` in `folder`, before any work is done.
    pub fn new(folder: &Path, names: Vec<OsString>, inputs: &[&Path], force: bool) -> Result<Self> {
        for path in names.iter().map(|name| folder.join(name)) {
            if path.symlink_metadata().is_ok() {
                let is_input =
                    |input: &&Path| input.canonicalize().ok() == path.canonicalize().ok();
                ensure!(
                    !inputs.iter().any(is_input),
                    "{} is an input, and is never overwritten",
                    path.display()
                );
                ensure!(
                    force,
                    "{} already exists; use --force to replace it",
                    path.display()
                );
            }
        }
        let hidden = fs::create_dir_all(folder)
            .and_then(|()| {
                tempfile::Builder::new()
                    .prefix(".untutti-unfinished-")
                    .tempdir_in(folder)
            })
            .with_context(|| format!("cannot write to {}", folder.display()))?;
        Ok(Self {
            folder: folder.into(),
            names,
            hidden,
        })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        self.hidden.path()
    }

    pub fn commit(self) -> Result<()> {
        for name in &self.names {
            if self.path().join(name).exists() {
                fs::rename(self.path().join(name), self.folder.join(name))?;
            }
        }
        Ok(())
    }
}

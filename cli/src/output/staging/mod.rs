//! Keeps a run's results in hidden folders until all of them are whole, guards what is already
//! there, and then puts all of them in place or none.

mod folder;
mod hidden;
mod lock;
mod moves;
mod new_folders;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::cannot_write;
use crate::interrupt;
use folder::{Guard, StagedFolder};
use lock::FolderLock;
pub use new_folders::NewFolders;

/// A file or a folder of results.
pub struct Staged {
    /// Where to write.
    pub path: PathBuf,
    /// Where it will be.
    pub destination: PathBuf,
}

impl Staged {
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let write = || {
            let mut file = File::create(&self.path)?;
            file.write_all(bytes)?;
            file.sync_data()
        };
        write().with_context(|| self.cannot_write())
    }

    pub fn cannot_write(&self) -> String {
        cannot_write(&self.destination)
    }
}

/// Dropping it without [`Self::commit`] removes all that was written, and the folders made for it.
pub struct Staging {
    guard: Guard,
    folders: Vec<StagedFolder>,
    /// After `folders`, so that those are cleared away first.
    new_folders: NewFolders,
}

impl Staging {
    pub fn new(inputs: &[impl AsRef<Path>], force: bool) -> Self {
        Self {
            guard: Guard::new(inputs, force),
            folders: Vec::new(),
            new_folders: NewFolders::default(),
        }
    }

    /// Makes sure, before any work is done, that results may be written to a folder that `flag`
    /// leads to. `claims` names the files there that they replace. It is asked again at the end,
    /// as another run may finish meanwhile.
    pub fn folder(
        &mut self,
        path: &Path,
        flag: &'static str,
        claims: impl Fn() -> Vec<OsString> + 'static,
    ) -> Result<Staged> {
        refuse_dash(path, flag)?;
        let folder = StagedFolder::new(path, flag, Box::new(claims), &mut self.new_folders)?;
        folder.check_claims(&self.guard)?;
        if let Some(other) = self.folders.iter().find(|other| other.overlaps(&folder)) {
            bail!("{} and {flag} name the same file", other.flag());
        }
        let staged = folder.staged();
        self.folders.push(folder);
        Ok(staged)
    }

    /// The same for one file, whose `kind` is such as "the MIDI file".
    pub fn file(&mut self, path: &Path, flag: &'static str, kind: &str) -> Result<Staged> {
        refuse_dash(path, flag)?;
        ensure!(
            !path.is_dir(),
            "{} is a folder, but {flag} names {kind} to write",
            path.display()
        );
        let name = path
            .file_name()
            .with_context(|| format!("{} is not a file name", path.display()))?;
        let parent = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty());
        let claims = vec![name.to_owned()];
        let parent = parent.unwrap_or(Path::new("."));
        let folder = self.folder(parent, flag, move || claims.clone())?;
        Ok(Staged {
            path: folder.path.join(name),
            destination: path.into(),
        })
    }

    /// Makes sure of a file whose name has only now become known.
    pub fn check(&self, destination: &Path) -> Result<()> {
        self.guard.check(destination).map(drop)
    }

    /// Moves the results into place. Claimed files that have no successor go, as they would not
    /// add up with the new ones.
    pub fn commit(mut self) -> Result<()> {
        // In one order for every run, so that no two wait for each other.
        let real_paths = BTreeSet::from_iter(self.folders.iter().map(StagedFolder::real_path));
        let _locks: Vec<_> = real_paths
            .into_iter()
            .map(|path| FolderLock::take(path).with_context(|| cannot_write(path)))
            .collect::<Result<_>>()?;
        interrupt::check()?;
        let mut plan = moves::Plan::default();
        for folder in &self.folders {
            folder.plan(&self.guard, &mut plan)?;
        }
        plan.carry_out().inspect_err(|_| {
            self.folders
                .iter_mut()
                .for_each(StagedFolder::keep_stranded_results);
        })
    }
}

fn refuse_dash(path: &Path, flag: &str) -> Result<()> {
    ensure!(
        path.as_os_str() != "-",
        "{flag} cannot write to standard output; give it a name, or ./- if that is the name"
    );
    Ok(())
}

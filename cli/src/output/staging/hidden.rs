//! The hidden folder in which a run works, and those that killed runs have left.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::TempDir;

use super::lock::FolderLock;
use crate::terminal::warn_about;

const PREFIX: &str = ".untutti-unfinished-";
const NEW_RESULTS: &str = "new";
/// Holds the results that are being replaced, until all the new ones are in place.
const EARLIER_RESULTS: &str = "earlier";
/// Locked for as long as the run lives, however it ends.
const SIGN_OF_LIFE: &str = "running";

pub struct HiddenFolder {
    /// Before `folder`, which Windows cannot remove while a file in it is open.
    _sign_of_life: File,
    folder: TempDir,
}

impl HiddenFolder {
    pub fn new(parent: &Path) -> Result<Self> {
        // Without it, a folder that is not yet locked would be taken for a dead run's.
        let _lock = FolderLock::take(parent)?;
        clear_leftovers(parent);
        let folder = tempfile::Builder::new()
            .prefix(PREFIX)
            .tempdir_in(parent)
            // The error of a temporary folder would name that folder.
            .map_err(|error| io::Error::from(error.kind()))?;
        let sign_of_life = File::create(folder.path().join(SIGN_OF_LIFE))?;
        // Where a disk has no locks, later runs name this folder and leave it.
        let _ = sign_of_life.try_lock();
        for name in [NEW_RESULTS, EARLIER_RESULTS] {
            fs::create_dir(folder.path().join(name))?;
        }
        Ok(Self {
            _sign_of_life: sign_of_life,
            folder,
        })
    }

    pub fn new_results(&self) -> PathBuf {
        self.folder.path().join(NEW_RESULTS)
    }

    pub fn earlier_results(&self) -> PathBuf {
        self.folder.path().join(EARLIER_RESULTS)
    }

    /// Spares the folder if earlier results could not be moved back out of it.
    pub fn keep_stranded_results(&mut self) {
        let is_needed = warn_of_stranded_results(self.folder.path());
        self.folder.disable_cleanup(is_needed);
    }
}

fn clear_leftovers(parent: &Path) {
    for entry in parent.read_dir().into_iter().flatten().flatten() {
        let is_hidden_folder = entry.file_name().to_string_lossy().starts_with(PREFIX)
            && entry.file_type().is_ok_and(|kind| kind.is_dir());
        if is_hidden_folder {
            clear_if_dead(&entry.path());
        }
    }
}

fn clear_if_dead(folder: &Path) {
    let sign_of_life = File::options().write(true).open(folder.join(SIGN_OF_LIFE));
    let is_dealt_with = match sign_of_life.map(|file| file.try_lock()) {
        Ok(Err(TryLockError::WouldBlock)) => true,
        Ok(Ok(())) => warn_of_stranded_results(folder) || fs::remove_dir_all(folder).is_ok(),
        _ => warn_of_stranded_results(folder),
    };
    if !is_dealt_with && folder.exists() {
        warn_about(
            folder,
            "another run left its unfinished files here; delete it once that run has ended",
        );
    }
}

/// Returns whether there are any.
fn warn_of_stranded_results(folder: &Path) -> bool {
    let earlier = folder.join(EARLIER_RESULTS);
    let has_any = earlier
        .read_dir()
        .is_ok_and(|mut entries| entries.next().is_some());
    if has_any {
        warn_about(
            &earlier,
            "it holds results that a run was replacing when it was stopped; take what you need, and delete the hidden folder",
        );
    }
    has_any
}

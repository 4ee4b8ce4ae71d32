//! Lets one run at a time change a folder.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::Duration;

use anyhow::Result;

use crate::interrupt;

const FILE_NAME: &str = ".untutti-lock";
/// A lock is held for moments. Asking again and again leaves room for Ctrl-C.
const PAUSE: Duration = Duration::from_millis(2);

/// Its file exists only while it is held, or until the next run if the holder is killed.
pub struct FolderLock {
    path: PathBuf,
    file: File,
}

impl FolderLock {
    pub fn take(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        loop {
            let mut options = File::options();
            let file = options
                .write(true)
                .create(true)
                .truncate(false)
                .open(&path)?;
            // A disk that has no locks can still take one run's results.
            let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            if !is_taken && (file.metadata()?.len() == 0 || is_not_empty(&path)) {
                return Ok(Self { path, file });
            }
            interrupt::check()?;
            sleep(PAUSE);
        }
    }
}

/// Only a removed file is given a length, so this one was left so by something else.
fn is_not_empty(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() > 0)
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // Another run may have opened the file already. A length tells it that the file is gone.
        if fs::remove_file(&self.path).is_ok() {
            let _ = self.file.set_len(1);
        }
    }
}

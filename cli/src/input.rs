//! Opens the user's files.

use std::fs::File;
use std::path::Path;

use anyhow::{Result, ensure};

/// Opens a regular file that is not empty. Opening a pipe could wait for ever.
pub fn open_file(path: &Path) -> Result<File> {
    ensure!(
        path.as_os_str() != "-" || path.exists(),
        "standard input cannot be read; name a file"
    );
    let metadata = path.metadata()?;
    ensure!(!metadata.is_dir(), "it is a folder");
    ensure!(metadata.is_file(), "it is a pipe or a device, not a file");
    ensure!(metadata.len() > 0, "it is empty");
    Ok(File::open(path)?)
}

/// How every error about an input begins.
pub fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

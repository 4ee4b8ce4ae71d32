//! Reads a score's file, and writes a MIDI file whole or not at all.

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use untutti_score::LARGEST_FILE_MEGABYTES;

pub fn name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().replace(char::is_control, " ")
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    // Opening a pipe would wait for ever.
    ensure!(fs::metadata(path)?.is_file(), "it is not a file");
    let mut bytes = Vec::new();
    // One byte more than a score may have is enough to have it refused.
    let most_bytes = ((LARGEST_FILE_MEGABYTES as u64) << 20) + 1;
    File::open(path)?.take(most_bytes).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn write(path: &Path, bytes: &[u8], may_replace: bool) -> Result<()> {
    if !may_replace {
        return write_new(path, bytes);
    }
    let draft = path.with_added_extension(format!("{}.part", std::process::id()));
    write_new(&draft, bytes)?;
    fs::rename(&draft, path).inspect_err(|_| drop(fs::remove_file(&draft)))?;
    Ok(())
}

fn write_new(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!("it already exists"),
        file => file?,
    };
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    drop(file);
    written.inspect_err(|_| drop(fs::remove_file(path)))?;
    Ok(())
}

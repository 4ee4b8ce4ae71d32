//! `untutti transcribe`: a recording in, a MIDI file of what the listener hears out.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::stream::Stream;
use crate::arguments::Transcribe;
use crate::midi::encode_notes;
use crate::output::{Staging, cannot_write};
use crate::terminal::{clock, say, warn};
use crate::transcription::Transcription;

pub fn run(arguments: &Transcribe) -> Result<()> {
    let Transcribe { mix, out, .. } = arguments;
    let mut stream = Stream::open(mix, None, arguments.sound.mode, arguments.settings())?;
    ensure!(
        !out.is_dir(),
        "{} is a folder, but --out names the MIDI file to write",
        out.display()
    );
    let name = out
        .file_name()
        .with_context(|| format!("{} is not a file name", out.display()))?;
    let folder = out.parent().filter(|folder| !folder.as_os_str().is_empty());
    let staging = Staging::new(
        folder.unwrap_or(Path::new(".")),
        vec![name.into()],
        &[mix],
        arguments.force,
    )?;
    let mut transcription = Transcription::default();
    let seconds = stream.play(&[], &mut transcription)?;
    let notes = transcription.notes(seconds);
    std::fs::write(staging.path().join(name), encode_notes(&notes)?)
        .with_context(|| cannot_write(out))?;
    staging.commit()?;
    if notes.is_empty() {
        warn(format_args!("no notes were heard in {}", mix.display()));
    }
    say(format_args!(
        "Wrote {} notes from {} of audio to {}",
        notes.len(),
        clock(seconds),
        out.display()
    ));
    Ok(())
}

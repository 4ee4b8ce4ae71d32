//! `untutti transcribe`: a recording in, a MIDI file of what the listener hears out.

use anyhow::Result;

use crate::arguments::Transcribe;
use crate::guidance::Stream;
use crate::midi::encode_notes;
use crate::output::Staging;
use crate::terminal::{clock, say, warn};
use crate::transcription::Transcription;

pub fn run(arguments: &Transcribe) -> Result<()> {
    let Transcribe { mix, out, .. } = arguments;
    let mut stream = Stream::open(mix, None, arguments.sound.mode, false)?;
    stream.engine().set_settings(arguments.settings());
    let mut staging = Staging::new(&[mix], arguments.force);
    let file = staging.file(out, "--out", "the MIDI file")?;
    let mut transcription = Transcription::default();
    let seconds = stream.play(&[], &mut transcription)?;
    let notes = transcription.notes(seconds);
    file.write(&encode_notes(&notes)?)?;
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

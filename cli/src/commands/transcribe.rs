//! `untutti transcribe`: a recording in, a MIDI file of what the listener hears, or of the
//! lines that are found, out.

use anyhow::Result;
use untutti_score::Score;

use crate::arguments::Transcribe;
use crate::audio::AudioReader;
use crate::finding::add_lines;
use crate::fitting::analyse;
use crate::guidance::Stream;
use crate::midi::encode_notes;
use crate::output::Staging;
use crate::terminal::{clock, say, warn};
use crate::transcription::Transcription;

pub fn run(arguments: &Transcribe) -> Result<()> {
    let Transcribe { mix, out, .. } = arguments;
    let lines = arguments.finding.lines();
    let mut stream = Stream::open(mix, None, arguments.sound.mode, false)?;
    stream.engine().set_settings(arguments.settings());
    let mut staging = Staging::new(&[mix], arguments.force);
    let file = staging.file(out, "--out", "the MIDI file")?;
    let (bytes, notes, seconds) = if lines.is_empty() {
        let mut transcription = Transcription::default();
        let seconds = stream.play(&[], &mut transcription)?;
        let notes = transcription.notes(seconds);
        (encode_notes(&notes)?, notes.len(), seconds)
    } else {
        let features = analyse(&mut AudioReader::open_mix(mix)?)?;
        // With the empty track for the tempo.
        let mut score = Score::from_notes(&[]);
        let found = add_lines(&mut score, &lines, (mix, &features), &arguments.settings())?;
        if let Some(tuning_hz) = found.tuning_hz {
            score.mark_lined_up(tuning_hz);
        }
        (score.to_midi()?, found.notes, features.seconds())
    };
    file.write(&bytes)?;
    staging.commit()?;
    if notes == 0 && lines.is_empty() {
        warn(format_args!("no notes were heard in {}", mix.display()));
    }
    say(format_args!(
        "Wrote {notes} notes from {} of audio to {}",
        clock(seconds),
        out.display()
    ));
    Ok(())
}

//! `untutti align`: a recording and its score in, a MIDI file that lines up with the recording out.

use std::slice;

use anyhow::Result;
use untutti_score::{Guide, Warning};

use crate::arguments::Align;
use crate::audio::AudioReader;
use crate::fitting::{analyse, fit, report};
use crate::midi::ScoreFiles;
use crate::output::Staging;
use crate::picture::{Picture, marks_of};
use crate::terminal::{clock, say, warn_about};

pub fn run(arguments: &Align) -> Result<()> {
    let Align {
        mix,
        midi,
        out,
        force,
        ..
    } = arguments;
    let mut reader = AudioReader::open_mix(mix)?;
    let (files, dealing) = (
        ScoreFiles::read(slice::from_ref(midi))?,
        arguments.dealing(),
    );
    // The fitted file keeps all tracks, however they would be dealt into parts.
    let is_of_parts = |warning: &Warning| {
        matches!(
            warning,
            Warning::MergedTracks { .. }
                | Warning::SplitTrack { .. }
                | Warning::CopiedTrack { .. }
                | Warning::TooManyParts { .. }
                | Warning::NoPitchedNotes
        )
    };
    for warning in files
        .guide(&dealing)?
        .warnings
        .iter()
        .filter(|(_, warning)| !is_of_parts(warning))
    {
        files.warn(warning);
    }
    let mut staging = Staging::new(&[mix, midi], *force);
    let fitted_file = staging.file(out, "--out", "the MIDI file")?;
    let picture_file = Picture::stage(arguments.picture.as_deref(), &mut staging)?;
    let features = analyse(&mut reader)?;
    reader
        .take_warnings()
        .iter()
        .for_each(|warning| warn_about(mix, warning));
    let fit = fit(&files, &dealing, mix, &features)?;
    let guide = Guide::new(&fit.score, &dealing)?;
    fitted_file.write(&fit.score.to_midi()?)?;
    if let Some(file) = &picture_file {
        let marks = marks_of(&guide, fit.tuning_hz);
        let picture = Picture {
            features: &features,
            marks: &marks,
            parts: &guide.parts,
            doubtful_seconds: &fit.doubtful_seconds,
        };
        file.write(&picture.to_png()?)?;
    }
    staging.commit()?;
    say(format_args!(
        "Fitted {} notes to {} of audio, in {}",
        guide.notes.len(),
        clock(features.seconds()),
        out.display()
    ));
    report(&fit, &dealing.settings, mix);
    Ok(())
}

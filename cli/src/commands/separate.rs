//! `untutti separate`: a recording and its guides in, the parts and the rest out.

use std::path::{Path, PathBuf};

use anyhow::Result;
use untutti_engine::{MAX_NOTES, Part, Settings};
use untutti_score::{Features, Guide};

use super::split::{Outcome, split};
use super::stream::Stream;
use crate::arguments::Separate;
use crate::audio::AudioReader;
use crate::fitting::{analyse, fit, report};
use crate::midi::ScoreFiles;
use crate::output::{NOTE_LIST_FILE_NAME, StagedNotes, Staging, stem_names};
use crate::picture::{MarkRecorder, Picture};
use crate::terminal::{clock, say, warn, warn_about};

/// Lengths differ much when they differ by both of these. Less is a count-in, or a reverb's tail.
const LENGTH_TOLERANCE_SECONDS: f64 = 3.0;
const LENGTH_TOLERANCE_SHARE: f64 = 0.1;

pub fn run(arguments: &Separate) -> Result<()> {
    let (dealing, sidechain) = (arguments.dealing(), arguments.sidechain.as_deref());
    let mut stream = Stream::open(
        &arguments.mix,
        sidechain,
        arguments.sound.mode,
        dealing.settings,
    )?;
    stream.set_focus_percent(arguments.focus);
    let files = ScoreFiles::read(&arguments.midi)?;
    let mut guide = files.guide(&dealing)?;
    warn_of_guide(arguments, &files, &guide);
    let inputs = [&arguments.mix]
        .into_iter()
        .chain(&arguments.midi)
        .chain(&arguments.sidechain);
    let inputs = Vec::from_iter(inputs.map(PathBuf::as_path));
    let mut staging = Staging::new(&inputs, arguments.force);
    let folder = staging.folder(&arguments.out, "--out", stem_names)?;
    let notes = arguments
        .each_note
        .then(|| StagedNotes::new(&mut staging, &arguments.out))
        .transpose()?;
    let picture_file = Picture::stage(arguments.picture.as_deref(), &mut staging)?;

    let features = match arguments.align || picture_file.is_some() {
        true => analyse(&mut AudioReader::open_mix(&arguments.mix)?)?,
        false => Features::default(),
    };
    let fit = arguments
        .align
        .then(|| fit(&files, &dealing, &arguments.mix, &features))
        .transpose()?;
    if let Some(fit) = &fit {
        guide = Guide::new(&fit.score, &dealing)?;
        stream.set_settings(Settings {
            tuning_hz: fit.tuning_hz,
            ..dealing.settings
        });
    }
    let guide = with_promised_parts(guide, arguments);
    let mut marks = MarkRecorder::default();
    let outcome = split(
        &mut stream,
        &guide,
        &folder,
        arguments.format,
        notes,
        picture_file.is_some().then_some(&mut marks),
    )?;
    if let Some(file) = &picture_file {
        let picture = Picture {
            features: &features,
            marks: &marks.finish(),
            parts: &outcome.parts,
            doubtful_seconds: fit.as_ref().map_or(&[], |fit| &fit.doubtful_seconds),
        };
        file.write(&picture.to_png()?)?;
    }
    staging.commit()?;

    say(format_args!(
        "Separated {} of audio into {}",
        clock(outcome.seconds),
        arguments.out.display()
    ));
    outcome
        .summary
        .table(&outcome.parts, arguments.format)
        .iter()
        .for_each(say);
    if let Some(count) = outcome.note_files {
        say(format_args!(
            "{NOTE_LIST_FILE_NAME} lists the note files ({count})"
        ));
    }
    if let Some(fit) = &fit {
        report(fit, &dealing.settings, &arguments.mix);
    } else if let Some(last) = guide.notes.last() {
        // A file's end may be padded, so a guide counts as too long only by its notes.
        let seconds = outcome
            .seconds
            .min(files.score.end_seconds())
            .max(last.start_seconds);
        let remedy = "check that they line up, or add --align";
        compare_lengths(&files.paths[last.file], seconds, outcome.seconds, remedy);
    }
    if let (Some(path), Some(seconds)) = (sidechain, stream.sidechain_seconds()) {
        compare_lengths(path, seconds, outcome.seconds, "check that they line up");
    }
    warn_of_findings(arguments, &outcome);
    Ok(())
}

/// Adds every part that the other guides promise.
fn with_promised_parts(mut guide: Guide, arguments: &Separate) -> Guide {
    let needs_first = arguments.sidechain.is_some() || guide.parts.is_empty();
    let promised = Part::all().take(arguments.auto.unwrap_or(needs_first.into()).into());
    guide
        .parts
        .extend(promised.map(|part| (part, String::new())));
    guide
}

fn warn_of_guide(arguments: &Separate, files: &ScoreFiles<'_>, guide: &Guide) {
    guide
        .warnings
        .iter()
        .for_each(|warning| files.warn(warning));
    if arguments.sidechain.is_some() && guide.parts.contains_key(&Part::FIRST) {
        let first = guide
            .notes
            .iter()
            .find(|note| note.part == Some(Part::FIRST));
        warn_about(
            &files.paths[first.map_or(0, |note| note.file)],
            "its notes for part 1 are not used, as the sidechain guides that part",
        );
    }
}

fn compare_lengths(guide: &Path, guide_seconds: f64, mix_seconds: f64, remedy: &str) {
    if (guide_seconds - mix_seconds).abs()
        > LENGTH_TOLERANCE_SECONDS.max(LENGTH_TOLERANCE_SHARE * mix_seconds)
    {
        let (guide_length, mix_length) = (clock(guide_seconds), clock(mix_seconds));
        warn_about(
            guide,
            format_args!(
                "it plays until {guide_length}, but the recording until {mix_length}; {remedy}"
            ),
        );
    }
}

fn warn_of_findings(
    arguments: &Separate,
    Outcome {
        summary, clipped, ..
    }: &Outcome,
) {
    for (name, clipping) in clipped {
        warn_about(&arguments.out.join(name), clipping);
    }
    if summary.mix_is_silent() {
        warn_about(&arguments.mix, "it is silent");
    } else if let Some(path) = arguments
        .sidechain
        .as_ref()
        .filter(|_| !summary.heard_sidechain)
    {
        warn_about(path, "no pitch was found in it");
    }
    if summary.notes_mismatch_audio() {
        let remedy = match arguments.align || arguments.midi.is_empty() {
            true => "check them with --picture",
            false => "if they do not line up with it, add --align",
        };
        warn(format_args!(
            "the notes do not seem to match the audio; {remedy}, and see --transpose, --tuning and --guide-delay"
        ));
    }
    if summary.had_too_many_notes {
        warn(format_args!(
            "at times more than {MAX_NOTES} notes sounded, and the faintest went to the rest"
        ));
    }
}

//! `untutti separate`: a recording and its guides in, the parts and the rest out.

use std::path::Path;

use anyhow::Result;
use untutti_engine::{MAX_NOTES, Part};

use super::split::{Outcome, split};
use super::stream::Stream;
use crate::arguments::Separate;
use crate::midi::Score;
use crate::output::{NOTE_LIST_FILE_NAME, Staging, note_paths, stem_paths};
use crate::terminal::{clock, say, warn, warn_about};

/// Lengths differ much when they differ by both of these. Less is a count-in, or a reverb's tail.
const LENGTH_TOLERANCE_SECONDS: f64 = 3.0;
const LENGTH_TOLERANCE_SHARE: f64 = 0.1;

pub fn run(arguments: &Separate) -> Result<()> {
    let (midi, sidechain) = (arguments.midi.as_deref(), arguments.sidechain.as_deref());
    let mut stream = Stream::open(
        &arguments.mix,
        sidechain,
        arguments.sound.mode,
        arguments.settings(),
    )?;
    stream.set_focus_percent(arguments.focus);
    let score = read_score(arguments)?;
    let inputs: Vec<_> = [Some(&*arguments.mix), midi, sidechain]
        .into_iter()
        .flatten()
        .collect();
    let mut claimed = stem_paths();
    if arguments.each_note {
        claimed.extend(note_paths(&arguments.out));
    }
    let staging = Staging::new(&arguments.out, claimed, &inputs, arguments.force)?;
    let outcome = split(
        &mut stream,
        &score,
        &staging,
        arguments.format,
        arguments.each_note,
    )?;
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
    if let (Some(path), Some(last_onset_seconds)) = (midi, score.last_onset_seconds()) {
        // A file's end may be padded, so a guide counts as too long only by its notes.
        compare_lengths(
            path,
            outcome.seconds.clamp(last_onset_seconds, score.end_seconds),
            outcome.seconds,
        );
    }
    if let (Some(path), Some(seconds)) = (sidechain, stream.sidechain_seconds()) {
        compare_lengths(path, seconds, outcome.seconds);
    }
    warn_of_findings(arguments, &outcome);
    Ok(())
}

/// The MIDI file, if any, with every part that the guides promise.
fn read_score(arguments: &Separate) -> Result<Score> {
    let mut score = Score::default();
    if let Some(path) = &arguments.midi {
        score = Score::read(path, &arguments.settings(), arguments.guiding.all_channels)?;
        score
            .warnings
            .iter()
            .for_each(|warning| warn_about(path, warning));
        if arguments.sidechain.is_some() && score.parts.remove(&Part::FIRST).is_some() {
            warn_about(
                path,
                "its notes for part 1 are not used, as the sidechain guides that part",
            );
        }
    }
    let needs_first = arguments.sidechain.is_some() || score.parts.is_empty();
    let promised = Part::all().take(arguments.auto.unwrap_or(needs_first.into()).into());
    score
        .parts
        .extend(promised.map(|part| (part, String::new())));
    Ok(score)
}

fn compare_lengths(guide: &Path, guide_seconds: f64, mix_seconds: f64) {
    if (guide_seconds - mix_seconds).abs()
        > LENGTH_TOLERANCE_SECONDS.max(LENGTH_TOLERANCE_SHARE * mix_seconds)
    {
        let (guide_length, mix_length) = (clock(guide_seconds), clock(mix_seconds));
        warn_about(
            guide,
            format_args!(
                "it plays until {guide_length}, but the recording until {mix_length}; check that they line up"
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
        warn(
            "the notes do not seem to match the audio; check that they line up, and see --transpose, --tuning and --guide-delay",
        );
    }
    if summary.had_too_many_notes {
        warn(format_args!(
            "at times more than {MAX_NOTES} notes sounded, and the faintest went to the rest"
        ));
    }
}

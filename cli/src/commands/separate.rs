//! `untutti separate`: recordings and their guides in, the parts and the rest out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::batch;
use super::split::{Outcome, promised_stems, split};
use crate::arguments::Separate;
use crate::guidance::{self, Guided, Needs, Sources};
use crate::output::{NOTE_LIST_FILE_NAME, StagedNotes, Staging, Stem, StemFiles, stem_names};
use crate::picture::{MarkRecorder, Picture};
use crate::terminal::{clock, say, warn_about};

pub fn run(arguments: &Separate) -> Result<()> {
    let inputs = guidance::inputs(&arguments.mixes, &arguments.guide);
    let picture = arguments.picture.as_deref();
    if let [mix] = &arguments.mixes[..] {
        return separate(arguments, &inputs, mix, &arguments.out, picture);
    }
    batch::run(&arguments.mixes, &arguments.out, &|mix, out| {
        let picture = picture.map(|path| out.join(path.file_name().unwrap_or_default()));
        separate(arguments, &inputs, mix, out, picture.as_deref())
    })
}

fn separate(
    arguments: &Separate,
    inputs: &[PathBuf],
    mix: &Path,
    out: &Path,
    picture: Option<&Path>,
) -> Result<()> {
    let needs = Needs {
        features: picture.is_some(),
        ..Needs::default()
    };
    let sources = Sources::open(mix, &arguments.guide, needs)?;
    let mut staging = Staging::new(inputs, arguments.force);
    // Only a whole set of stems by number stands in for all of an earlier one.
    let is_whole_set = !arguments.names && arguments.only.is_empty();
    let claims = if is_whole_set { stem_names } else { Vec::new };
    let folder = staging.folder(out, "--out", claims)?;
    let notes = arguments
        .each_note
        .then(|| StagedNotes::new(&mut staging, out))
        .transpose()?;
    let picture_file = Picture::stage(picture, &mut staging)?;

    let mut guided = sources.prepare()?;
    let wanted = wanted_files(arguments, &guided)?;
    for name in promised_stems(&guided)
        .iter()
        .filter_map(|stem| wanted.names.get(stem))
    {
        staging.check(&out.join(name))?;
    }
    let mut marks = MarkRecorder::default();
    let recorder = picture_file.is_some().then_some(&mut marks);
    let outcome = split(&mut guided, &folder, wanted, notes, recorder)?;
    if let Some(file) = &picture_file {
        let mut parts = guided.parts().clone();
        for stem in outcome.files.keys() {
            if let &Stem::Part(part) = stem {
                parts.entry(part).or_default();
            }
        }
        let picture = Picture {
            features: &guided.features,
            marks: &marks.finish(),
            parts: &parts,
            doubtful_seconds: guided.fit.as_ref().map_or(&[], |fit| &fit.doubtful_seconds),
        };
        file.write(&picture.to_png()?)?;
    }
    staging.commit()?;
    report(&outcome, &guided, out);
    Ok(())
}

fn wanted_files(arguments: &Separate, guided: &Guided<'_>) -> Result<StemFiles> {
    let mut files = match arguments.names {
        true => StemFiles::new(arguments.format, guided.parts()),
        false => StemFiles::new(arguments.format, &BTreeMap::new()),
    };
    let mut chosen = Vec::new();
    for choice in &arguments.only {
        chosen.extend(choice.stems("--only", guided.parts())?);
    }
    files
        .names
        .retain(|stem, _| chosen.is_empty() || chosen.contains(stem));
    Ok(files)
}

fn report(outcome: &Outcome, guided: &Guided<'_>, out: &Path) {
    let Outcome { played, files, .. } = outcome;
    say(format_args!(
        "Separated {} of audio into {}",
        clock(played.seconds),
        out.display()
    ));
    played
        .summary
        .table(files, guided.parts())
        .iter()
        .for_each(say);
    if let Some(count) = outcome.note_files {
        say(format_args!(
            "{NOTE_LIST_FILE_NAME} lists the note files ({count})"
        ));
    }
    guided.report(played);
    for (name, clipping) in &outcome.clipped {
        warn_about(&out.join(name), clipping);
    }
}

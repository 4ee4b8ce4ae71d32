//! `untutti demo`: writes the demo ensemble as a case folder, separates those files as
//! `untutti separate` would, and measures the result against the true parts.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use untutti_engine::Mode;

use super::split::split;
use super::stream::Stream;
use crate::arguments::Demo;
use crate::audio::Audio;
use crate::case::{Case, sdr_db};
use crate::ensemble::{MUSICIANS, midi_file};
use crate::midi::Score;
use crate::output::{
    FileFormat, GUIDE_FILE_NAME, MIX_FILE_NAME, REFERENCES_FOLDER_NAME, Staging, cannot_write,
    reference_path, stem_paths, write_wav,
};
use crate::terminal::{clock, say};

const FOLDER_NAME: &str = "untutti-demo";
const SAMPLE_RATE_HZ: u32 = 48_000;
const CHANNELS: usize = 2;

pub fn run(arguments: &Demo) -> Result<()> {
    let out = arguments.out.clone().unwrap_or_else(unused_folder);
    let case = Case::demo(SAMPLE_RATE_HZ, CHANNELS)?;
    let mut claimed = stem_paths();
    claimed.extend([MIX_FILE_NAME, GUIDE_FILE_NAME].map(PathBuf::from));
    claimed.extend(
        case.references
            .keys()
            .map(|&part| reference_path(part).into()),
    );
    let staging = Staging::new(&out, claimed, &[], arguments.force)?;
    let folder = staging.path();
    write_case(&case, folder).with_context(|| cannot_write(&out))?;

    let mut stream = Stream::open(
        &folder.join(MIX_FILE_NAME),
        None,
        Mode::default(),
        case.settings,
    )?;
    let score = Score::read(&folder.join(GUIDE_FILE_NAME), &case.settings, false)?;
    let seconds = split(&mut stream, &score, &staging, FileFormat::Wav, false)?.seconds;
    let mut lines = Vec::new();
    for ((&part, truth), musician) in case.references.iter().zip(&MUSICIANS) {
        let file = FileFormat::Wav.part_file_name(part);
        let after_db = sdr_db(truth, &Audio::read(&folder.join(&file))?.channels);
        let before_db = sdr_db(truth, &case.mix.channels);
        lines.push(format!(
            "{file}  {:8}  SDR {after_db:5.1} dB  (the mix scores {before_db:.1} dB)",
            musician.name
        ));
    }
    staging.commit()?;

    say(format_args!(
        "Separated {} of a synthetic quartet into {}",
        clock(seconds),
        out.display()
    ));
    lines.iter().for_each(say);
    say(format_args!(
        "The inputs are {MIX_FILE_NAME} and {GUIDE_FILE_NAME}, and the true parts are in {REFERENCES_FOLDER_NAME}/."
    ));
    Ok(())
}

/// So that the demo can be run again without overwriting anything.
fn unused_folder() -> PathBuf {
    let (mut folder, mut number) = (PathBuf::from(FOLDER_NAME), 1);
    while folder.symlink_metadata().is_ok() {
        number += 1;
        folder = format!("{FOLDER_NAME}-{number}").into();
    }
    folder
}

fn write_case(case: &Case, folder: &Path) -> Result<()> {
    write_wav(
        &folder.join(MIX_FILE_NAME),
        SAMPLE_RATE_HZ,
        &case.mix.channels,
    )?;
    fs::write(folder.join(GUIDE_FILE_NAME), midi_file()?)?;
    fs::create_dir(folder.join(REFERENCES_FOLDER_NAME))?;
    for (&part, channels) in &case.references {
        write_wav(&folder.join(reference_path(part)), SAMPLE_RATE_HZ, channels)?;
    }
    Ok(())
}

//! `untutti demo`: writes a quartet and a band as case folders, separates those files as
//! `untutti separate` would, and measures the results against the true parts.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Parser;

use super::split::split;
use crate::arguments::{Demo, GuideFlags};
use crate::audio::Audio;
use crate::case::{Case, sdr_db};
use crate::ensemble::Performance;
use crate::guidance::{Needs, Sources};
use crate::output::{
    FileFormat, GUIDE_FILE_NAME, MIX_FILE_NAME, REFERENCES_FOLDER_NAME, Staged, Staging, StemFiles,
    stem_names, write_wav,
};
use crate::terminal::{clock, say};

const FOLDER_NAME: &str = "untutti-demo";
const BAND_FOLDER_NAME: &str = "band";
const SAMPLE_RATE_HZ: u32 = 48_000;
const CHANNELS: usize = 2;

pub fn run(arguments: &Demo) -> Result<()> {
    let out = arguments.out.clone().unwrap_or_else(unused_folder);
    let quartet = Performance::quartet(SAMPLE_RATE_HZ, CHANNELS)?;
    let band = Performance::band(SAMPLE_RATE_HZ, CHANNELS)?;
    let mut staging = Staging::new(&[] as &[&Path], arguments.force);
    let band_out = out.join(BAND_FOLDER_NAME);
    let pieces = [
        Piece::prepare("a synthetic quartet", quartet, &out, &mut staging)?,
        Piece::prepare("a synthetic band", band, &band_out, &mut staging)?,
    ];
    let reports: Vec<_> = pieces.iter().map(Piece::separate).collect::<Result<_>>()?;
    staging.commit()?;

    reports.iter().flatten().for_each(say);
    say(
        "The drums have no notes, so they stay in the rest. Real bands and singers often score lower.",
    );
    say(format_args!(
        "In each folder the inputs are {MIX_FILE_NAME} and {GUIDE_FILE_NAME}, and the true parts are in {REFERENCES_FOLDER_NAME}/."
    ));
    Ok(())
}

/// A performance whose files wait to be separated.
struct Piece {
    title: &'static str,
    players: Vec<&'static str>,
    case: Case,
    folder: Staged,
}

impl Piece {
    fn prepare(
        title: &'static str,
        performance: Performance,
        out: &Path,
        staging: &mut Staging,
    ) -> Result<Self> {
        let (players, midi_file) = (performance.players(), performance.midi_file()?);
        let case = performance.into_case()?;
        let folder = staging.folder(out, "--out", || {
            [
                stem_names(),
                vec![MIX_FILE_NAME.into(), GUIDE_FILE_NAME.into()],
            ]
            .concat()
        })?;
        let names = Vec::from_iter(
            case.references
                .keys()
                .map(|&part| FileFormat::Wav.part_file_name(part).into()),
        );
        let references = staging.folder(&out.join(REFERENCES_FOLDER_NAME), "--out", move || {
            names.clone()
        })?;
        write_case(&case, &midi_file, &folder.path, &references.path)
            .with_context(|| folder.cannot_write())?;
        Ok(Self {
            title,
            players,
            case,
            folder,
        })
    }

    /// Returns a heading, and a line for each part.
    fn separate(&self) -> Result<Vec<String>> {
        let (case, folder) = (&self.case, &self.folder.path);
        let mut flags = GuideFlags::try_parse_from(["untutti"])?;
        flags.midi.push(folder.join(GUIDE_FILE_NAME));
        let mix = folder.join(MIX_FILE_NAME);
        let mut guided = Sources::open(&mix, &flags, Needs::default())?.prepare()?;
        let files = StemFiles::new(FileFormat::Wav, &BTreeMap::new());
        let seconds = split(&mut guided, &self.folder, files, None, None)?
            .played
            .seconds;
        let mut lines = vec![format!(
            "Separated {} of {} into {}",
            clock(seconds),
            self.title,
            self.folder.destination.display()
        )];
        for ((&part, truth), player) in case.references.iter().zip(&self.players) {
            let file = FileFormat::Wav.part_file_name(part);
            let after_db = sdr_db(truth, &Audio::read(&folder.join(&file))?.channels);
            let before_db = sdr_db(truth, &case.mix.channels);
            lines.push(format!(
                "{file}  {player:8}  SDR {after_db:5.1} dB  (the mix scores {before_db:.1} dB)"
            ));
        }
        Ok(lines)
    }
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

fn write_case(case: &Case, midi_file: &[u8], folder: &Path, references: &Path) -> Result<()> {
    write_wav(
        &folder.join(MIX_FILE_NAME),
        SAMPLE_RATE_HZ,
        &case.mix.channels,
    )?;
    fs::write(folder.join(GUIDE_FILE_NAME), midi_file)?;
    for (&part, channels) in &case.references {
        write_wav(
            &references.join(FileFormat::Wav.part_file_name(part)),
            SAMPLE_RATE_HZ,
            channels,
        )?;
    }
    Ok(())
}

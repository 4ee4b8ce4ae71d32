//! The flags of `untutti remix`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use untutti_engine::{Mix, Pan};

use super::parts::{parse_pan, split};
use super::values::one_of;
use super::{Choice, FILE_FORMATS, GuideFlags, WrongFlags};
use crate::output::FileFormat;

#[derive(Args)]
pub struct Remix {
    /// The recording, in any format that `separate` reads
    pub mix: PathBuf,
    /// The file to write, as .wav or .flac
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// A part's gain, up to +12 dB, such as bass=+3; -inf mutes it. May be repeated
    #[arg(long, value_name = "PART|rest=DB", value_parser = parse_gain)]
    pub gain: Vec<(Choice, f32)>,
    /// Move a part towards a side, from L100 through C to R100. May be repeated
    #[arg(long, value_name = "PART|rest=WHERE", value_parser = parse_pan)]
    pub pan: Vec<(Choice, Pan)>,
    /// wav is 32-bit float, flac is 24-bit, and 16 bits are dithered [default: by the name of --out]
    #[arg(long, value_parser = one_of(FILE_FORMATS))]
    format: Option<FileFormat>,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub guide: GuideFlags,
}

impl Remix {
    /// A file's name must not promise another format than it has.
    pub fn file_format(&self) -> Result<FileFormat> {
        let is_named = |format: &FileFormat| {
            let extension = self.out.extension();
            extension.is_some_and(|it| it.eq_ignore_ascii_case(format.extension()))
        };
        let allowed = self
            .format
            .as_ref()
            .map_or(&FileFormat::EACH_EXTENSION[..], std::slice::from_ref);
        match allowed.iter().copied().find(is_named) {
            Some(format) => Ok(format),
            None => bail!(WrongFlags(format!(
                "--out {} must end in .{}",
                self.out.display(),
                Vec::from_iter(allowed.iter().map(|it| it.extension())).join(" or .")
            ))),
        }
    }
}

fn parse_gain(text: &str) -> Result<(Choice, f32), String> {
    let (part, value) = split(text, "2=-6")?;
    let (silent_db, highest_db) = Mix::GAIN_DB.into_inner();
    match value
        .to_lowercase()
        .trim_end_matches("db")
        .trim()
        .parse::<f32>()
    {
        Ok(gain_db) if gain_db <= highest_db => Ok((part, gain_db.max(silent_db))),
        _ => Err(format!(
            "a gain is a number of dB up to +{highest_db}, or -inf"
        )),
    }
}

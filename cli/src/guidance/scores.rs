//! Which score files guide a mix.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use untutti_engine::PartsBy;
use untutti_score::SCORE_EXTENSIONS;

use crate::arguments::{GuideFlags, WrongFlags};
use crate::terminal::say;

/// Those that the flags name or, without any guide flag, the one of the mix's name.
pub fn choose(mix: &Path, flags: &GuideFlags) -> Result<Vec<PathBuf>> {
    if !flags.finding.lines().is_empty() && flags.settings().parts_by != PartsBy::Channel {
        bail!(WrongFlags(
            "--find needs --parts-by channel or track".into()
        ));
    }
    if flags.has_guide() {
        if let Some(flag) = flags.flag_for_a_score().filter(|_| flags.midi.is_empty()) {
            bail!(WrongFlags(format!("{flag} needs --midi <FILE>")));
        }
        return Ok(flags.midi.clone());
    }
    let Some(score) = beside(mix) else {
        bail!(WrongFlags(format!(
            "{} has no score of its name beside it; give a guide: --midi <FILE>|--sidechain <FILE>|--auto <N>|--find <voice|bass>",
            mix.display()
        )));
    };
    say(format_args!(
        "The score of {} is {}",
        mix.display(),
        score.display()
    ));
    Ok(vec![score])
}

/// The first kind that is there wins: a MIDI file beside a score has most likely been fitted from it.
fn beside(mix: &Path) -> Option<PathBuf> {
    let in_both_cases = |&extension: &&str| [extension.to_owned(), extension.to_uppercase()];
    let extensions = SCORE_EXTENSIONS.iter().flat_map(in_both_cases);
    extensions
        .map(|extension| mix.with_extension(extension))
        .find(|score| score != mix && score.is_file())
}

/// Every file that is read for these mixes, and so may not be overwritten.
pub fn inputs(mixes: &[PathBuf], flags: &GuideFlags) -> Vec<PathBuf> {
    let named = mixes.iter().chain(&flags.midi).chain(&flags.sidechain);
    let unguided = mixes.iter().filter(|_| !flags.has_guide());
    named
        .chain(&flags.profile)
        .cloned()
        .chain(unguided.filter_map(|mix| beside(mix)))
        .collect()
}

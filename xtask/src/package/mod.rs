//! Builds the plugin's bundles, and gets them to where people use them.

mod dist;
mod install;
mod notices;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::MetadataCommand;

pub use dist::dist;
pub use install::install;

const PLUGIN_PACKAGE: &str = "untutti-plugin";
const VST3_BUNDLE: &str = "Untutti.vst3";
const CLAP_BUNDLE: &str = "Untutti.clap";

#[derive(clap::Args, Default)]
pub struct Arguments {
    /// Build without optimisation, and abort on any allocation while processing
    #[arg(long)]
    debug: bool,
    // People who know the framework type `bundle untutti-plugin --release`.
    #[arg(hide = true, value_parser = [PLUGIN_PACKAGE])]
    package: Option<String>,
    #[arg(long, hide = true, conflicts_with = "debug")]
    release: bool,
}

/// Returns the folder that holds both bundles.
pub fn bundle(arguments: &Arguments) -> Result<PathBuf> {
    let target = enter_workspace()?;
    let profile = if arguments.debug { "dev" } else { "release" };
    build(PLUGIN_PACKAGE, profile)?;
    let release = (!arguments.debug).then(|| "--release".to_owned());
    nice_plug_xtask::bundle(&target, PLUGIN_PACKAGE, release.as_slice(), false)?;
    Ok(target.join("bundled"))
}

fn build(package: &str, profile: &str) -> Result<()> {
    nice_plug_xtask::build(&[package.to_owned()], &[format!("--profile={profile}")])
}

/// The bundler looks for its configuration in the current folder. Returns the target folder.
fn enter_workspace() -> Result<PathBuf> {
    let metadata = MetadataCommand::new().no_deps().exec()?;
    std::env::set_current_dir(&metadata.workspace_root)?;
    Ok(metadata.target_directory.into())
}

/// Copies a file, or a folder with all that is in it.
fn copy(from: &Path, to: &Path) -> Result<()> {
    let failure = || format!("could not copy {} to {}", from.display(), to.display());
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).with_context(failure);
    }
    fs::create_dir(to).with_context(failure)?;
    for entry in fs::read_dir(from).with_context(failure)? {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

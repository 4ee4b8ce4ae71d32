//! Builds the plugin's bundles, and gets them to where people use them.

mod dist;
mod install;
mod macos;
mod notices;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

pub use dist::dist;
pub use install::install;

const IS_MACOS: bool = cfg!(target_os = "macos");
const PLUGIN_PACKAGE: &str = "untutti-plugin";
const VST3_BUNDLE: &str = "Untutti.vst3";
const CLAP_BUNDLE: &str = "Untutti.clap";

#[derive(clap::Args, Default)]
pub struct Arguments {
    /// Build without optimisation, and abort on any allocation while processing
    #[arg(long)]
    debug: bool,
    /// On macOS, build for both Apple silicon and Intel
    #[arg(long, conflicts_with = "debug")]
    universal: bool,
    // People who know the framework type `bundle untutti-plugin --release`.
    #[arg(hide = true, value_parser = [PLUGIN_PACKAGE])]
    package: Option<String>,
    #[arg(long, hide = true, conflicts_with = "debug")]
    release: bool,
}

impl Arguments {
    /// What to build for. None at all is this machine.
    fn targets(&self) -> &'static [&'static str] {
        if self.universal { &macos::TARGETS } else { &[] }
    }
}

/// Returns the folder that holds both bundles.
pub fn bundle(arguments: &Arguments) -> Result<PathBuf> {
    ensure!(
        IS_MACOS || !arguments.universal,
        "--universal is only for macOS"
    );
    let target = enter_workspace()?;
    build(PLUGIN_PACKAGE, arguments)?;
    let release = (!arguments.debug).then(|| "--release".to_owned());
    nice_plug_xtask::bundle(
        &target,
        PLUGIN_PACKAGE,
        release.as_slice(),
        arguments.universal,
    )?;
    let bundled = target.join("bundled");
    if IS_MACOS {
        macos::finish(&bundled.join(VST3_BUNDLE))?;
        macos::finish(&bundled.join(CLAP_BUNDLE))?;
    }
    Ok(bundled)
}

fn build(package: &str, arguments: &Arguments) -> Result<()> {
    let profile = if arguments.debug { "dev" } else { "release" };
    let mut flags = vec![format!("--profile={profile}")];
    flags.extend(target_flags(arguments.targets()));
    nice_plug_xtask::build(&[package.to_owned()], &flags)
}

fn target_flags(targets: &[&str]) -> impl Iterator<Item = String> {
    targets.iter().map(|target| format!("--target={target}"))
}

/// Returns what the program printed.
fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .with_context(|| format!("could not run {program}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        complaint.trim()
    );
    Ok(String::from_utf8(output.stdout)?)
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

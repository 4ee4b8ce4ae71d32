//! Puts both bundles in the user's own plugin folders, which needs no administrator.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Arguments, CLAP_BUNDLE, VST3_BUNDLE, bundle, copy};

pub fn install(arguments: &Arguments) -> Result<()> {
    let (vst3_folder, clap_folder) = plugin_folders()?;
    let bundled = bundle(arguments)?;
    for (name, folder) in [(VST3_BUNDLE, vst3_folder), (CLAP_BUNDLE, clap_folder)] {
        replace(&bundled, name, &folder)
            .with_context(|| format!("could not install {name} in {}", folder.display()))?;
        println!("Installed {}", folder.join(name).display());
    }
    Ok(())
}

/// Where the VST3 and the CLAP specification tell hosts to look.
fn plugin_folders() -> Result<(PathBuf, PathBuf)> {
    let home = || std::env::home_dir().context("the home folder is not known");
    let parent = if cfg!(windows) {
        let local = std::env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?;
        Path::new(&local).join("Programs").join("Common")
    } else if cfg!(target_os = "macos") {
        home()?.join("Library/Audio/Plug-Ins")
    } else {
        return Ok((home()?.join(".vst3"), home()?.join(".clap")));
    };
    Ok((parent.join("VST3"), parent.join("CLAP")))
}

/// Renames a finished copy into place. Writing over a library crashes a host that has it loaded,
/// and a copy that fails must leave the old version.
fn replace(from: &Path, name: &str, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    let staging = tempfile::tempdir_in(folder)?;
    let (new, old) = (staging.path().join("new"), staging.path().join("old"));
    let installed = folder.join(name);
    copy(&from.join(name), &new)?;
    if installed.symlink_metadata().is_ok() {
        fs::rename(&installed, &old).context("is it open in a DAW?")?;
    }
    fs::rename(&new, &installed).inspect_err(|_| drop(fs::rename(&old, &installed)))?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_bundle_is_replaced_whole_and_only_by_a_complete_one() -> Result<()> {
        let (built, folder) = (tempfile::tempdir()?, tempfile::tempdir()?);
        let (built, folder) = (built.path(), folder.path());
        let installed = folder.join(VST3_BUNDLE);
        fs::create_dir(&installed)?;
        fs::write(installed.join("stale"), "old")?;

        assert!(replace(built, VST3_BUNDLE, folder).is_err());
        assert!(installed.join("stale").exists());

        fs::create_dir_all(built.join(VST3_BUNDLE).join("Contents"))?;
        fs::write(built.join(VST3_BUNDLE).join("Contents/library"), "new")?;
        replace(built, VST3_BUNDLE, folder)?;
        assert_eq!(fs::read(installed.join("Contents/library"))?, b"new");
        assert!(!installed.join("stale").exists());
        assert_eq!(fs::read_dir(folder)?.count(), 1);
        Ok(())
    }
}

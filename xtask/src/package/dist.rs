//! Makes the archive that people download: the bundles, the command, the manual and the licences.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::{
    Arguments, CLAP_BUNDLE, IS_MACOS, PLUGIN_PACKAGE, VST3_BUNDLE, build, bundle, copy,
    enter_workspace, macos, notices, run,
};

const COMMAND_PACKAGE: &str = "untutti";
const DOCUMENTS: [&str; 4] = ["README.md", "docs", "LICENSE-APACHE", "LICENSE-MIT"];

pub fn dist() -> Result<()> {
    let arguments = &Arguments {
        universal: IS_MACOS,
        ..Arguments::default()
    };
    let (target, bundled) = (enter_workspace()?, bundle(arguments)?);
    build(COMMAND_PACKAGE, arguments)?;
    let command = format!("{COMMAND_PACKAGE}{EXE_SUFFIX}");

    let processor = if IS_MACOS { "universal" } else { ARCH };
    let name = format!("untutti-{}-{OS}-{processor}", env!("CARGO_PKG_VERSION"));
    let staging = tempfile::tempdir_in(&target)?;
    let folder = staging.path().join(&name);
    fs::create_dir(&folder)?;
    if IS_MACOS {
        macos::join(&target, &command, &folder.join(&command))?;
    } else {
        copy(
            &target.join("release").join(&command),
            &folder.join(command),
        )?;
    }
    for bundle in [VST3_BUNDLE, CLAP_BUNDLE] {
        copy(&bundled.join(bundle), &folder.join(bundle))?;
    }
    for document in DOCUMENTS {
        copy(Path::new(document), &folder.join(document))?;
    }
    let notices = notices::collect(&[COMMAND_PACKAGE, PLUGIN_PACKAGE], arguments.targets())?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), notices)?;

    let archive = pack(staging.path(), &name)?;
    let finished = target.join("dist").join(&archive);
    fs::create_dir_all(target.join("dist"))?;
    fs::rename(staging.path().join(archive), &finished)?;
    println!("Wrote {}", finished.display());
    Ok(())
}

/// Packs the folder `name` within `parent` with the system's `tar`, and returns the archive's name.
fn pack(parent: &Path, name: &str) -> Result<String> {
    let (tar, archive) = match std::env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        // Git's `tar` may come first on the path, and cannot write a zip.
        Some(root) => (
            Path::new(&root).join("System32/tar.exe"),
            format!("{name}.zip"),
        ),
        None => ("tar".into(), format!("{name}.tar.gz")),
    };
    run(Command::new(tar)
        .args(["-a", "-c", "-f", &archive, name])
        .current_dir(parent))?;
    Ok(archive)
}

//! What macOS needs beyond the bundler's work: binaries for both kinds of Mac, bundles that say
//! they are Untutti's, and signatures that hold.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::run;

/// Rust's names for Apple silicon and Intel.
pub const TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
/// The plugin's CLAP ID. Each bundle adds its format, as no two may share an identifier.
const IDENTIFIER: &str = "untutti.untutti";

/// Joins the release binaries called `name` into one for both kinds of Mac, and signs it.
pub fn join(target_folder: &Path, name: &str, joined: &Path) -> Result<()> {
    let halves = TARGETS.map(|target| target_folder.join(target).join("release").join(name));
    run(Command::new("lipo")
        .arg("-create")
        .args(halves)
        .arg("-output")
        .arg(joined))?;
    sign(joined)
}

/// The bundler writes its own identifier and version, and carries on if it cannot sign.
pub fn finish(bundle: &Path) -> Result<()> {
    identify(bundle)?;
    sign(bundle)
}

fn identify(bundle: &Path) -> Result<()> {
    let file_name = bundle.file_name().unwrap_or_default().to_string_lossy();
    let (name, format) = file_name
        .split_once('.')
        .context("the bundle has no extension")?;
    let version = env!("CARGO_PKG_VERSION");
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &format!("{IDENTIFIER}.{format}")),
        ("CFBundleName", name),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
    ]
    .map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n"))
    .concat();
    let list = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <plist version=\"1.0\"><dict>\n{entries}</dict></plist>\n"
    );
    let path = bundle.join("Contents/Info.plist");
    fs::write(&path, list).with_context(|| format!("could not write {}", path.display()))
}

/// Signs with no identity, which is all that Apple silicon needs to load the code.
fn sign(path: &Path) -> Result<()> {
    run(Command::new("codesign")
        .args(["--force", "--sign", "-"])
        .arg(path))?;
    run(Command::new("codesign")
        .args(["--verify", "--strict"])
        .arg(path))
    .map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundle_gets_our_identifier_and_version_and_must_then_be_signed() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let bundle = folder.path().join("Untutti.clap");
        fs::create_dir_all(bundle.join("Contents"))?;
        // There is no codesign here, or no binary in the bundle for it to sign.
        let failure = finish(&bundle).unwrap_err().to_string();
        assert!(failure.contains("codesign"), "{failure}");
        let list = fs::read_to_string(bundle.join("Contents/Info.plist"))?;
        for value in ["Untutti", "untutti.untutti.clap", env!("CARGO_PKG_VERSION")] {
            assert!(
                list.contains(&format!("<string>{value}</string>")),
                "{list}"
            );
        }
        Ok(())
    }
}

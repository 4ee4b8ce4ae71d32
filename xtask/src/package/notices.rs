//! The licences of the crates and fonts that are compiled in, which must travel with the binaries.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use cargo_metadata::MetadataCommand;

const LICENCE_PREFIXES: [&str; 4] = ["license", "licence", "copying", "notice"];

/// A list of the crates within `packages`, and then each distinct licence text once.
pub fn collect(packages: &[&str]) -> Result<String> {
    let used = compiled_crates(packages)?;
    let mut notices =
        String::from("Untutti contains these crates. Their source is on crates.io.\n\n");
    let mut users_by_text = BTreeMap::<String, Vec<String>>::new();
    for package in MetadataCommand::new().exec()?.packages {
        let label = format!("{} v{}", package.name, package.version);
        let is_used = used
            .lines()
            .any(|line| line.split(" (").next() == Some(&label));
        let Some(folder) = package.manifest_path.parent() else {
            continue;
        };
        if is_used && package.source.is_some() {
            writeln!(
                notices,
                "{label}: {}",
                package.license.as_deref().unwrap_or("see below")
            )?;
            for text in licence_texts(folder.as_std_path()) {
                users_by_text.entry(text).or_default().push(label.clone());
            }
        }
    }
    for (text, users) in users_by_text {
        writeln!(notices, "\n==== {}\n\n{text}", users.join(", "))?;
    }
    Ok(notices)
}

/// One on each line.
fn compiled_crates(packages: &[&str]) -> Result<String> {
    let output = Command::new(env!("CARGO"))
        .args(["tree", "--edges=normal,no-proc-macro", "--prefix=none"])
        .args(
            packages
                .iter()
                .map(|package| format!("--package={package}")),
        )
        .output()?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// Fonts keep their licences beside them, as text files of any name.
fn licence_texts(folder: &Path) -> impl Iterator<Item = String> {
    let files = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let own = files(folder).filter(|file| {
        let name = file.file_name().to_string_lossy().to_lowercase();
        LICENCE_PREFIXES
            .iter()
            .any(|prefix| name.starts_with(prefix))
    });
    let fonts = files(&folder.join("fonts")).filter(|file| {
        file.path()
            .extension()
            .is_some_and(|extension| extension == "txt")
    });
    let texts: Vec<_> = own
        .chain(fonts)
        .map(|file| fs::read_to_string(file.path()))
        .collect();
    texts.into_iter().flatten()
}

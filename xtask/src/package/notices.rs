//! The licences of the crates and fonts that are compiled in, which must travel with the binaries.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use super::{run, target_flags};

const LICENCE_PREFIXES: [&str; 4] = ["license", "licence", "copying", "notice"];
/// The standard library is in every binary, and is no package. Its name, licence and authors.
const STANDARD_LIBRARY: [&str; 3] = [
    "The Rust standard library",
    "MIT OR Apache-2.0",
    "The Rust Project Contributors",
];

/// A list of the crates within `packages`, and then each distinct licence text once.
pub fn collect(packages: &[&str], targets: &[&str]) -> Result<String> {
    let used = compiled_crates(packages, targets)?;
    let mut notices =
        String::from("Untutti contains these crates. Their source is on crates.io.\n\n");
    let mut users_by_text = BTreeMap::<String, Vec<String>>::new();
    let mut add = |label: &str, licence: &str, texts: Vec<String>| {
        for text in texts {
            users_by_text.entry(text).or_default().push(label.into());
        }
        writeln!(notices, "{label}: {licence}")
    };
    let [name, licence, authors] = STANDARD_LIBRARY;
    add(name, licence, standard_texts(licence, authors)?)?;
    for package in MetadataCommand::new().exec()?.packages {
        let label = format!("{} v{}", package.name, package.version);
        let is_used = used
            .lines()
            .any(|line| line.split(" (").next() == Some(&label));
        if is_used && package.source.is_some() {
            let texts = licence_texts(&package)
                .with_context(|| format!("there is no licence text for {label}"))?;
            add(
                &label,
                package.license.as_deref().unwrap_or("see below"),
                texts,
            )?;
        }
    }
    for (text, users) in users_by_text {
        writeln!(notices, "\n==== {}\n\n{text}", users.join(", "))?;
    }
    Ok(notices)
}

/// One on each line.
fn compiled_crates(packages: &[&str], targets: &[&str]) -> Result<String> {
    run(Command::new(env!("CARGO"))
        .args(["tree", "--edges=normal,no-proc-macro", "--prefix=none"])
        .args(packages.iter().map(|name| format!("--package={name}")))
        .args(target_flags(targets)))
}

/// A crate's own licence files, or if it ships none, the standard texts of those that it names.
/// Fonts keep their licences beside them, as text files of any name.
fn licence_texts(package: &Package) -> Result<Vec<String>> {
    let folder = package.manifest_path.parent().context("it has no folder")?;
    let is_licence = |name: &str| {
        LICENCE_PREFIXES
            .iter()
            .any(|prefix| name.starts_with(prefix))
    };
    let mut texts = read_files(folder.as_std_path(), is_licence);
    if texts.is_empty() {
        let authors = match &package.authors[..] {
            [] => format!("The authors of {}", package.name),
            authors => authors.join(", "),
        };
        texts = standard_texts(
            package.license.as_deref().context("it names none")?,
            &authors,
        )?;
    }
    texts.extend(read_files(folder.join("fonts").as_std_path(), |name| {
        name.ends_with(".txt")
    }));
    Ok(texts)
}

/// `is_wanted` is given names in lower case.
fn read_files(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let wanted = files.filter(|file| is_wanted(&file.file_name().to_string_lossy().to_lowercase()));
    wanted
        .flat_map(|file| fs::read_to_string(file.path()))
        .collect()
}

/// The text of each licence in an SPDX expression, with `authors` in any blank for their name.
fn standard_texts(expression: &str, authors: &str) -> Result<Vec<String>> {
    let expression = spdx::Expression::parse_mode(expression, spdx::ParseMode::LAX)?;
    let fill_in = |line: &str| match line.starts_with("Copyright") && line.contains("<year>") {
        true => format!("Copyright (c) {authors}\n"),
        false => format!("{line}\n"),
    };
    let text = |required: &spdx::expression::ExpressionReq| {
        let licence = &required.req.license;
        let text = licence.id().map_or("", spdx::LicenseId::text);
        ensure!(!text.is_empty(), "{licence} is not a standard licence");
        Ok(text.lines().map(fill_in).collect())
    };
    expression.requirements().map(text).collect()
}

#[cfg(test)]
mod tests {
    use super::super::{PLUGIN_PACKAGE, macos};
    use super::*;

    #[test]
    fn every_crate_for_every_system_has_a_licence_text() -> Result<()> {
        let others = ["x86_64-unknown-linux-gnu", "x86_64-pc-windows-msvc"];
        let notices = collect(
            &["untutti", PLUGIN_PACKAGE],
            &[macos::TARGETS, others].concat(),
        )?;
        let mut sections = notices.split("\n==== ");
        let crates = sections.next().unwrap().lines().skip(2);
        let sections: Vec<_> = sections.filter_map(|it| it.split_once('\n')).collect();
        let text_for = |label: &str| {
            let has_it = |users: &str| users.split(", ").any(|user| user.starts_with(label));
            sections.iter().find(|it| has_it(it.0)).map(|it| it.1)
        };
        for (label, _) in crates.filter_map(|line| line.split_once(": ")) {
            assert!(text_for(label).is_some(), "{label}");
        }
        let framework = text_for("nice-plug v").unwrap();
        assert!(framework.contains("ISC License") && framework.contains("Copyright (c) "));
        assert!(!framework.contains("<year>"));
        Ok(())
    }

    #[test]
    fn a_licence_with_no_standard_text_is_an_error() {
        assert!(standard_texts("LicenseRef-Own", "").is_err());
    }
}

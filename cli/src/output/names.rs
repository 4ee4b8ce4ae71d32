//! Makes file names of other people's text: safe on every system, and no two alike.

use std::collections::HashSet;

use crate::terminal::steers_terminal;

/// File systems take 255 bytes. This leaves room for a number and an extension, also when macOS
/// takes the accents apart.
const LONGEST_BYTES: usize = 100;
/// What separates paths, or means something else to Windows.
const FORBIDDEN: &str = r#"/\:*?"<>|"#;
/// Windows takes these for devices, with any extension. The last two come with a digit.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "conin$", "conout$"];
const NUMBERED_DEVICES: [&str; 2] = ["com", "lpt"];

/// A name for each of `wishes`, which are a text, and what to take if nothing is left of it. Of
/// those that are alike, also in another case, the first keeps its name and the others are numbered.
pub fn distinct_names(wishes: &[(&str, String)]) -> Vec<String> {
    let safe = |(text, fallback): &(&str, String)| safe_name(text).unwrap_or(fallback.clone());
    let mut names = Vec::from_iter(wishes.iter().map(safe));
    let mut taken = HashSet::new();
    let mut take = |name: &str| taken.insert(name.to_lowercase());
    let repeated = Vec::from_iter(names.iter_mut().filter(|name| !take(name)));
    for name in repeated {
        let mut numbered = (2..).map(|number| format!("{name}-{number}"));
        *name = numbered.find(|name| take(name)).unwrap_or_default();
    }
    names
}

fn safe_name(text: &str) -> Option<String> {
    let is_unsafe = |character| FORBIDDEN.contains(character) || steers_terminal(character);
    let name = text.replace(is_unsafe, "_");
    // A first dot would hide the file, and a first dash make a flag of it. Windows drops a last dot.
    let name =
        name.trim_start_matches(|first: char| ".-_".contains(first) || first.is_whitespace());
    let name = &name[..name.floor_char_boundary(LONGEST_BYTES)];
    let name = name.trim_end_matches(|last: char| last == '.' || last.is_whitespace());
    let prefix = if is_device(name) { "_" } else { "" };
    (!name.is_empty()).then(|| format!("{prefix}{name}"))
}

fn is_device(name: &str) -> bool {
    let first = name
        .split('.')
        .next()
        .unwrap_or(name)
        .trim_end()
        .to_lowercase();
    let unnumbered = first.strip_suffix(char::is_numeric);
    DEVICES.contains(&&*first) || unnumbered.is_some_and(|name| NUMBERED_DEVICES.contains(&name))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(texts: &[&str]) -> Vec<String> {
        distinct_names(&Vec::from_iter(
            texts.iter().map(|&text| (text, "none".into())),
        ))
    }

    #[test]
    fn names_are_safe_on_every_system() {
        let long = "語".repeat(200);
        for (text, name) in [
            ("Flûte 1 (solo)", "Flûte 1 (solo)"),
            ("../Cello", "Cello"),
            ("C:\\a/b?", "C__a_b_"),
            ("a\x1b[2J\u{202e}", "a_[2J_"),
            ("--force", "force"),
            ("Vln. ", "Vln"),
            ("..", "none"),
            ("AUX", "_AUX"),
            ("com1 .x", "_com1 .x"),
            ("Conga", "Conga"),
            (&long, &long[..99]),
        ] {
            assert_eq!(names(&[text]), [name]);
        }
    }

    #[test]
    fn no_two_are_alike_and_none_takes_anothers_name() {
        assert_eq!(
            names(&["Alto", "ALTO", "alto-2", "a/b", "a:b"]),
            ["Alto", "ALTO-3", "alto-2", "a_b", "a_b-2"]
        );
    }
}

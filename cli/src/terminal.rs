//! Everything that is shown to the user. File and track names pass through here, so this is where
//! they are kept from steering the terminal.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// `text` with control characters and changes of writing direction spelled out.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// One line of results. A closed pipe is no reason to fail once the files are written.
pub fn say(line: impl Display) {
    let _ = writeln!(std::io::stdout(), "{}", printable(&line.to_string()));
}

/// One line on the error stream.
pub fn complain(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string()));
}

pub fn warn(message: impl Display) {
    complain(format_args!("warning: {message}"));
}

pub fn warn_about(file: &Path, message: impl Display) {
    warn(format_args!("{}: {message}", file.display()));
}

/// Draws only if the error stream is a terminal, and clears itself when dropped.
pub fn progress_bar(samples: Option<u64>) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    let bar = match (samples, style) {
        (Some(samples), Ok(style)) => ProgressBar::new(samples).with_style(style),
        _ => ProgressBar::new_spinner(),
    };
    bar.with_finish(ProgressFinish::AndClear)
}

/// As minutes and seconds: `3:07.5`.
pub fn clock(seconds: f64) -> String {
    let tenths = (seconds * 10.0).round() as u64;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}

/// With middle C, key 60, as `C4`.
pub fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = [
        "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B",
    ];
    format!(
        "{}{}",
        NAMES[usize::from(key % 12)],
        i32::from(key / 12) - 1
    )
}

//! Everything that is shown to the user. File and track names pass through here, so this is where
//! they are kept from steering the terminal.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

/// Whether it is a control character, or changes the direction of writing.
pub fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with control characters and changes of writing direction spelled out.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if steers_terminal(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

enum Line {
    Result(String),
    Complaint(String),
}

impl Line {
    /// A closed pipe is no reason to fail once the files are written.
    fn print(&self) {
        let _ = match self {
            Self::Result(text) => writeln!(std::io::stdout(), "{}", printable(text)),
            Self::Complaint(text) => writeln!(std::io::stderr(), "{}", printable(text)),
        };
    }

    fn show(self) {
        JOB.with_borrow_mut(|job| match job {
            Some(job) => job.lines.push(self),
            None => self.print(),
        });
    }
}

/// One of several that run at once. Its lines wait for its end, so that they stay together.
struct Job {
    name: String,
    bars: MultiProgress,
    lines: Vec<Line>,
}

thread_local! {
    static JOB: RefCell<Option<Job>> = const { RefCell::new(None) };
}

/// The progress of jobs on several threads: how many are done, and a bar for each that is at work.
pub struct SharedDisplay {
    bars: MultiProgress,
    count: ProgressBar,
}

impl SharedDisplay {
    pub fn new(jobs: usize) -> Self {
        let bars = MultiProgress::new();
        let count = bars.add(bar(Some(jobs as u64), "{pos} of {len} done"));
        count.tick();
        Self { bars, count }
    }

    /// Takes in all that `work` shows from this thread.
    pub fn show_job(&self, name: &str, work: impl FnOnce()) {
        JOB.set(Some(Job {
            name: printable(name),
            bars: self.bars.clone(),
            lines: Vec::new(),
        }));
        work();
        let lines = JOB.take().map_or_else(Vec::new, |job| job.lines);
        self.bars.suspend(|| lines.iter().for_each(Line::print));
        self.count.inc(1);
    }
}

/// One line of results.
pub fn say(line: impl Display) {
    Line::Result(line.to_string()).show();
}

/// One line on the error stream.
pub fn complain(line: impl Display) {
    Line::Complaint(line.to_string()).show();
}

pub fn warn(message: impl Display) {
    complain(format_args!("warning: {message}"));
}

pub fn warn_about(file: &Path, message: impl Display) {
    warn(format_args!("{}: {message}", file.display()));
}

/// Draws only if the error stream is a terminal, and clears itself when dropped.
pub fn progress_bar(samples: Option<u64>) -> ProgressBar {
    const PROGRESS: &str = "{wide_bar} {percent:>3}%, {eta} left";
    JOB.with_borrow(|job| match job {
        Some(job) => {
            let bar = job
                .bars
                .add(bar(samples, &format!("{{prefix:24!}} {PROGRESS}")));
            bar.with_prefix(job.name.clone())
        }
        None => bar(samples, PROGRESS),
    })
}

fn bar(length: Option<u64>, template: &str) -> ProgressBar {
    let bar = match (length, ProgressStyle::with_template(template)) {
        (Some(length), Ok(style)) => ProgressBar::new(length).with_style(style),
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

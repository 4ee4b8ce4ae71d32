//! Fits a score to a recording on the terminal: with a progress bar, and a report of what was found.

use std::ops::{ControlFlow, Range};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use untutti_engine::{SAMPLE_RATES_HZ, Settings};
use untutti_score::{Analyser, Dealing, Features, Fit, FitError, align};

use crate::audio::AudioReader;
use crate::interrupt;
use crate::midi::ScoreFiles;
use crate::terminal::{clock, progress_bar, say, warn_about};

const PROGRESS_STEPS: u64 = 1_000;
/// So many times go on one line. The picture shows them all.
const MOST_LISTED: usize = 12;
/// The engine follows a recording that is off by less than this without being told.
const NOTABLE_TUNING_HZ: f32 = 1.0;

/// Reads the whole recording.
pub fn analyse(mix: &mut AudioReader) -> Result<Features> {
    let format = mix.format;
    ensure!(
        SAMPLE_RATES_HZ.contains(&format.sample_rate_hz),
        "cannot use {}: its sample rate, {} Hz, is not between {} and {} Hz",
        mix.path.display(),
        format.sample_rate_hz,
        SAMPLE_RATES_HZ.start(),
        SAMPLE_RATES_HZ.end()
    );
    let progress = progress_bar(format.samples);
    let mut features = Features::default();
    let mut analyser = Analyser::new(format.sample_rate_hz, format.channels, 0);
    while let Some(piece) = mix.next_piece()? {
        interrupt::check()?;
        analyser.hear(piece, &mut features);
        progress.inc(piece[0].len() as u64);
        ensure!(
            features.seconds() <= Fit::LONGEST_SECONDS,
            "cannot use {}: it is longer than {} hours, the limit for a fit, a search or a picture",
            mix.path.display(),
            Fit::LONGEST_SECONDS / 3600.0
        );
    }
    analyser.finish(&mut features);
    Ok(features)
}

/// Shows a bar while `work` tells its listener how far it is, and stops it at Ctrl-C.
pub fn with_progress<T>(
    work: impl FnOnce(&mut dyn FnMut(f32) -> ControlFlow<()>) -> T,
) -> Result<T> {
    let progress = progress_bar(Some(PROGRESS_STEPS));
    let result = work(&mut |share| {
        progress.set_position((share * PROGRESS_STEPS as f32) as u64);
        if interrupt::has_happened() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    interrupt::check()?;
    Ok(result)
}

pub fn fit(files: &ScoreFiles, dealing: &Dealing, mix: &Path, features: &Features) -> Result<Fit> {
    let fit = with_progress(|listener| align(&files.score, dealing, features, listener))?;
    let fit = fit.map_err(|error| match error {
        FitError::OtherPiece => anyhow!(
            "{error}. To use the notes as they are written, give them to `untutti separate` without --align"
        ),
        error => error.into(),
    });
    fit.with_context(|| format!("cannot fit {} to {}", files.names(), mix.display()))
}

/// `settings` are those that the fit started from.
pub fn report(fit: &Fit, settings: &Settings, mix: &Path) {
    let span = |seconds: &Range<f64>| format!("{} to {}", clock(seconds.start), clock(seconds.end));
    for passage in fit.passages.iter().take(MOST_LISTED) {
        let (written, heard) = (
            span(&passage.score_seconds),
            span(&passage.recording_seconds),
        );
        let key = match passage.key_change_semitones {
            0 => String::new(),
            semitones => format!(", {}", interval(semitones)),
        };
        say(format_args!(
            "The score's {written} is played from {heard}{key}"
        ));
    }
    if let Some(more @ 1..) = fit.passages.len().checked_sub(MOST_LISTED) {
        say(format_args!("More passages follow ({more})"));
    }
    if fit.unplayed_notes > 0 {
        say(format_args!(
            "The score's other notes ({}) are not played, and are left out",
            fit.unplayed_notes
        ));
    }
    if fit.transpose_semitones != 0 {
        say(format_args!(
            "The recording is in another key, so the notes are transposed {}",
            interval(fit.transpose_semitones)
        ));
    }
    for part in &fit.moved_parts {
        say(format_args!("{part}, as it is not written as it sounds"));
    }
    if (fit.tuning_hz - settings.tuning_hz).abs() >= NOTABLE_TUNING_HZ {
        say(format_args!(
            "The recording's tuning is A4 = {:.1} Hz",
            fit.tuning_hz
        ));
    }
    if fit.drift_semitones != 0.0 {
        say(format_args!(
            "The tuning drifts by {:+.0} cents, and the notes follow it",
            100.0 * fit.drift_semitones
        ));
    }
    if !fit.doubtful_seconds.is_empty() {
        let mut times =
            Vec::from_iter(fit.doubtful_seconds.iter().take(MOST_LISTED).map(span)).join(", ");
        if let Some(more @ 1..) = fit.doubtful_seconds.len().checked_sub(MOST_LISTED) {
            times += &format!(" and later ({more} more)");
        }
        warn_about(
            mix,
            format_args!("the fit is doubtful from {times}; check it with --picture"),
        );
    }
}

fn interval(semitones: i32) -> String {
    let way = if semitones > 0 { "up" } else { "down" };
    match semitones.abs() {
        1 => format!("{way} 1 semitone"),
        count => format!("{way} {count} semitones"),
    }
}

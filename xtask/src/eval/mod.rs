//! `cargo xtask eval`: scores case folders in process, for tuning and for the figures in the docs.

mod overlap;
mod scores;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use untutti::{Case, parse_mode, read_notes};
use untutti_engine::{Engine, GuideSource, Mode, Stage};

/// Score case folders: mean SDR in dB, or the F-measure in % where a case has ref/notes.mid
#[derive(clap::Args)]
pub struct Arguments {
    /// A case, a suite of cases, or a folder of suites
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// studio, balanced or live
    #[arg(long, default_value = "studio", value_parser = parse_mode)]
    mode: Mode,
    /// Switch a stage off; may be repeated
    #[arg(long, value_name = "STAGE", value_parser = parse_stage)]
    without: Vec<Stage>,
    /// Score only while a part's note lies wholly on the partials of another part's
    #[arg(long)]
    overlapped: bool,
    /// Start from a profile of the case, or of the piece in its folder `whole`
    #[arg(long)]
    learned: bool,
    /// Print every case, with each part's SDR
    #[arg(long)]
    each: bool,
}

struct Outcome {
    /// One for each part, or one for the transcription.
    scores: Vec<f64>,
    audio_seconds: f64,
    engine_seconds: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    for folder in &arguments.folders {
        let cases = find_cases(folder, 2)?;
        ensure!(
            !cases.is_empty(),
            "{} holds no case: no mix.wav was found",
            folder.display()
        );
        for suite in cases.chunk_by(|a, b| a.parent() == b.parent()) {
            run_suite(suite, arguments)?;
        }
    }
    Ok(())
}

fn find_cases(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    if folder.join("mix.wav").exists() {
        return Ok(vec![std::path::absolute(folder)?]);
    }
    let mut cases = Vec::new();
    for entry in folder
        .read_dir()
        .with_context(|| folder.display().to_string())?
    {
        let path = entry?.path();
        if depth > 0 && path.is_dir() {
            cases.extend(find_cases(&path, depth - 1)?);
        }
    }
    cases.sort();
    Ok(cases)
}

fn run_suite(cases: &[PathBuf], arguments: &Arguments) -> Result<()> {
    let (mut scores, mut details) = (Vec::new(), String::new());
    let (mut parts, mut harmed_parts) = (0, 0);
    let (mut audio_seconds, mut engine_seconds) = (0.0, 0.0);
    for folder in cases {
        let outcome = run_case(folder, arguments).with_context(|| folder.display().to_string())?;
        let each: String = outcome
            .scores
            .iter()
            .map(|score| format!(" {score:6.2}"))
            .collect();
        details += &format!(
            "  {:16} {:6.2}  |{each}\n",
            name(folder),
            mean(&outcome.scores)
        );
        scores.push(mean(&outcome.scores));
        parts += outcome.scores.len();
        harmed_parts += outcome.scores.iter().filter(|&&score| score < 0.0).count();
        audio_seconds += outcome.audio_seconds;
        engine_seconds += outcome.engine_seconds;
    }
    println!(
        "{:13} mean {:6.2}  worst {:6.2}  {harmed_parts:2} of {parts:2} parts under 0  {:5.0} times real time",
        cases[0].parent().map(name).unwrap_or_default(),
        mean(&scores),
        scores.iter().copied().fold(f64::INFINITY, f64::min),
        audio_seconds / engine_seconds
    );
    if arguments.each {
        print!("{details}");
    }
    Ok(())
}

fn load(folder: &Path, arguments: &Arguments) -> Result<(Case, Engine)> {
    let (case, places) = Case::load_placed(folder)?;
    let mut engine = case.engine(arguments.mode)?;
    arguments
        .without
        .iter()
        .for_each(|&stage| engine.switch_off(stage));
    for (part, place) in places {
        engine.set_place(part, Some(place));
    }
    Ok((case, engine))
}

fn run_case(folder: &Path, arguments: &Arguments) -> Result<Outcome> {
    let (mut case, mut engine) = load(folder, arguments)?;
    if arguments.learned {
        let whole = Some(folder.join("whole")).filter(|whole| whole.exists());
        let (piece, mut learner) = load(whole.as_deref().unwrap_or(folder), arguments)?;
        engine.set_profile(piece.learn(&mut learner)?);
    }
    let true_notes = folder.join("ref/notes.mid");
    let started = Instant::now();
    let (elapsed, scores) = if true_notes.exists() {
        let found = case.transcribe(&mut engine)?;
        (
            started.elapsed(),
            vec![scores::f_measure_percent(&found, &read_notes(&true_notes)?)],
        )
    } else {
        ensure!(
            !case.references.is_empty(),
            "it has neither ref/part-N.wav nor ref/notes.mid"
        );
        let mut stems = case.separate(&mut engine)?;
        let elapsed = started.elapsed();
        if arguments.overlapped {
            overlap::keep_overlapped(&mut stems, &case.events);
            overlap::keep_overlapped(&mut case.references, &case.events);
            case.references
                .retain(|_, reference| reference[0].iter().any(|&sample| sample != 0.0));
            ensure!(
                !case.references.is_empty(),
                "none of its notes is completely overlapped"
            );
        }
        let any_order = case.settings.guide == GuideSource::Auto;
        (
            elapsed,
            scores::part_sdrs_db(&case.references, &stems, any_order),
        )
    };
    Ok(Outcome {
        scores,
        audio_seconds: case.mix.seconds(),
        engine_seconds: elapsed.as_secs_f64(),
    })
}

fn parse_stage(name: &str) -> Result<Stage, String> {
    let names: Vec<_> = Stage::ALL.iter().map(|stage| stage.name()).collect();
    let stage = Stage::ALL
        .iter()
        .copied()
        .find(|stage| stage.name() == name);
    stage.ok_or_else(|| format!("expected one of {}", names.join(", ")))
}

fn name(folder: &Path) -> String {
    folder
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .escape_debug()
        .to_string()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

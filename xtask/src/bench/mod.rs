//! `cargo xtask bench`: what the engine costs beside a bare STFT, and its slowest callbacks.

mod loads;
mod memory;
mod timing;
mod yardstick;

use std::path::PathBuf;

use anyhow::Result;
use untutti::Case;
use untutti_engine::Mode;

use timing::{CALLBACK_SAMPLES, Timing};

/// The rate and the note counts that the made-up loads are measured at.
const RATE_HZ: u32 = 48_000;
const OTHER_RATES_HZ: [u32; 2] = [96_000, 192_000];
const NOTE_COUNTS: [usize; 3] = [4, 16, 64];
const MODES: [Mode; 3] = [Mode::Studio, Mode::Balanced, Mode::Live];

/// Time the engine on case folders, or on the demo ensemble, and on made-up loads
#[derive(clap::Args)]
pub struct Arguments {
    /// Case folders, as for `eval`
    cases: Vec<PathBuf>,
    /// How often each load is played. Each callback counts with its median time
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Only the rows whose name contains this
    #[arg(long, default_value = "")]
    only: String,
    /// With a profile of each load, and in Remix with two gains and a pan
    #[arg(long)]
    mixing: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut cases = arguments
        .cases
        .iter()
        .map(|folder| Case::load(folder))
        .collect::<Result<Vec<_>>>()?;
    if cases.is_empty() {
        cases.push(Case::demo(RATE_HZ, 2)?);
    }
    println!(
        "Callbacks are {CALLBACK_SAMPLES} samples, and their times are shares of their length."
    );
    println!(
        "{:32} {:>7} {:>11} {:>7} {:>7} {:>7} {:>7} {:>7}",
        "load", "x STFT", "x real time", "median", "99%", "99.9%", "worst", "MB"
    );
    let row = |mode: Mode, name: &str, load: &dyn Fn() -> Result<Vec<Case>>| {
        let name = format!("{mode:?}, {name}");
        if name.contains(&arguments.only) {
            print_row(&name, &load()?, mode, arguments)
        } else {
            Ok(())
        }
    };
    for mode in MODES {
        row(mode, "all parts", &|| Ok(cases.clone()))?;
        row(mode, "one part", &|| {
            Ok(cases.iter().map(loads::with_first_part_only).collect())
        })?;
        row(mode, "demo band, all parts", &|| {
            Ok(vec![Case::demo_band(RATE_HZ, 2)?])
        })?;
        row(mode, "demo band, one part", &|| {
            Ok(vec![loads::with_first_part_only(&Case::demo_band(
                RATE_HZ, 2,
            )?)])
        })?;
        for count in NOTE_COUNTS {
            row(mode, &format!("{count} piano notes"), &|| {
                Ok(vec![loads::piano_cluster(RATE_HZ, count)])
            })?;
        }
        row(mode, "silence", &|| Ok(vec![loads::silence(RATE_HZ)]))?;
    }
    for rate_hz in std::iter::once(RATE_HZ).chain(OTHER_RATES_HZ) {
        row(Mode::Studio, &format!("demo at {rate_hz} Hz"), &|| {
            Ok(vec![Case::demo(rate_hz, 2)?])
        })?;
    }
    Ok(())
}

fn print_row(name: &str, cases: &[Case], mode: Mode, arguments: &Arguments) -> Result<()> {
    let mut timing = Timing::default();
    for case in cases {
        timing.add(case, mode, arguments.runs.into(), arguments.mixing)?;
    }
    let [median, high, highest, worst] = timing.callback_percentages([0.5, 0.99, 0.999, 1.0]);
    println!(
        "{name:32} {:7.1} {:11.0} {median:6.1}% {high:6.1}% {highest:6.1}% {worst:6.1}% {:7.1}",
        timing.engine_seconds / timing.yardstick_seconds,
        timing.audio_seconds / timing.engine_seconds,
        timing.engine_bytes as f64 / 1e6,
    );
    Ok(())
}

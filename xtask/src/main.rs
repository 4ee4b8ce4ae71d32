//! The project's chores, run as `cargo xtask`.

mod bench;
mod eval;
mod package;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build Untutti.vst3 and Untutti.clap in target/bundled
    Bundle(package::Arguments),
    /// Build both bundles and put them in your plugin folders
    Install(package::Arguments),
    /// Make an archive of the bundles, the command and the licences in target/dist
    Dist,
    Eval(eval::Arguments),
    Bench(bench::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bundle(arguments) => package::bundle(&arguments).map(drop),
        Task::Install(arguments) => package::install(&arguments),
        Task::Dist => package::dist(),
        Task::Eval(arguments) => eval::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
    }
}

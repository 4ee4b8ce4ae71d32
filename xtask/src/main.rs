//! The project's chores, run as `cargo xtask`.

mod eval;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Eval(eval::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Eval(arguments) => eval::run(&arguments),
    }
}

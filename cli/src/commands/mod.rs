//! The commands, and how their outcome reaches the user.

mod separate;
mod stream;
mod transcribe;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Command;
use crate::terminal::complain;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Separate(arguments) => separate::run(&arguments),
        Command::Transcribe(arguments) => transcribe::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            complain(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

//! The commands, and how their outcome reaches the user.

mod align;
mod batch;
mod demo;
mod learn;
mod remix;
mod separate;
mod split;
mod transcribe;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::arguments::{Command, WrongFlags};
use crate::interrupt;
use crate::terminal::{complain, printable};

/// As clap exits.
const WRONG_FLAGS_STATUS: u8 = 2;
/// What a shell reports after Ctrl-C.
const INTERRUPTED_STATUS: u8 = 130;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Err(error) = run(parse_arguments()) else {
        return ExitCode::SUCCESS;
    };
    complain(format_args!("error: {error:#}"));
    if interrupt::has_happened() {
        INTERRUPTED_STATUS.into()
    } else if error.is::<WrongFlags>() {
        WRONG_FLAGS_STATUS.into()
    } else {
        ExitCode::FAILURE
    }
}

/// Clap quotes a wrong word as it is, so its complaint is made again about printable words.
fn parse_arguments() -> Command {
    Command::try_parse().unwrap_or_else(|error| {
        let words = std::env::args_os().map(|word| printable(&word.to_string_lossy()));
        Command::try_parse_from(words).err().unwrap_or(error).exit()
    })
}

fn run(command: Command) -> Result<()> {
    interrupt::listen()?;
    match command {
        Command::Separate(arguments) => separate::run(&arguments),
        Command::Remix(arguments) => remix::run(&arguments),
        Command::Learn(arguments) => learn::run(&arguments),
        Command::Align(arguments) => align::run(&arguments),
        Command::Transcribe(arguments) => transcribe::run(&arguments),
        Command::Demo(arguments) => demo::run(&arguments),
    }
}

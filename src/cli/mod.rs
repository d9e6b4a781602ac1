//! The command: flags, progress and exit status. Nothing else in the crate prints.

mod arguments;
mod chart_flags;
mod commands;
mod console;
mod destination;
mod help;
mod log_flags;
mod publish;
mod scenario_flags;
mod shared_flags;
mod source;
mod status;
mod sweep;

use std::ffi::OsString;
use std::io::{self, Write};

use self::console::Console;
use arguments::Arguments;
use clap::Parser;
use clap::error::ErrorKind::{DisplayHelp, DisplayHelpOnMissingArgumentOrSubcommand, MissingSubcommand};
use status::{BAD_INPUT, CHECK_FAILED, DONE, Finding, INTERRUPTED};

use crate::error::ErrorKind;

/// Gives the exit status.
pub(crate) fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let words = Vec::from_iter(arguments);
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(error) if error.kind() == DisplayHelp => {
            io::stdout().write_all(help::text(&words).as_bytes()).ok();
            return DONE;
        }
        Err(error) if matches!(error.kind(), DisplayHelpOnMissingArgumentOrSubcommand | MissingSubcommand) => {
            io::stderr().write_all(help::text(&words).as_bytes()).ok();
            return BAD_INPUT;
        }
        // A request for the version comes this way too.
        Err(error) => {
            error.print().ok();
            return if error.use_stderr() { BAD_INPUT } else { DONE };
        }
    };

    let console = Console::new(arguments.shared.quiet);
    let outcome = commands::execute(&arguments, &console);
    console.clear();

    match outcome {
        Err(error) => {
            console.error(&error.to_string());
            if error.kind() == ErrorKind::Cancelled { INTERRUPTED } else { BAD_INPUT }
        }
        Ok(_) if console.was_interrupted() => INTERRUPTED,
        Ok(Finding::Disagreement) if arguments.shared.check => CHECK_FAILED,
        Ok(_) => DONE,
    }
}

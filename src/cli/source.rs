//! Where input comes from: a file, a pipe or standard input.

use std::io;
use std::path::Path;

use crate::error::{Error, Result};
use crate::input::Data;
use crate::scenario::Scenario;
use crate::study::{Example, Origin};
use crate::table::Results;
use crate::{input, limits};

const STANDARD_INPUT: &str = "standard input";

struct NamedText {
    /// What errors call it.
    name: String,
    text: String,
}

/// A dash stands for standard input, or for standard output.
pub(super) fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn open_data(path: &Path) -> Result<Data> {
    if is_dash(path) { Data::of_stream(io::stdin(), STANDARD_INPUT) } else { Data::open(path) }
}

fn read_text(path: &Path, most_bytes: u64) -> Result<NamedText> {
    if is_dash(path) {
        let text = input::read_from(io::stdin(), STANDARD_INPUT, most_bytes)?;
        return Ok(NamedText { name: STANDARD_INPUT.into(), text });
    }
    Ok(NamedText { name: path.display().to_string(), text: input::read(path, most_bytes)? })
}

pub(super) fn read_scenario(path: &Path) -> Result<Scenario> {
    let source = read_text(path, limits::SCENARIO_BYTES).map_err(|error| pointing_to_example(error, path))?;
    Scenario::named(&source.name, &source.text, input::folder_of(path))
}

pub(super) fn read_results(path: &Path) -> Result<Results> {
    let NamedText { name, text } = read_text(path, limits::DATA_BYTES)?;
    Results::from_json(&text).map_err(|error| Error::input(format!("{name}: {error}")))
}

pub(super) fn open_part(path: &Path) -> Result<Origin> {
    if is_dash(path) { Origin::of_stream(io::stdin(), STANDARD_INPUT) } else { Origin::at(path) }
}

/// A file that cannot be read may have been meant as the example of that name.
fn pointing_to_example(error: Error, path: &Path) -> Error {
    let name = path.to_string_lossy();
    if Example::named(&name).is_err() {
        return error;
    }
    with_help(&error, &format!("to run the built-in example, use `qlaws examples {name} | qlaws run -`"))
}

/// In the manner of the errors that point at a line.
pub(super) fn with_help(error: &Error, help: &str) -> Error {
    Error::new(error.kind(), format!("{error}\n  = help: {help}"))
}

//! Choosing tables and figures by name, and gathering them in one result.

use super::figures::{FIGURES, PaperFigure};
use super::tables::{PaperTable, TABLES};
use crate::check;
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;
use crate::table::Results;
use crate::words;

/// That of the built-in scenarios.
const DEFAULT_SEED: u64 = 1;

/// Simulates and solves the papers' tables and figures afresh.
///
/// The names are `table2`, `table3`, `table5`, `table7`, `table8` and `table12` (Bertsimas and Mourtzinou 1993),
/// `figure3` to `figure10` (Bertsimas and Mourtzinou 1995), `lcfs` and `rbm` (Fralix and Riaño 2008), and the
/// groups `tables`, `figures` and `all`. No name means `tables`.
pub fn reproduce(names: &[&str], options: &Options) -> Result<Results> {
    let wanted = choose(if names.is_empty() { &["tables"] } else { names })?;
    let mut results = options.install(|| reproduce_each(&wanted, options))?;

    results.title = "The papers' results, made afresh".into();
    results.description = vec![format!(
        "Simulated values carry their 95 % intervals; seed {}. In brackets: a formula's value as a share of the \
         simulated one.",
        results.seed
    )];
    if wanted.iter().any(|original| matches!(original, Original::Table(_))) {
        let remark = "Printed values are the paper's own. They are shown for comparison, and enter no computation.";
        results.description.push(remark.into());
    }

    let (judged, failures) = check::tally(&results.rows);
    results.failures = failures;
    if judged > 0 {
        results.summary.push(check::verdict_line(judged, failures));
    }
    Ok(results)
}

/// What is to be reproduced.
#[derive(Clone, Copy)]
enum Original {
    Table(&'static PaperTable),
    Figure(&'static PaperFigure),
}

impl Original {
    fn name(self) -> String {
        match self {
            Self::Table(table) => table.name(),
            Self::Figure(figure) => figure.name.into(),
        }
    }
}

/// In the order named, each once.
fn choose(names: &[&str]) -> Result<Vec<Original>> {
    let mut wanted: Vec<Original> = Vec::new();
    for name in names {
        for original in named(name)? {
            if wanted.iter().all(|earlier| earlier.name() != original.name()) {
                wanted.push(original);
            }
        }
    }
    Ok(wanted)
}

fn named(name: &str) -> Result<Vec<Original>> {
    let tables = TABLES.iter().map(Original::Table);
    let figures = FIGURES.iter().map(Original::Figure);
    let all = tables.clone().chain(figures.clone());

    let found: Vec<Original> = match name.trim().to_lowercase().as_str() {
        "tables" => tables.collect(),
        "figures" => figures.collect(),
        "all" => all.clone().collect(),
        single => all.clone().filter(|original| original.name() == single).collect(),
    };
    if found.is_empty() {
        let known = words::listed(all.map(Original::name), "or");
        return Err(Error::input(format!(
            "there is no table or figure `{name}`; use {known}, or `tables`, `figures` or `all`"
        )));
    }
    Ok(found)
}

/// An interruption keeps the exhibits that are whole, if there are any.
fn reproduce_each(wanted: &[Original], options: &Options) -> Result<Results> {
    let mut results = Results::new(Results::REPRODUCE, options.settings().seed.unwrap_or(DEFAULT_SEED));
    for original in wanted {
        let outcome = match original {
            Original::Table(table) => table.reproduce(options, &mut results),
            Original::Figure(figure) => figure.reproduce(options, &mut results),
        };
        match outcome {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::Cancelled && !results.rows.is_empty() => results.partial = true,
            Err(error) => return Err(error),
        }
    }
    Ok(results)
}

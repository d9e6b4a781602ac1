//! The papers' tables and figures, from the built-in scenarios.

use super::{examples, figures, tables};
use crate::check::{self, Job, Mode};
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;
use crate::scenario::Resolved;
use crate::table::{Parameters, Results, Row};
use crate::words;

/// More than there are cases in all exhibits, whose verdicts are read together.
const CASES: usize = 100;

/// What the exhibits write into.
pub(super) struct Workshop<'a> {
    pub options: &'a Options,
    pub results: Results,
}

/// One system of an exhibit.
pub(super) struct Case {
    /// `None` for a scenario without a sweep.
    pub point: Option<Parameters>,
    pub resolved: Resolved,
    pub rows: Vec<Row>,
}

impl Workshop<'_> {
    /// Runs a built-in scenario, at every point if it has a sweep.
    pub fn cases(&mut self, name: &str, options: &Options) -> Result<Vec<Case>> {
        let scenario = examples::scenario(name)?;
        let systems: Vec<(Option<Parameters>, Resolved)> = match scenario.grid(options) {
            Ok(grid) => (0..grid.len())
                .map(|index| Ok((Some(grid.parameters(index)), grid.resolve(index, options)?)))
                .collect::<Result<_>>()?,
            Err(_) => vec![(None, scenario.resolve(options)?)],
        };
        let (count, mut cases) = (systems.len(), Vec::new());
        for (point, resolved) in systems {
            options.control.report(name.rsplit('/').next().unwrap_or(name), cases.len() as f64 / count as f64);
            let results = Job::new(&resolved, Mode::Run, options)
                .without_cross_check()
                .one_of(CASES)
                .execute(&options.control.silent())?;
            if results.partial {
                return Err(Error::cancelled());
            }
            let place = point.as_ref().map_or_else(|| name.into(), |point| format!("{name} at {point}"));
            self.results.warnings.extend(results.warnings.iter().map(|warning| format!("{place}: {warning}")));
            cases.push(Case { point, resolved, rows: results.rows });
        }
        Ok(cases)
    }
}

/// Simulates and solves the papers' tables and figures afresh.
///
/// The names are `table2`, `table3`, `table5`, `table7`, `table8` and `table12` (Bertsimas and Mourtzinou 1993),
/// `figure3` to `figure10` (Bertsimas and Mourtzinou 1995), `lcfs` and `rbm` (Fralix and Riaño 2008), and the
/// groups `tables`, `figures` and `all`. No name means `tables`.
pub fn reproduce(names: &[&str], options: &Options) -> Result<Results> {
    let (tables, figures): (Vec<String>, Vec<String>) =
        (tables::names().collect(), figures::NAMES.map(Into::into).into());
    let mut wanted: Vec<String> = Vec::new();
    for name in if names.is_empty() { &["tables"] } else { names } {
        let all = || tables.iter().chain(&figures).cloned();
        let named = match name.trim().to_lowercase().as_str() {
            "tables" => tables.clone(),
            "figures" => figures.clone(),
            "all" => all().collect(),
            other => match all().find(|known| known == other) {
                Some(known) => vec![known],
                None => {
                    return Err(Error::input(format!(
                        "there is no table or figure `{name}`; use {}, or `tables`, `figures` or `all`",
                        words::listed(all(), "or")
                    )));
                }
            },
        };
        wanted.extend(named.into_iter().filter(|name| !wanted.contains(name)).collect::<Vec<_>>());
    }
    let mut workshop = Workshop { options, results: Results::new("reproduce", options.settings().seed.unwrap_or(1)) };
    options.install(|| {
        for name in &wanted {
            let made = if tables.contains(name) {
                tables::make(name, &mut workshop)
            } else {
                figures::make(name, &mut workshop)
            };
            match made {
                Ok((exhibit, rows)) => {
                    workshop
                        .results
                        .rows
                        .extend(rows.into_iter().map(|row| Row { table: Some(exhibit.name.clone()), ..row }));
                    workshop.results.exhibits.push(exhibit);
                }
                Err(error) if error.kind() == ErrorKind::Cancelled && !workshop.results.rows.is_empty() => {
                    workshop.results.partial = true
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    })?;
    let mut results = workshop.results;
    let (judged, failures) = check::tally(&results.rows);
    results.title = "The papers' results, made afresh".into();
    results.description = vec![
        format!(
            "Simulated values carry their 95 % intervals; seed {}. In brackets: a formula's value as a share of the simulated one.",
            results.seed
        ),
        "Printed values are the paper's own. They are shown for comparison, and enter no computation.".into(),
    ];
    results.description.truncate(if wanted.iter().any(|name| tables.contains(name)) { 2 } else { 1 });
    (results.failures, results.summary) =
        (failures, if judged > 0 { vec![check::verdict_line(judged, failures)] } else { Vec::new() });
    Ok(results)
}

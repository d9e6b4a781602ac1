//! Running the systems that a table or figure is about.

use crate::check::{Analysis, Mode};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::scenario::{Resolved, Scenario};
use crate::study::examples::Example;
use crate::table::{Parameters, Row};

/// More than there are cases in all exhibits, whose verdicts are read together.
const CASES_IN_ALL: usize = 100;

/// One system of an exhibit.
pub(super) struct Case {
    /// `None` for a scenario without a sweep.
    pub point: Option<Parameters>,
    pub resolved: Resolved,
    pub rows: Vec<Row>,
}

/// Runs a built-in scenario, at every point if it has a sweep. What the runs warn of is added to `warnings`.
pub(super) fn run_cases(example: &Example, options: &Options, warnings: &mut Vec<String>) -> Result<Vec<Case>> {
    let mut cases = cases_without_rows(&example.scenario()?, options)?;
    let count = cases.len();
    for (done, case) in cases.iter_mut().enumerate() {
        options.control.report(example.short_name(), done as f64 / count as f64);
        let analysis = Analysis::new(&case.resolved, Mode::Run, options).without_cross_check().one_of(CASES_IN_ALL);
        let results = analysis.execute(&options.control.silent())?;
        if results.partial {
            return Err(Error::cancelled());
        }

        let place = match &case.point {
            Some(point) => format!("{} at {point}", example.name),
            None => example.name.into(),
        };
        warnings.extend(results.warnings.iter().map(|warning| format!("{place}: {warning}")));
        case.rows = results.rows;
    }
    Ok(cases)
}

fn cases_without_rows(scenario: &Scenario, options: &Options) -> Result<Vec<Case>> {
    let Ok(grid) = scenario.parameter_grid(options) else {
        return Ok(vec![Case { point: None, resolved: scenario.resolve(options)?, rows: Vec::new() }]);
    };
    let mut cases = Vec::new();
    for index in 0..grid.len() {
        let resolved = grid.resolve(index, options)?;
        cases.push(Case { point: Some(grid.parameters(index)), resolved, rows: Vec::new() });
    }
    Ok(cases)
}

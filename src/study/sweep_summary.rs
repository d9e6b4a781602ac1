//! What a sweep says of its points taken together: warnings, refusals and the verdict.

use serde::{Deserialize, Serialize};

use crate::check::{self, Mode};
use crate::table::{Parameters, Refusal, Results, Row};
use crate::words::{count, counted};

/// The rest are only counted.
const MOST_WARNINGS: usize = 10;

/// What one point came to.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct FinishedPoint {
    pub index: usize,
    /// Without their parameters, which the index gives.
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
    /// Why it has no rows.
    pub refusal: Option<String>,
}

#[derive(Default)]
pub(super) struct SweepSummary {
    points: usize,
    judged_rows: usize,
    failed_rows: usize,
    warnings: Vec<String>,
    further_warnings: usize,
    refusals: Vec<Refusal>,
}

impl SweepSummary {
    /// The points must come in order.
    pub fn add(&mut self, point: &FinishedPoint, parameters: Parameters) {
        for warning in &point.warnings {
            self.warn(&parameters, warning);
        }
        if let Some(reason) = &point.refusal {
            self.warn(&parameters, &format!("no rows, since {reason}"));
            self.refusals.push(Refusal { index: self.points, parameters: parameters.clone(), reason: reason.clone() });
        }
        if let Some(row) = point.rows.iter().find(|row| row.fails()) {
            self.warn(&parameters, &format!("{} by {} differs from the simulation", row.label(), row.method));
        }

        let (judged, failed) = check::tally(&point.rows);
        self.points += 1;
        self.judged_rows += judged;
        self.failed_rows += failed;
    }

    fn warn(&mut self, parameters: &Parameters, warning: &str) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(format!("at {parameters}: {warning}"));
        } else {
            self.further_warnings += 1;
        }
    }

    /// For a sweep that was to have `planned_points`.
    pub fn write_into(self, results: &mut Results, planned_points: usize, mode: Mode) {
        results.summary = vec![self.sentence(mode)];
        results.partial = self.points < planned_points;
        results.failures = self.failed_rows;
        results.refused = self.refusals;
        results.warnings = self.warnings;
        if self.further_warnings > 0 {
            results.warnings.push(format!("and {} like these", counted(self.further_warnings, "more warning")));
        }
    }

    fn sentence(&self, mode: Mode) -> String {
        let mut sentence = counted(self.points, "point");
        if !self.refusals.is_empty() {
            sentence += &format!(", {} of them without rows", count(self.refusals.len()));
        }
        sentence.push('.');
        if mode == Mode::Run {
            sentence += &format!(" {}", check::verdict_line(self.judged_rows, self.failed_rows));
        }
        sentence
    }
}

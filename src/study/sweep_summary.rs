//! What a sweep says of its points taken together: warnings, refusals and the verdict.

use serde::{Deserialize, Serialize};

use crate::check::{self, Mode};
use crate::table::{Parameters, Refusal, Results, Row, RowWarning};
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

/// Warnings that differ only in their numbers or their rows.
struct LikeWarnings {
    first: String,
    first_point: Parameters,
    further_points: usize,
}

impl LikeWarnings {
    fn takes(&self, warning: &str) -> bool {
        let words = |text: &str| text.replace(|sign: char| sign.is_ascii_digit() || ".,".contains(sign), "");
        match RowWarning::of_text(warning) {
            Some(kind) => RowWarning::of_text(&self.first) == Some(kind),
            None => words(warning) == words(&self.first),
        }
    }

    fn sentence(self) -> String {
        match self.further_points {
            0 => format!("at {}: {}", self.first_point, self.first),
            further => {
                format!("at {}, and likewise at {}: {}", self.first_point, counted(further, "more point"), self.first)
            }
        }
    }
}

#[derive(Default)]
pub(super) struct SweepSummary {
    points: usize,
    judged_rows: usize,
    failed_rows: usize,
    warnings: Vec<LikeWarnings>,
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
        if let Some(like) = self.warnings.iter_mut().find(|like| like.takes(warning)) {
            like.further_points += 1;
        } else if self.warnings.len() < MOST_WARNINGS || RowWarning::of_text(warning).is_some() {
            self.warnings.push(LikeWarnings {
                first: warning.into(),
                first_point: parameters.clone(),
                further_points: 0,
            });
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
        results.warnings = self.warnings.into_iter().map(LikeWarnings::sentence).collect();
        if self.further_warnings > 0 {
            results.warnings.push(format!("and {}", counted(self.further_warnings, "more warning")));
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

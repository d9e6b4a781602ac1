//! Runs one law alone, for the tests at the foot of its file.

use std::slice;

use super::law::Law;
use super::registry::Registry;
use super::solution::{Grids, Solution, Value};
use super::writer::Overlap;
use crate::control::Control;
use crate::model::{Model, Statistic, Subject};
use crate::table::{Kind, Metric};
use crate::testing::model;

/// One `[[class]]` of a scenario. More of its keys may follow.
pub(super) fn class(arrival: &str, service: &str) -> String {
    format!("[[class]]\narrival = {arrival}\nservice = {service}\n")
}

pub(super) fn exponential(mean: f64) -> String {
    format!("{{ dist = 'exponential', mean = {mean:e} }}")
}

pub(super) fn erlang(stages: usize, mean: f64) -> String {
    format!("{{ dist = 'erlang', k = {stages}, mean = {mean:e} }}")
}

/// With balanced means.
pub(super) fn hyperexponential(mean: f64, scv: f64) -> String {
    format!("{{ dist = 'hyperexponential', mean = {mean:e}, scv = {scv:e} }}")
}

/// A metric of one class, in steady state unless a time is added.
pub(super) fn of_class(metric: Metric, class: usize) -> Subject {
    Subject::of(metric).for_class(Some(class))
}

/// The number with which a row's note ends.
pub(super) fn stated_error(row: &Value) -> Option<f64> {
    row.note.as_ref()?.rsplit(' ').next()?.parse().ok()
}

/// What a law gives when no other is tried.
pub(super) struct SolvedAlone(Solution);

pub(super) fn solve_alone(law: &'static Law, scenario: &str) -> SolvedAlone {
    let model = model(scenario);
    let registry = if model.is_transient() { Registry::over_time } else { Registry::steady };
    SolvedAlone::new(registry(slice::from_ref(law)), &model)
}

impl SolvedAlone {
    /// `registry` has one law.
    pub fn new(registry: Registry, model: &Model) -> Self {
        Self(registry.solve(model, &Grids::new(), &Control::default(), Overlap::Wanted))
    }

    /// The reason that `--explain` gives, if the law gave nothing.
    pub fn declined(&self) -> Option<&str> {
        self.0.uses[0].declined.as_deref()
    }

    pub fn row(&self, subject: Subject, statistic: Statistic) -> Option<&Value> {
        self.0.answers.first()?.rows.get(&(subject, statistic))
    }

    /// The row must be there, and be marked exact. `tolerance` is relative, but absolute for values below 1.
    #[track_caller]
    pub fn assert_exact(&self, subject: Subject, statistic: Statistic, right: f64, tolerance: f64) {
        assert_eq!(self.checked_row(subject, statistic, right, tolerance).kind, Kind::Exact);
    }

    /// The same for a row that must be marked as an approximation.
    #[track_caller]
    pub fn assert_approximate(&self, subject: Subject, statistic: Statistic, right: f64, tolerance: f64) {
        assert_eq!(self.checked_row(subject, statistic, right, tolerance).kind, Kind::Approximation);
    }

    /// The row must be there, and be as near as its note says, or within 10⁻⁶ if it is marked exact.
    #[track_caller]
    pub fn assert_within_stated_error(&self, subject: Subject, statistic: Statistic, right: f64) {
        let row = self.checked_row(subject, statistic, right, f64::INFINITY);
        let tolerance = if row.kind == Kind::Exact { 1e-6 } else { stated_error(row).expect("a note with the error") };
        self.checked_row(subject, statistic, right, tolerance);
    }

    #[track_caller]
    fn checked_row(&self, subject: Subject, statistic: Statistic, right: f64, tolerance: f64) -> &Value {
        let Some(row) = self.row(subject, statistic) else {
            panic!("no {statistic:?} of {subject:?}; declined: {:?}; left out: {:?}", self.declined(), self.0.left_out)
        };
        let holds = (row.value - right).abs() <= tolerance * right.abs().max(1.0);
        assert!(holds, "{statistic:?} of {subject:?} is {right}, not {}", row.value);
        row
    }
}

//! What the tests of the laws over time share.

use crate::laws::law::Law;
use crate::laws::testing::{SolvedAlone, solve_alone};
use crate::model::Subject;
use crate::table::Metric;

/// What a law alone gives for a system at one time.
pub(super) fn solve_at(law: &'static Law, system: &str, time: f64) -> SolvedAlone {
    solve_alone(law, &format!("{system}\n[run]\ntimes = [{time}]"))
}

/// A metric of all classes at that time.
pub(super) fn then(metric: Metric) -> Subject {
    Subject::of(metric).at_time(0)
}

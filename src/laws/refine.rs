//! Richardson's extrapolation of all rows, for solvers that work on a grid. Each row gets its own error estimate.

use std::collections::BTreeMap;

use super::decline::{Decline, Outcome};
use super::writer::{Entry, RowWriter};
use crate::model::Statistic;
use crate::numerics::{effort, lattice};

/// A row whose estimated error is larger than this is not given at all.
const USELESS: f64 = 0.02;
const TOO_COARSE: Decline = Decline::NoValue("on the finest grid it can afford, the error is still above 2 %");
/// Curves are only drawn, or compared with a simulation.
const CURVE_TOLERANCE: f64 = 1e-3;
/// A note claims no smaller error than this.
const LEAST_ERROR: f64 = 1e-9;
/// The third level is the first that has an error estimate worth trusting.
const FEWEST_LEVELS: usize = 3;
/// An error is taken to fall by at most this factor from one level to the next.
const FASTEST_FALL: f64 = 32.0;
/// More than any law is allowed, but small enough that the effort used keeps its digits.
const AMPLE_EFFORT: f64 = 1e15;

pub(super) struct Refinement<'a> {
    /// The powers of the step in the error, which are removed in turn. None where no such expansion holds.
    pub powers: &'a [i32],
    /// The error under which a row is exact: relative, but absolute for values below 1 or the mean service time.
    pub tolerance: f64,
    pub most_levels: usize,
    /// Another level is begun only if the one before took less than this.
    pub affordable: f64,
    /// Why no row is exact, if none is.
    pub caveat: Option<&'a str>,
}

#[derive(Debug, Clone, Copy)]
struct Extrapolated {
    value: f64,
    error: f64,
}

/// The value of each entry at each level so far.
type Sequences = BTreeMap<Entry, Vec<f64>>;

impl Refinement<'_> {
    /// `solve` is called with levels 0, 1, …, each with half the step of the one before.
    pub fn run(&self, writer: &mut RowWriter, mut solve: impl FnMut(usize, &mut RowWriter) -> Outcome) -> Outcome {
        let time_scale = writer.question().time_scale;
        let mut sequences = Sequences::new();
        let mut withheld = Vec::new();
        for level in 0..self.most_levels {
            let mut draft = writer.draft();
            let (outcome, used) = effort::within(AMPLE_EFFORT, || solve(level, &mut draft));
            outcome?;

            let written = draft.into_written();
            sequences.retain(|entry, _| written.values.contains_key(entry));
            for (entry, value) in written.values {
                sequences.entry(entry).or_default().push(value.value);
            }
            withheld = written.withheld;

            if level + 1 >= FEWEST_LEVELS && (used > self.affordable || self.has_settled(&sequences, time_scale)) {
                break;
            }
        }

        for row in withheld {
            writer.withhold(row.key, row.reason);
        }
        for (entry, sequence) in sequences {
            self.write(writer, entry, self.with_relative_error(entry, &sequence, time_scale));
        }
        Ok(())
    }

    /// Whether all rows are well within the tolerance.
    fn has_settled(&self, sequences: &Sequences, time_scale: f64) -> bool {
        let mut rows = sequences.iter().filter(|(entry, _)| matches!(entry, Entry::Row(_)));
        rows.all(|(&entry, sequence)| {
            self.with_relative_error(entry, sequence, time_scale).error <= self.tolerance / 2.0
        })
    }

    fn write(&self, writer: &mut RowWriter, entry: Entry, Extrapolated { value, error }: Extrapolated) {
        let allowed = if matches!(entry, Entry::Row(_)) { self.tolerance } else { CURVE_TOLERANCE };
        let exact = error <= allowed && self.caveat.is_none();
        writer.exact_if(exact);
        writer.set_note((!exact).then(|| self.note(error)));
        if error <= USELESS {
            writer.write(entry, value);
        } else if let Entry::Row(key) = entry {
            writer.withhold(key, TOO_COARSE);
        }
    }

    fn note(&self, error: f64) -> String {
        let caveat = self.caveat.map_or(String::new(), |caveat| format!("{caveat}; "));
        format!("on a grid: {caveat}the error is estimated at {:.0e}", error.max(LEAST_ERROR))
    }

    /// With the error in the sense of `tolerance`.
    fn with_relative_error(&self, entry: Entry, sequence: &[f64], time_scale: f64) -> Extrapolated {
        let (subject, statistic) = entry.key();
        let power = if matches!(statistic, Statistic::Quantile(_)) { 1 } else { statistic.order() };
        let unit = if subject.metric.is_count() { 1.0 } else { time_scale.powi(power as i32) };
        let Extrapolated { value, error } = self.extrapolate(sequence);
        Extrapolated { value, error: error / value.abs().max(unit) }
    }

    /// Removes one power after another from the error, and keeps the value that has the least left.
    fn extrapolate(&self, sequence: &[f64]) -> Extrapolated {
        let mut best = last_term(sequence);
        let mut improved = sequence.to_vec();
        // Two terms must be left to judge the error by.
        for &power in self.powers.iter().take(sequence.len().saturating_sub(2)) {
            let without_power = |pair: &[f64]| pair[1] + (pair[1] - pair[0]) / (2f64.powi(power) - 1.0);
            improved = improved.windows(2).map(without_power).collect();
            let candidate = last_term(&improved);
            if candidate.error < best.error {
                best = candidate;
            }
        }
        best
    }
}

/// With its error judged by the last changes.
fn last_term(sequence: &[f64]) -> Extrapolated {
    match *sequence {
        // The change before the last guards against two values that agree by chance.
        [.., earlier, previous, value] => {
            let error = (value - previous).abs().max((previous - earlier).abs() / FASTEST_FALL);
            Extrapolated { value, error }
        }
        [previous, value] => Extrapolated { value, error: (value - previous).abs() },
        _ => Extrapolated { value: sequence[0], error: f64::INFINITY },
    }
}

/// The value at `position` of the cubic through the four nearest of `values`, which lie at 0, 1, 2, ….
pub(super) fn interpolate(values: &[f64], position: f64) -> Option<f64> {
    const POINTS: usize = 4;
    if let Some(index) = lattice::multiple(position, 1.0) {
        return values.get(index as usize).copied();
    }
    let first = (position as usize).saturating_sub(1);
    let nearest = values.get(first..first.checked_add(POINTS)?)?;
    let x = position - first as f64;
    let lagrange_basis = |i: usize| -> f64 {
        let others = (0..POINTS).filter(|&j| j != i);
        others.map(|j| (x - j as f64) / (i as f64 - j as f64)).product()
    };
    Some(nearest.iter().enumerate().map(|(i, value)| value * lagrange_basis(i)).sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::law::{Law, Solver};
    use crate::laws::testing::{class, exponential, solve_alone};
    use crate::laws::view::RenewalQueue;
    use crate::model::{Features, Subject};
    use crate::numerics::assert_near;
    use crate::table::{Kind, Metric};

    const LAW: Law = Law {
        method: "test",
        system: "",
        source: "",
        kind: Kind::Exact,
        covers: Features::NONE,
        solver: Solver::Renewal(solve),
    };

    /// Three means whose limit is 1: with the errors that are expected, with a slower one, and with one that stays.
    fn solve(_: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
        let refinement = Refinement { powers: &[2, 4], tolerance: 1e-6, most_levels: 7, affordable: 1.0, caveat: None };
        refinement.run(writer, |level, draft| {
            let step = 0.5f64.powi(level as i32);
            draft.set((Subject::of(Metric::W), Statistic::Mean), 1.0 + step.powi(2) + step.powi(4));
            draft.set((Subject::of(Metric::S), Statistic::Mean), 1.0 + step / 10.0);
            draft.set((Subject::of(Metric::L), Statistic::Mean), 1.0 + (level % 2) as f64);
            Ok(())
        })
    }

    #[test]
    fn each_row_is_exact_approximate_or_withheld_by_its_own_error() {
        let solved = solve_alone(&LAW, &class(&exponential(2.0), "1"));
        solved.assert_exact(Subject::of(Metric::W), Statistic::Mean, 1.0, 1e-12);
        solved.assert_approximate(Subject::of(Metric::S), Statistic::Mean, 1.0, 2e-3);
        assert!(solved.row(Subject::of(Metric::L), Statistic::Mean).is_none());
    }

    #[test]
    fn interpolation_is_exact_for_a_cubic_and_stops_at_the_end() {
        let cubes = [0.0, 1.0, 8.0, 27.0, 64.0];
        assert_near(interpolate(&cubes, 0.5).unwrap(), 0.125, 1e-12);
        assert_near(interpolate(&cubes, 2.5).unwrap(), 15.625, 1e-12);
        assert_eq!(interpolate(&cubes, 4.0), Some(64.0));
        assert_eq!(interpolate(&cubes, 3.5), None);
    }
}

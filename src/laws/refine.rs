//! Richardson's extrapolation of all rows, for solvers that work on a grid. Each row gets its own error estimate.

use std::collections::BTreeMap;

use super::decline::{Decline, Outcome};
use super::marginal::Marginal;
use super::writer::{Entry, RowWriter, note_of_absolute_error, rounded_up};
use crate::dist::Dist;
use crate::model::Statistic;
use crate::numerics::{effort, lattice};
use crate::table::Metric;

/// A row whose estimated error is larger than this is not given at all.
const USELESS: f64 = 0.02;
const TOO_COARSE: Decline = Decline::NoValue("on the finest grid it can afford, the error is still above 2 %");
/// Curves are only drawn, or compared with a simulation.
const CURVE_TOLERANCE: f64 = 1e-3;
/// A note claims no smaller error than this.
const LEAST_ERROR: f64 = 1e-9;
/// The third level is the first that has an error estimate worth trusting.
const FEWEST_LEVELS: usize = 3;
/// A level costs at least this many times the one before.
const LEAST_GROWTH: f64 = 2.0;
/// An error is taken to fall by at most this factor from one level to the next, and by the second on rough laws.
const FASTEST_FALL: f64 = 32.0;
const FASTEST_ROUGH_FALL: f64 = 4.0;
/// A law is rough if its scv passes this, or its density is unbounded.
const ROUGH_SCV: f64 = 10.0;
/// One level more may bring an error down from this to where it is of use.
const NEARLY_USEFUL: f64 = 4.0 * USELESS;
/// A small mean wait gets a note if its error, in relation to itself, passes so many tolerances.
const TOLERANCES_WITHOUT_NOTE: f64 = 10.0;
/// The rounding of a grid's transforms, in the sense of the tolerance.
const ROUNDING: f64 = 1e-13;
/// The changes still to come are taken to add up to this many times what the last ones suggest.
const MARGIN: f64 = 1.5;
/// More than any law is allowed, but small enough that the effort used keeps its digits.
const AMPLE_EFFORT: f64 = 1e15;

pub(super) struct Refinement<'a> {
    /// The powers of the step in the error, which are removed in turn. None where no such expansion holds.
    pub powers: &'a [i32],
    /// No part of the error falls more slowly than the step to this power.
    pub slowest_power: f64,
    /// Whether a law [is rough](is_rough). Then errors of many powers mix, and two levels often agree by chance.
    pub rough: bool,
    /// The error under which a row is exact: relative, but absolute for values below 1 or the mean service time.
    pub tolerance: f64,
    /// By the order of a moment, the error that all levels share, and that their changes therefore do not show.
    pub least_error: &'a dyn Fn(usize) -> f64,
    pub most_levels: usize,
    /// Another level is begun only if the one before took less than this.
    pub affordable: f64,
    /// The same where it may save a row from being left out.
    pub affordable_to_save_a_row: f64,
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
            let solve_level = || effort::within(AMPLE_EFFORT, || solve(level, &mut draft));
            let ((outcome, used), fell_short) = effort::watching(solve_level);
            // The levels so far have all their rows, and error estimates.
            if fell_short && level >= FEWEST_LEVELS {
                break;
            }
            outcome?;

            let written = draft.into_written();
            sequences.retain(|entry, _| written.values.contains_key(entry));
            for (entry, value) in written.values {
                sequences.entry(entry).or_default().push(value.value);
            }
            withheld = written.withheld;

            let goes_on = || self.goes_on(&sequences, time_scale, used) && effort::affords(LEAST_GROWTH * used);
            if level + 1 >= FEWEST_LEVELS && !goes_on() {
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

    /// Whether a finer level is worth its cost, after one that has `used` this effort.
    fn goes_on(&self, sequences: &Sequences, time_scale: f64, used: f64) -> bool {
        let rows = sequences.iter().filter(|(entry, _)| matches!(entry, Entry::Row(_)));
        let mut errors = rows.map(|(&entry, sequence)| self.with_relative_error(entry, sequence, time_scale).error);
        if used <= self.affordable {
            errors.any(|error| error > self.tolerance / 2.0)
        } else {
            used <= self.affordable_to_save_a_row && errors.any(|error| USELESS < error && error <= NEARLY_USEFUL)
        }
    }

    fn write(&self, writer: &mut RowWriter, entry: Entry, Extrapolated { value, error }: Extrapolated) {
        let (_, statistic) = entry.key();
        let error = error + (self.least_error)(statistic.order());
        let allowed = if matches!(entry, Entry::Row(_)) { self.tolerance } else { CURVE_TOLERANCE };
        let exact = error <= allowed && self.caveat.is_none();
        writer.exact_if(exact);
        writer.set_note(if exact { self.note_if_small(writer, entry, value, error) } else { Some(self.note(error)) });
        if error <= USELESS {
            writer.write(entry, value);
            writer.state_error(entry, error * value.abs().max(unit(entry, writer.question().time_scale)));
        } else if let Entry::Row(key) = entry {
            writer.withhold(key, TOO_COARSE);
        }
    }

    /// The tolerance is absolute for small values, which says little of a mean wait far below it.
    fn note_if_small(&self, writer: &RowWriter, entry: Entry, value: f64, error: f64) -> Option<String> {
        let (subject, statistic) = entry.key();
        let is_mean_wait = statistic == Statistic::Mean && matches!(subject.metric, Metric::W | Metric::Q);
        let is_always_zero = value == 0.0 && error == 0.0;
        let error = error.max(ROUNDING) * value.abs().max(unit(entry, writer.question().time_scale));
        let has_few_digits = error > TOLERANCES_WITHOUT_NOTE * self.tolerance * value;
        (is_mean_wait && !is_always_zero && has_few_digits).then(|| note_of_absolute_error(error))
    }

    fn note(&self, error: f64) -> String {
        let caveat = self.caveat.map_or(String::new(), |caveat| format!("{caveat}; "));
        format!("on a grid: {caveat}the error is estimated at {:.0e}", rounded_up(error.max(LEAST_ERROR)))
    }

    /// With the error in the sense of `tolerance`.
    fn with_relative_error(&self, entry: Entry, sequence: &[f64], time_scale: f64) -> Extrapolated {
        let (subject, statistic) = entry.key();
        let mut extrapolated = self.extrapolate(sequence);
        if subject.metric.is_count() && matches!(statistic, Statistic::Quantile(_)) {
            extrapolated = self.whole_count(extrapolated);
        }
        let Extrapolated { value, error } = extrapolated;
        Extrapolated { value, error: error / value.abs().max(unit(entry, time_scale)) }
    }

    /// A count's quantile, from the point at which its cdf with the steps made into ramps reaches the probability.
    /// Whole numbers would show no change from level to level, however near the next one lay.
    fn whole_count(&self, Extrapolated { value, error }: Extrapolated) -> Extrapolated {
        let count_at = |point: f64| (point - self.tolerance).ceil().max(0.0);
        let doubt = if error <= self.tolerance { 0.0 } else { count_at(value + error) - count_at(value - error) };
        Extrapolated { value: count_at(value), error: doubt }
    }

    /// Removes one power after another from the error, and keeps the value that has the least left.
    fn extrapolate(&self, sequence: &[f64]) -> Extrapolated {
        let mut best = self.last_term(sequence);
        let mut improved = sequence.to_vec();
        let terms_to_judge_by = if self.rough { 3 } else { 2 };
        for &power in self.powers.iter().take(sequence.len().saturating_sub(terms_to_judge_by)) {
            let without_power = |pair: &[f64]| pair[1] + (pair[1] - pair[0]) / (2f64.powi(power) - 1.0);
            improved = improved.windows(2).map(without_power).collect();
            let candidate = self.last_term(&improved);
            if candidate.error < best.error {
                best = candidate;
            }
        }
        best
    }

    /// With its error judged by the last changes.
    fn last_term(&self, sequence: &[f64]) -> Extrapolated {
        match *sequence {
            // The change before the last guards against two values that agree by chance.
            [.., earlier, previous, value] => {
                let change = (value - previous).abs();
                let change_before = (previous - earlier).abs();
                let error =
                    self.changes_to_come(change, change / change_before).max(change_before / self.fastest_fall());
                Extrapolated { value, error }
            }
            [previous, value] => Extrapolated { value, error: self.changes_to_come((value - previous).abs(), 1.0) },
            _ => Extrapolated { value: sequence[0], error: f64::INFINITY },
        }
    }

    fn fastest_fall(&self) -> f64 {
        match self.powers {
            // Without an expansion, an error need not fall at all from one level to the next.
            [] => 1.0,
            _ if self.rough => FASTEST_ROUGH_FALL,
            _ => FASTEST_FALL,
        }
    }

    /// The sum of the changes after this one, if each is `ratio` times the one before; at least this change.
    fn changes_to_come(&self, change: f64, ratio: f64) -> f64 {
        let ratio = ratio.min(0.5f64.powf(self.slowest_power));
        change * (MARGIN * ratio / (1.0 - ratio)).max(1.0)
    }
}

pub(super) fn is_rough(law: &Dist) -> bool {
    law.spike().is_some() || !law.parts().is_empty() || law.scv() > ROUGH_SCV
}

/// Below this size a value's error is judged absolutely.
fn unit(entry: Entry, time_scale: f64) -> f64 {
    let (subject, statistic) = entry.key();
    let power = if matches!(statistic, Statistic::Quantile(_)) { 1 } else { statistic.order() };
    if subject.metric.is_count() { 1.0 } else { time_scale.powi(power as i32) }
}

/// `sojourn`, with the part of those who do not wait taken from their `service` law itself. On the grid, as
/// `rounded_service`, that law's corners and its mass near 0 are blurred.
pub(super) fn with_true_service(
    sojourn: Marginal,
    no_wait: f64,
    rounded_service: Marginal,
    service: &Dist,
) -> Marginal {
    let on_grid = sojourn.clone();
    let service = service.clone();
    sojourn.with_cdf(move |x, error| {
        let served = 1.0 - service.survival(x);
        if served == 0.0 {
            return Some(0.0);
        }
        Some(on_grid.cdf_at(x, error)? + no_wait * (served - rounded_service.cdf_at(x, error)?))
    })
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
    use crate::table::Kind;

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
        let refinement = Refinement {
            powers: &[2, 4],
            slowest_power: 1.0,
            rough: false,
            least_error: &|_| 0.0,
            tolerance: 1e-6,
            most_levels: 7,
            affordable: 1.0,
            affordable_to_save_a_row: 1.0,
            caveat: None,
        };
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

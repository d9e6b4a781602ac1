//! A list of laws, and the loop that tries them in turn.

use std::collections::{BTreeMap, BTreeSet};

use super::decline::{Decline, Outcome};
use super::law::Law;
use super::solution::{Answer, Grids, Solution, Value};
use super::view::Question;
use super::writer::{Entry, Overlap, Request, RowWriter, STAGE, WithheldRow, Written};
use crate::control::Control;
use crate::model::{Feature, Features, Key, Model, Subject};
use crate::numerics::effort;
use crate::table::{Kind, LawUse};

/// About the nanoseconds that one law may take in steady state, and over time.
const STEADY_EFFORT: f64 = 1.5e10;
const TRANSIENT_EFFORT: f64 = 1.2e11;

#[derive(Clone, Copy)]
pub(super) struct Registry {
    pub laws: &'static [Law],
    /// The features that each law covers beside its own.
    pub shared: Features,
    effort: f64,
}

impl Registry {
    pub const fn steady(laws: &'static [Law]) -> Self {
        Self { laws, shared: Features::START, effort: STEADY_EFFORT }
    }

    pub const fn over_time(laws: &'static [Law]) -> Self {
        Self { laws, shared: Features::of(&[Feature::OverTime]), effort: TRANSIENT_EFFORT }
    }

    pub fn solve(&self, model: &Model, grids: &Grids, control: &Control, overlap: Overlap) -> Solution {
        let question = Question::of(model);
        let asked: BTreeSet<Subject> = model.subjects().into_iter().collect();
        let nothing = BTreeSet::new();

        control.report(STAGE, 0.0);
        let mut progress = SolvedSoFar::default();
        for law in self.laws {
            let fills_gaps = law.kind == Kind::Exact && overlap == Overlap::Avoided;
            let settled = if fills_gaps { &progress.settled } else { &nothing };
            let request = Request { question, grids, asked: &asked, settled, control, overlap };
            let mut writer = RowWriter::new(request, law.kind);

            let apply = || law.apply(model, self.shared, &mut writer);
            let (outcome, _) = effort::until(&control.cancel, || effort::within(self.effort, apply));

            let written = writer.finish();
            let declined = reason_for_nothing(outcome, &written, control);
            progress.record(law, written, declined, grids);
        }
        progress.finish(model)
    }
}

/// `None` if the law has given something.
fn reason_for_nothing(outcome: Outcome, written: &Written, control: &Control) -> Option<Decline> {
    match outcome {
        Err(_) if control.is_cancelled() => Some(Decline::Interrupted),
        Err(reason) => Some(reason),
        Ok(()) if !written.values.is_empty() => None,
        Ok(()) => Some(written.withheld.first().map_or(Decline::AddsNothing, |row| row.reason.clone())),
    }
}

/// What the laws tried so far have given.
#[derive(Default)]
struct SolvedSoFar {
    solution: Solution,
    /// The entries to which an exact solver has given an exact value.
    settled: BTreeSet<Entry>,
    withheld: Vec<(&'static Law, WithheldRow)>,
}

impl SolvedSoFar {
    fn record(&mut self, law: &'static Law, written: Written, declined: Option<Decline>, grids: &Grids) {
        match &declined {
            None => {
                if law.kind == Kind::Exact {
                    self.settle(&written.values);
                }
                self.solution.answers.push(answer(law.method, written.values, grids));
            }
            Some(reason) if reason.is_failure() => self.solution.left_out.push(format!("{}: {reason}", law.method)),
            Some(_) => {}
        }
        self.withheld.extend(written.withheld.into_iter().map(|row| (law, row)));
        self.solution.uses.push(LawUse {
            method: law.method.into(),
            system: law.system.into(),
            source: law.source.into(),
            declined: declined.map(|reason| reason.to_string()),
        });
    }

    fn settle(&mut self, values: &BTreeMap<Entry, Value>) {
        for (&entry, value) in values {
            if value.kind == Kind::Exact {
                self.settled.insert(entry);
            }
        }
    }

    /// Tells of the withheld rows, in one sentence for each law and reason.
    fn finish(mut self, model: &Model) -> Solution {
        let mut by_reason: BTreeMap<(&str, String), Vec<Key>> = BTreeMap::new();
        for (law, row) in self.withheld {
            let given_by_another = law.kind == Kind::Exact && self.settled.contains(&Entry::Row(row.key));
            if !given_by_another {
                by_reason.entry((law.method, row.reason.to_string())).or_default().push(row.key);
            }
        }
        for ((method, reason), keys) in by_reason {
            self.solution.left_out.push(format!("{method}, {}: {reason}", model.name_rows(&keys)));
        }
        self.solution
    }
}

fn answer(method: &'static str, values: BTreeMap<Entry, Value>, grids: &Grids) -> Answer {
    let mut answer = Answer { method, rows: BTreeMap::new(), curves: BTreeMap::new() };
    for (entry, value) in values {
        match entry {
            Entry::Row(key) => {
                answer.rows.insert(key, value);
            }
            Entry::Curve(subject, index) => {
                let empty_curve = || (value.kind, vec![None; grids[&subject].len()]);
                let (kind, cdf) = answer.curves.entry(subject).or_insert_with(empty_curve);
                // A curve is exact only if all its points are.
                *kind = value.kind.max(*kind);
                cdf[index] = Some(value.value);
            }
        }
    }
    answer
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::assume;
    use crate::laws::law::Solver;
    use crate::laws::testing::{class, exponential};
    use crate::laws::view::RenewalQueue;
    use crate::model::Statistic;
    use crate::table::Metric;
    use crate::testing::model;

    const fn law(method: &'static str, kind: Kind, solve: fn(&RenewalQueue, &mut RowWriter) -> Outcome) -> Law {
        Law { method, system: "", source: "", kind, covers: Features::NONE, solver: Solver::Renewal(solve) }
    }

    fn set_mean(writer: &mut RowWriter, metric: Metric, value: f64) -> Outcome {
        writer.set((Subject::of(metric), Statistic::Mean), value);
        Ok(())
    }

    const REGISTRY: Registry = Registry::steady(&[
        law("impossible", Kind::Exact, |_, writer| set_mean(writer, Metric::Idle, 1.1)),
        law("rounded", Kind::Exact, |_, writer| set_mean(writer, Metric::W, -1e-9)),
        law("late", Kind::Exact, |_, writer| set_mean(writer, Metric::W, 2.0)),
        law("rough", Kind::Approximation, |_, writer| set_mean(writer, Metric::W, -1.0)),
        law("choosy", Kind::Exact, |_, _| assume::need(false, "more")),
        law("large", Kind::Exact, |_, _| assume::at_most(3.0, 2.0, "states")),
    ]);

    fn solution() -> Solution {
        let model = model(&class(&exponential(2.0), "1"));
        REGISTRY.solve(&model, &Grids::new(), &Control::default(), Overlap::Avoided)
    }

    #[test]
    fn the_first_exact_value_stands_and_an_approximation_speaks_beside_it() {
        let answers = solution().answers;
        let methods: Vec<&str> = answers.iter().map(|answer| answer.method).collect();
        assert_eq!(methods, ["rounded", "rough"]);

        let key = (Subject::of(Metric::W), Statistic::Mean);
        assert_eq!(answers[0].rows[&key].value, 0.0);
        assert_eq!(answers[1].rows[&key].value, -1.0);
        assert!(answers[1].rows[&key].note.as_ref().unwrap().starts_with("negative"));
    }

    #[test]
    fn all_reasons_are_explained_but_only_failures_are_left_out() {
        let Solution { uses, left_out, .. } = solution();
        let impossible = "the computation does not settle on a possible value";
        let too_large = "too large: 3 states, past its limit of 2";
        let reasons: Vec<&str> = uses.iter().filter_map(|law| law.declined.as_deref()).collect();
        assert_eq!(reasons, [impossible, "it adds no row that was asked for", "it needs more", too_large]);
        assert_eq!(left_out, [format!("large: {too_large}"), format!("impossible, mean idle: {impossible}")]);
    }
}

//! A list of laws, and the loop that tries them in turn.

use std::collections::{BTreeMap, BTreeSet};

use super::decline::{Decline, Outcome};
use super::law::Law;
use super::solution::{Answer, Grids, Solution, Value};
use super::twins::Twins;
use super::view::Question;
use super::writer::{Entry, Overlap, Request, RowWriter, STAGE, WithheldRow, Written};
use crate::control::{Awaited, Control};
use crate::model::{Feature, Features, Key, Model, Statistic, Subject};
use crate::numerics::effort;
use crate::table::{Kind, LawUse, Metric};
use crate::words;

/// About the nanoseconds that one law may take in steady state, and over time.
const STEADY_EFFORT: f64 = 1.5e10;
const TRANSIENT_EFFORT: f64 = 1.2e11;
/// The same for all laws together, where their rows are not awaited.
const QUICK_EFFORT: f64 = 1.4e9;
/// A law gets this share of that whatever the earlier ones have used, since most need far less.
const LEAST_QUICK_SHARE: f64 = 0.05;
/// Of what a law gets then, this share is kept from its distributions, for its moments.
const RESERVED_SHARE: f64 = 0.2;

#[derive(Clone, Copy)]
pub(super) struct Registry {
    pub laws: &'static [Law],
    /// Tried after those, on which they may build.
    pub more: &'static [Law],
    /// The features that each law covers beside its own.
    pub shared: Features,
    effort: f64,
    pub quick_effort: f64,
    approximates: bool,
}

impl Registry {
    pub const fn steady(laws: &'static [Law]) -> Self {
        Self {
            laws,
            more: &[],
            shared: Features::START,
            effort: STEADY_EFFORT,
            quick_effort: QUICK_EFFORT,
            approximates: true,
        }
    }

    pub const fn over_time(laws: &'static [Law]) -> Self {
        Self {
            laws,
            more: &[],
            shared: Features::of(&[Feature::OverTime]),
            effort: TRANSIENT_EFFORT,
            quick_effort: QUICK_EFFORT,
            approximates: true,
        }
    }

    pub const fn only_exact(self) -> Self {
        Self { approximates: false, ..self }
    }

    pub const fn followed_by(self, more: &'static [Law]) -> Self {
        Self { more, ..self }
    }

    /// In the order in which they are tried.
    pub fn in_turn(&self) -> impl Iterator<Item = &'static Law> + use<> {
        let approximates = self.approximates;
        self.laws.iter().chain(self.more).filter(move |law| approximates || law.kind == Kind::Exact)
    }

    pub fn solve(&self, model: &Model, grids: &Grids, control: &Control, overlap: Overlap) -> Solution {
        let question = Question::of(model);
        let twins = Twins::of(model);
        let asked: BTreeSet<Subject> = model.subjects().into_iter().map(|subject| twins.original(subject)).collect();

        control.report(STAGE, 0.0);
        let mut progress = SolvedSoFar::default();
        let mut quick_effort_left = self.quick_effort;
        for law in self.in_turn() {
            let request = Request {
                question,
                grids,
                asked: &asked,
                settled: &progress.settled,
                fills_gaps: law.kind == Kind::Exact && overlap == Overlap::Avoided,
                control,
                overlap,
                is_chosen: &|_| true,
                reserve: 0.0,
            };
            let attempt = match control.awaited {
                Awaited::All => self.attempt(law, model, request, self.effort),
                _ => self.attempt_quickly(law, model, request, &mut quick_effort_left),
            };
            progress.record(law, attempt, grids, &twins);
        }
        progress.finish(model)
    }

    /// If that is not enough, the rows that are awaited get a second attempt, with the usual effort.
    fn attempt_quickly(&self, law: &Law, model: &Model, request: Request, effort_left: &mut f64) -> Attempt {
        let allowance = effort_left.max(LEAST_QUICK_SHARE * self.quick_effort);
        let mut quick = self.attempt(law, model, Request { reserve: RESERVED_SHARE * allowance, ..request }, allowance);
        *effort_left -= quick.used;
        if !quick.fell_short {
            return quick;
        }

        if let Awaited::Chosen(admits) = &request.control.awaited {
            let twins = Twins::of(model);
            let is_shown = |key: &Key| admits(&model.row(*key, law.kind, law.method, 0.0));
            let is_chosen = |key| is_input_of_others(key) || twins.rows_of(key).iter().any(is_shown);
            return self.attempt(law, model, Request { is_chosen: &is_chosen, ..request }, self.effort);
        }
        // Their reasons may be no more than the lack of effort.
        quick.written.withheld.clear();
        Attempt { declined: quick.declined.map(|_| Decline::PutOff), is_put_off: true, ..quick }
    }

    fn attempt(&self, law: &Law, model: &Model, request: Request, allowance: f64) -> Attempt {
        let mut writer = RowWriter::new(request, law.kind);
        let apply = || effort::watching(|| law.apply(model, self.shared, &mut writer));
        let ((outcome, fell_short), used) = effort::until(&request.control.cancel, || effort::within(allowance, apply));

        let written = writer.finish();
        let declined = reason_for_nothing(outcome, &written, request.control);
        Attempt { written, declined, used, fell_short, is_put_off: false }
    }
}

/// What came of trying one law.
struct Attempt {
    written: Written,
    declined: Option<Decline>,
    used: f64,
    /// With more effort it would have done more.
    fell_short: bool,
    /// It fell short only because nobody waits for its rows.
    is_put_off: bool,
}

/// A law may read the mean number present back, for what arrivals see.
fn is_input_of_others((subject, statistic): Key) -> bool {
    subject.metric == Metric::L && subject.time.is_none() && statistic == Statistic::Mean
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
    put_off: Vec<&'static str>,
}

impl SolvedSoFar {
    fn record(&mut self, law: &'static Law, attempt: Attempt, grids: &Grids, twins: &Twins) {
        let Attempt { written, declined, is_put_off, .. } = attempt;
        if is_put_off {
            self.put_off.push(law.method);
        }
        match &declined {
            None => {
                if law.kind == Kind::Exact {
                    self.settle(&written.values);
                }
                self.solution.answers.push(answer(law.method, written.values, grids, twins));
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
        if !self.put_off.is_empty() {
            let methods = words::listed(self.put_off, "and");
            self.solution.left_out.push(format!("the slow work of {methods}; `--all` does it, which can take minutes"));
        }
        self.solution
    }
}

fn answer(method: &'static str, values: BTreeMap<Entry, Value>, grids: &Grids, twins: &Twins) -> Answer {
    let mut answer = Answer { method, rows: BTreeMap::new(), curves: BTreeMap::new() };
    for (entry, value) in values {
        match entry {
            Entry::Row(key) => answer.rows.extend(twins.rows_of(key).into_iter().map(|key| (key, value.clone()))),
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

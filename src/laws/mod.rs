//! The laws: formulas and solvers. They share no logic with the simulator.
//!
//! A new law is one file and one line in `steady::LAWS` or `transient::LAWS`. It says itself whether it applies.

mod assume;
pub(crate) mod conservation;
mod counts;
mod decomposition;
mod marginal;
mod refine;
pub(crate) mod renewal;
mod sheet;
mod steady;
#[cfg(test)]
mod tests;
mod time;
pub(crate) mod transient;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use sheet::Value;
use sheet::{Entry, Sheet};

use crate::control::Control;
use crate::model::{Key, Model, Subject};
use crate::numerics::effort;
use crate::table::{Kind, LawUse};

/// About the nanoseconds that one law may take in steady state, and over time.
const STEADY_EFFORT: f64 = 1.5e10;
const TRANSIENT_EFFORT: f64 = 1.2e11;

/// `Err` holds the reason why a law gives nothing.
type Outcome<T = ()> = Result<T, String>;

struct Law {
    method: &'static str,
    system: &'static str,
    source: &'static str,
    /// An exact solver gives only what those before it have not. A named approximation always speaks.
    kind: Kind,
    solve: fn(&Model, &mut Sheet) -> Outcome,
}

/// Points at which whole cdfs are wanted, beside the rows.
pub(crate) type Grids = BTreeMap<Subject, Vec<f64>>;

#[derive(Debug)]
pub(crate) struct Answer {
    pub method: &'static str,
    pub rows: BTreeMap<Key, Value>,
    /// The cdf at each point of the subject's grid, where it could be found.
    pub curves: BTreeMap<Subject, (Kind, Vec<Option<f64>>)>,
}

#[derive(Debug, Default)]
pub(crate) struct Solution {
    pub answers: Vec<Answer>,
    pub uses: Vec<LawUse>,
    pub left_out: Vec<String>,
}

pub(crate) fn solve(model: &Model, grids: &Grids, control: &Control) -> Solution {
    solve_with(model, grids, control, false)
}

/// With `overlap`, exact solvers also give what others have given.
fn solve_with(model: &Model, grids: &Grids, control: &Control, overlap: bool) -> Solution {
    let (laws, allowance) =
        if model.is_transient() { (transient::LAWS, TRANSIENT_EFFORT) } else { (steady::LAWS, STEADY_EFFORT) };
    let asked: BTreeSet<Subject> = model.subjects().into_iter().collect();
    let (mut solution, mut settled, none) = (Solution::default(), BTreeSet::new(), BTreeSet::new());
    let mut withheld = Vec::new();
    for law in laws {
        let fills_gaps = law.kind == Kind::Exact;
        let mut sheet =
            Sheet::new(model, grids, &asked, if fills_gaps && !overlap { &settled } else { &none }, control, law.kind);
        sheet.overlaps = overlap;
        let (outcome, _) =
            effort::until(&control.cancel, || effort::within(allowance, || (law.solve)(model, &mut sheet)));
        let (values, failures) = sheet.finish();
        let declined = match outcome {
            Err(_) if control.is_cancelled() => Some("it was interrupted".into()),
            Err(reason) => Some(reason),
            Ok(()) if !values.is_empty() => None,
            Ok(()) => {
                Some(failures.first().map_or("it adds no row that was asked for".into(), |failure| failure.1.clone()))
            }
        };
        if let Some(reason) = declined
            .as_ref()
            .filter(|reason| reason.starts_with(assume::TOO_LARGE) || reason.starts_with(assume::UNSETTLED))
        {
            solution.left_out.push(format!("{}: {reason}", law.method));
        }
        if declined.is_none() {
            settled
                .extend(values.iter().filter(|value| fills_gaps && value.1.kind == Kind::Exact).map(|value| *value.0));
            solution.answers.push(answer(law.method, values, grids));
        }
        withheld.extend(failures.into_iter().map(|(key, reason)| (law, key, reason)));
        solution.uses.push(LawUse {
            method: law.method.into(),
            system: law.system.into(),
            source: law.source.into(),
            declined,
        });
    }
    let mut reasons: BTreeMap<(&str, String), Vec<Key>> = BTreeMap::new();
    for (law, key, reason) in
        withheld.into_iter().filter(|(law, key, _)| law.kind != Kind::Exact || !settled.contains(&Entry::Row(*key)))
    {
        reasons.entry((law.method, reason)).or_default().push(key);
    }
    solution.left_out.extend(
        reasons.into_iter().map(|((method, reason), keys)| format!("{method}, {}: {reason}", model.name_rows(&keys))),
    );
    solution
}

fn answer(method: &'static str, values: BTreeMap<Entry, Value>, grids: &Grids) -> Answer {
    let mut answer = Answer { method, rows: BTreeMap::new(), curves: BTreeMap::new() };
    for (entry, value) in values {
        match entry {
            Entry::Row(key) => _ = answer.rows.insert(key, value),
            Entry::Curve(subject, index) => {
                let curve =
                    answer.curves.entry(subject).or_insert_with(|| (value.kind, vec![None; grids[&subject].len()]));
                (curve.0, curve.1[index]) = (curve.0.max(value.kind), Some(value.value));
            }
        }
    }
    answer
}

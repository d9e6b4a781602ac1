//! What the laws do for whoever waits: they report progress, and in haste put off slow rows.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use super::{OBSERVE, one_class};
use crate::control::{Awaited, Control};
use crate::laws::solution::{Grids, Solution};
use crate::laws::testing::{class, erlang, exponential};
use crate::laws::writer::Overlap;
use crate::laws::{steady, transient};
use crate::model::{Key, Model, Statistic, Subject};
use crate::table::{Kind, Metric, Stat};
use crate::testing::model;
use crate::testing::strategies::{any_shape, seeded};

#[test]
fn progress_is_reported_from_the_start_and_on_the_way() {
    for run in ["", "[run]\ntimes = [1, 2]"] {
        let shares = Arc::new(Mutex::new(Vec::new()));
        let heard = shares.clone();
        let listener = move |_: &str, share| heard.lock().unwrap().push(share);
        let control = Control { listener: Some(Arc::new(listener)), ..Control::default() };
        crate::laws::solve(&model(&(class(&exponential(2.0), &exponential(1.0)) + run)), &Grids::new(), &control);

        let shares = shares.lock().unwrap();
        assert_eq!(shares[0], 0.0);
        assert!(shares.iter().any(|&share| 0.0 < share && share < 1.0), "{shares:?}");
    }
}

fn solve_in_haste(model: &Model, quick_effort: f64, awaited: Awaited) -> Solution {
    let mut registry = if model.is_transient() { transient::REGISTRY } else { steady::REGISTRY };
    registry.quick_effort = quick_effort;
    registry.solve(model, &Grids::new(), &Control { awaited, ..Control::default() }, Overlap::Avoided)
}

fn exact_rows(solution: &Solution) -> BTreeMap<Key, f64> {
    let rows = solution.answers.iter().flat_map(|answer| &answer.rows);
    rows.filter(|(_, row)| row.kind == Kind::Exact).map(|(&key, row)| (key, row.value)).collect()
}

#[test]
fn haste_leaves_rows_out_and_says_so_but_changes_none() {
    let rests = select(vec!["", "[station]\nvacation = 0.1\nvisit = 'gated'", "[run]\ntimes = [2]"]);
    let shortened = RefCell::new(0);
    let holds = |(system, rest, power): (String, &str, f64)| {
        let model = model(&format!("{OBSERVE}quantiles = [0.9]\n{system}{rest}"));
        let all = exact_rows(&solve_in_haste(&model, 0.0, Awaited::All));
        let hasty = solve_in_haste(&model, 10f64.powf(power), Awaited::Nothing);
        let some = exact_rows(&hasty);
        for (key, value) in &some {
            prop_assert!((value - all[key]).abs() <= 4e-5 * value.abs().max(1.0), "{key:?}: {value}, {}", all[key]);
        }
        if some.len() < all.len() {
            prop_assert!(hasty.left_out.iter().any(|reason| reason.contains("`--all`")), "{:?}", hasty.left_out);
            *shortened.borrow_mut() += 1;
        }
        Ok(())
    };
    if let Err(failure) = TestRunner::new(seeded(40)).run(&(one_class(any_shape()), rests, 4.0..7.5), holds) {
        panic!("{failure}");
    }
    assert!(shortened.into_inner() >= 10);
}

#[test]
fn a_chosen_row_is_worked_out_however_slow_and_the_slow_others_are_not() {
    let model = model(&format!("{OBSERVE}quantiles = [0.9]\n{}", class(&erlang(2, 2.0), "1")));
    let chosen = Awaited::Chosen(Arc::new(|row| row.metric == Metric::BusyPeriod && row.stat == Stat::Quantile));
    let rows = exact_rows(&solve_in_haste(&model, 1.0, chosen));
    let has_quantile = |metric| rows.contains_key(&(Subject::of(metric), Statistic::Quantile(0)));
    assert!(has_quantile(Metric::BusyPeriod) && !has_quantile(Metric::S));
}

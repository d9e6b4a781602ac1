//! The priority policy of least cost, found on the achievable region and confirmed by simulation.

use serde_json::{Value, json};

use super::costs::checked_costs;
use super::region::region;
use crate::check::{self, Analysis, Mode};
use crate::error::{Error, Result};
use crate::laws::conservation::{Mixture, Region};
use crate::model::{
    Cost, Discipline, Feature, Features, Model, Observe, Preemption, PriorityOrder, Statistic, Subject,
};
use crate::options::Options;
use crate::scenario::{Resolved, Scenario};
use crate::sim::Estimates;
use crate::stats::student_quantile;
use crate::table::{Kind, Metric, Results, Row, Stat, fill_in_errors};
use crate::words;

/// What the achievable region covers, less preemption.
const COVERED: Features = Features::START.and(&[
    Feature::SeveralClasses,
    Feature::RenewalArrivals,
    Feature::Priority,
    Feature::PriorityOrders,
]);

const REMEDY: &str = "give one server of speed 1 under `fifo` or `priority`, with no preemption and no `times`";
const MOST_CLASSES: usize = 200;

/// The method whose mean waits are those of the region.
const FORMULA: &str = "dl";
/// The best one, and FIFO.
const POLICIES_COMPARED: usize = 2;
/// The search needs a time that is short for the system: this share of its time scale.
const SHORT_TIME: f64 = 0.1;
/// On each side of a 95 % interval.
const TAIL_PROBABILITY: f64 = 0.025;
const PERCENT_DIGITS: usize = 4;

impl Scenario {
    /// Finds the non-preemptive priority policy of least total `cost`, and simulates it beside FIFO.
    ///
    /// The rows' `case` is `optimal` or `fifo`. The policy is in the saved result's scenario, under `station.orders`.
    pub fn optimize(&self, options: &Options) -> Result<Results> {
        options.install(|| optimize(self.resolve(options)?, options))
    }
}

fn optimize(given: Resolved, options: &Options) -> Result<Results> {
    let region = region_without_preemption(&given.model)?;
    let fifo = under_fifo(given);
    let model = &fifo.model;
    let costs = checked_costs(model, &region)?;
    let policy = region.minimise(&|class, wait| costs[class].at(wait), SHORT_TIME * model.time_scale());

    let mut results = confirm(&under_policy(fifo.clone(), &policy), &costs, "optimal", options)?;
    if !results.partial {
        let beside = confirm(&fifo, &costs, "fifo", options)?;
        results.rows.extend(beside.rows);
        results.partial = beside.partial;
    }
    if !model.is_poisson() {
        results.warnings.push(approximation_warning(&region));
    }

    fill_in_errors(&mut results.rows);
    let (judged, failures) = check::tally(&results.rows);
    results.command = "optimize".into();
    results.failures = failures;
    results.summary = describe(&policy, model);
    if judged > 0 {
        results.summary.push(check::verdict_line(judged, failures));
    }
    Ok(results)
}

fn region_without_preemption(model: &Model) -> Result<Region> {
    model
        .gate(COVERED)
        .map_err(|uncovered| Error::input(format!("`optimize` does not apply: {uncovered}; {REMEDY}")))?;
    let region = region(model)?;
    // With one class `preemption` is no feature, but the policy that is found would inherit it.
    if model.station().preemption != Preemption::None || model.classes.len() > MOST_CLASSES {
        return Err(Error::input(format!(
            "`optimize` needs at most {MOST_CLASSES} classes, and `preemption = \"none\"`: with preemption the waits W \
             obey no conservation law"
        )));
    }
    Ok(region)
}

/// The same classes first come first served, asked for their waits alone.
fn under_fifo(mut system: Resolved) -> Resolved {
    system.model.observe = Observe { metrics: vec![Metric::W], ..Observe::default() };
    let station = &mut system.model.stations[0];
    station.discipline = Discipline::Fifo;
    station.orders.clear();
    system
}

fn under_policy(mut system: Resolved, policy: &Mixture) -> Resolved {
    let station = &mut system.model.stations[0];
    station.discipline = Discipline::Priority;
    station.orders = policy.orders.clone();

    let total: f64 = policy.orders.iter().map(|drawn| drawn.probability).sum();
    let mut orders: Vec<Value> = Vec::new();
    for PriorityOrder { probability, order } in &policy.orders {
        orders.push(json!({ "probability": probability / total, "order": class_names(order, &system.model) }));
    }
    system.scenario["station"] = json!({ "discipline": "priority", "orders": orders });
    system
}

fn class_names<'a>(order: &[usize], model: &'a Model) -> Vec<&'a str> {
    order.iter().map(|&class| model.classes[class].name.as_str()).collect()
}

/// Simulates and solves one policy, and gives its total cost and its mean waits.
fn confirm(system: &Resolved, costs: &[&Cost], case: &str, options: &Options) -> Result<Results> {
    let analysis = Analysis::new(system, Mode::Run, options).without_cross_check().one_of(POLICIES_COMPARED);
    let estimates = analysis.experiment()?.run(&options.control)?;
    let simulated = simulated_cost(&system.model, &estimates, costs);

    let mut results = analysis.conclude(Some(estimates), &options.control);
    results.rows.retain(|row| row.stat == Stat::Mean && (row.kind != Kind::Approximation || row.method == FORMULA));
    let mut predicted = predicted_cost(&system.model, &results.rows, costs);
    if let Some(predicted) = &mut predicted
        && let Some(simulated) = &simulated
    {
        predicted.efficiency = Some(predicted.value / simulated.value).filter(|ratio| ratio.is_finite());
    }

    results.rows.splice(..0, simulated.into_iter().chain(predicted));
    for row in &mut results.rows {
        row.case = Some(case.into());
    }
    Ok(results)
}

/// The costs are added within each replicate, so that the interval allows for the classes' correlation.
fn simulated_cost(model: &Model, estimates: &Estimates, costs: &[&Cost]) -> Option<Row> {
    let of_class = |class: usize| {
        let wait = Subject::of(Metric::W).for_class(model.group(class));
        let waits = estimates.jackknife((wait, Statistic::Mean))?;
        Some(waits.map(|wait| costs[class].at(wait)))
    };
    let mut total = of_class(0)?;
    for class in 1..costs.len() {
        total = total.zip(&of_class(class)?, |sum, cost| sum + cost);
    }

    let estimate = total.estimate();
    if !estimate.value.is_finite() {
        return None;
    }
    let half_width = student_quantile(TAIL_PROBABILITY, estimate.groups) * estimate.error;
    Some(Row {
        half_width: half_width.is_finite().then_some(half_width),
        ..Row::mean(Metric::Cost, Kind::Estimate, Row::SIMULATION, estimate.value)
    })
}

/// From the formula's rows of the classes' mean waits, if it gave them all.
fn predicted_cost(model: &Model, mean_waits: &[Row], costs: &[&Cost]) -> Option<Row> {
    // A lone class has its rows under `all`.
    let is_of_one_class = |row: &Row| costs.len() == 1 || row.class != Row::ALL;
    let waits: Vec<&Row> = mean_waits.iter().filter(|row| row.method == FORMULA && is_of_one_class(row)).collect();
    let total: f64 = waits.iter().zip(costs).map(|(wait, cost)| cost.at(wait.value)).sum();

    let kind = if model.is_poisson() { Kind::Exact } else { Kind::Approximation };
    (waits.len() == costs.len() && total.is_finite()).then(|| Row::mean(Metric::Cost, kind, FORMULA, total))
}

fn approximation_warning(region: &Region) -> String {
    let doubt =
        if region.is_polymatroid() { "" } else { ", which at this light load may not even rank the orders rightly" };
    format!(
        "the arrivals are not Poisson, so the policy is best only under the `{FORMULA}` approximation{doubt}; trust \
         the simulated costs"
    )
}

fn describe(policy: &Mixture, model: &Model) -> Vec<String> {
    let opening = if policy.orders.len() == 1 {
        "The best order of priority, highest first:"
    } else {
        "The best policy draws an order of priority for each busy period, highest class first:"
    };
    let mut lines = vec![opening.to_owned()];
    for PriorityOrder { probability, order } in &policy.orders {
        let percent = words::rounded(100.0 * probability, PERCENT_DIGITS);
        lines.push(format!("{percent} %: {}", class_names(order, model).join(" > ")));
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::model_with;

    #[test]
    fn each_undeclared_feature_is_refused_by_name() {
        for &feature in Feature::ALL.iter().filter(|&&feature| !COVERED.has(feature)) {
            let system = Resolved { model: model_with(feature), scenario: Value::Null, warnings: Vec::new() };
            let message = optimize(system, &Options::new()).unwrap_err().to_string();
            assert!(message.contains(feature.name()) && message.contains(REMEDY), "{feature:?}: {message}");
        }
    }

    #[test]
    fn each_declared_feature_is_accepted() {
        for feature in COVERED.iter() {
            assert!(region_without_preemption(&model_with(feature)).is_ok(), "{feature:?}");
        }
    }
}

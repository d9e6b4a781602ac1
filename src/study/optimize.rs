//! The priority policy of least cost, found on the achievable region and confirmed by simulation.

use serde_json::json;

use crate::check::{self, Job, Mode};
use crate::error::{Error, Result};
use crate::laws::conservation::{Mixture, Region};
use crate::model::{Cost, Discipline, Model, Preemption, Statistic, Subject};
use crate::options::Options;
use crate::scenario::{Resolved, Scenario};
use crate::stats::student_quantile;
use crate::table::{Kind, Metric, Results, Row, Stat};
use crate::words::{self, number};

const MOST_CLASSES: usize = 200;

/// The systems that have an achievable region.
pub(crate) fn region(model: &Model) -> Result<Region> {
    let station = model.station();
    let needs = [
        (!model.is_transient(), "the steady state; remove `times`"),
        (
            model.stations.len() == 1 && station.servers == Some(1) && station.speeds.is_empty(),
            "one station with one server of speed 1",
        ),
        (
            !station.has_visits() && matches!(station.discipline, Discipline::Fifo | Discipline::Priority),
            "`fifo` or `priority`, without vacations",
        ),
        (!station.repeats(), "that no work is repeated"),
        (
            model
                .classes
                .iter()
                .all(|class| class.load() > 0.0 && (class.work().scv() + class.gap().scv()).is_finite()),
            "service that takes time, and finite variances",
        ),
    ];
    needs.iter().find(|need| !need.0).map_or_else(
        || Ok(Region::new(model)),
        |need| Err(Error::input(format!("the conservation laws need {}", need.1))),
    )
}

/// Each class's cost, checked to be finite and convex over all waits that the class can have.
fn costs<'a>(model: &'a Model, region: &Region) -> Result<Vec<&'a Cost>> {
    let count = model.classes.len();
    let checked = |index: usize| {
        let class = &model.classes[index];
        let refuse = |fault: String| Error::input(format!("class `{}` {fault}", class.name));
        let cost = class.cost.as_ref().ok_or_else(|| {
            refuse("has no `cost`; give each class one in its mean wait, such as cost = \"3*W\"".into())
        })?;
        let others = || (0..count).filter(|&other| other != index);
        let [least, most] =
            [[index].into_iter().chain(others()).collect::<Vec<_>>(), others().chain([index]).collect()]
                .map(|order| region.vertex(&order)[index]);
        let values: Vec<f64> = (0..=64).map(|step| cost.0(least + (most - least) * f64::from(step) / 64.0)).collect();
        let size = values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        let range = format!("for waits from {} to {}", number(least), number(most));
        match values.windows(3).all(|near| near[0] + near[2] - 2.0 * near[1] >= -1e-12 * size) {
            _ if values.iter().any(|value| !value.is_finite()) => {
                Err(refuse(format!("has a `cost` that is not a finite number {range}; correct it")))
            }
            true => Ok(cost),
            false => Err(refuse(format!(
                "has a `cost` that is not convex {range}, so the least cost cannot be found; use a linear or convex one"
            ))),
        }
    };
    (0..count).map(checked).collect()
}

/// Simulates and solves one policy, and adds its total cost.
fn confirm(resolved: &Resolved, costs: &[&Cost], case: &str, options: &Options) -> Result<Results> {
    let (model, job) = (&resolved.model, Job::new(resolved, Mode::Run, options).without_cross_check().one_of(2));
    let estimates = job.experiment()?.run(&options.control)?;
    let cost_of = |(class, cost): (usize, &&Cost)| {
        Some(
            estimates
                .replicates((Subject::of(Metric::W).for_class(model.group(class)), Statistic::Mean))?
                .map(&*cost.0),
        )
    };
    let simulated = costs
        .iter()
        .enumerate()
        .map(cost_of)
        .reduce(|sum, cost| Some(sum?.zip(&cost?, |a, b| a + b)))
        .flatten()
        .map(|total| total.estimate());
    let mut results = job.conclude(Some(estimates), &options.control);
    results.rows.retain(|row| row.stat == Stat::Mean && (row.kind != Kind::Approximation || row.method == "dl"));
    let by_formula: Vec<&Row> =
        results.rows.iter().filter(|row| row.method == "dl" && (costs.len() == 1 || row.class != Row::ALL)).collect();
    let (kind, total) = (
        if model.is_poisson() { Kind::Exact } else { Kind::Approximation },
        by_formula.iter().zip(costs).map(|(row, cost)| cost.0(row.value)).sum::<f64>(),
    );
    let simulated = simulated.filter(|estimate| estimate.value.is_finite()).map(|estimate| Row {
        half_width: Some(student_quantile(0.025, estimate.groups) * estimate.error).filter(|width| width.is_finite()),
        ..Row::mean(Metric::Cost, Kind::Estimate, Row::SIMULATION, estimate.value)
    });
    let efficiency = simulated.as_ref().map(|row| total / row.value).filter(|ratio| ratio.is_finite());
    let predicted = (by_formula.len() == costs.len() && total.is_finite())
        .then(|| Row { efficiency, ..Row::mean(Metric::Cost, kind, "dl", total) });
    results.rows.splice(..0, simulated.into_iter().chain(predicted));
    results.rows.iter_mut().for_each(|row| row.case = Some(case.into()));
    Ok(results)
}

fn optimize(scenario: &Scenario, options: &Options) -> Result<Results> {
    let mut fifo = scenario.resolve(options)?;
    let region = region(&fifo.model)?;
    if fifo.model.station().preemption != Preemption::None || fifo.model.classes.len() > MOST_CLASSES {
        return Err(Error::input(format!(
            "`optimize` needs at most {MOST_CLASSES} classes, and `preemption = \"none\"`: with preemption the waits W obey no conservation law"
        )));
    }
    (fifo.model.observe, fifo.model.stations[0].discipline) =
        (crate::model::Observe { metrics: vec![Metric::W], ..Default::default() }, Discipline::Fifo);
    fifo.model.stations[0].orders.clear();
    let (model, scale) = (&fifo.model, 0.1 * fifo.model.time_scale());
    let costs = costs(model, &region)?;
    let Mixture { orders, .. } = region.minimise(&|class, wait| costs[class].0(wait), scale);
    let names = |order: &[usize]| order.iter().map(|&class| model.classes[class].name.clone()).collect::<Vec<_>>();
    let mut best = fifo.clone();
    (best.model.stations[0].discipline, best.model.stations[0].orders) = (Discipline::Priority, orders.clone());
    let total: f64 = orders.iter().map(|order| order.0).sum();
    best.scenario["station"] = json!({ "discipline": "priority", "orders": orders.iter().map(|(chance, order)| json!({ "probability": chance / total, "order": names(order) })).collect::<Vec<_>>() });
    let mut results = confirm(&best, &costs, "optimal", options)?;
    if !results.partial {
        let beside = confirm(&fifo, &costs, "fifo", options)?;
        results.rows.extend(beside.rows);
        results.partial = beside.partial;
    }
    if !model.is_poisson() {
        let doubt = if region.is_polymatroid() {
            ""
        } else {
            ", which at this light load may not even rank the orders rightly"
        };
        results.warnings.push(format!("the arrivals are not Poisson, so the policy is best only under the `dl` approximation{doubt}; trust the simulated costs"));
    }
    let (judged, failures) = check::tally(&results.rows);
    let lead = if orders.len() == 1 {
        "The best order of priority, highest first:"
    } else {
        "The best policy draws an order of priority for each busy period, highest class first:"
    };
    let lines = orders
        .iter()
        .map(|(chance, order)| format!("{} %: {}", words::rounded(100.0 * chance, 4), names(order).join(" > ")));
    results.summary = [lead.into()]
        .into_iter()
        .chain(lines)
        .chain((judged > 0).then(|| check::verdict_line(judged, failures)))
        .collect();
    (results.command, results.failures) = ("optimize".into(), failures);
    Ok(results)
}

impl Scenario {
    /// Finds the non-preemptive priority policy of least total `cost`, and simulates it beside FIFO.
    ///
    /// The rows' `case` is `optimal` or `fifo`. The policy is in the saved result's scenario, under `station.orders`.
    pub fn optimize(&self, options: &Options) -> Result<Results> {
        options.install(|| optimize(self, options))
    }
}

//! The laws that tie the stations of a network to one another: forced flow, and the arrival theorem.

use super::laws::{ARRIVAL_THEOREM, FORCED_FLOW};
use super::rates::Measures;
use crate::check::law::{GatedLaw, Need};
use crate::check::predictions::Predictions;
use crate::check::sums::total;
use crate::model::{Class, Model, Statistic, Subject};
use crate::stats::Jackknife;
use crate::table::Metric;

pub(super) fn predict(predictions: &mut Predictions) {
    let model = predictions.model;
    if !model.is_network() {
        return;
    }
    let complete: Vec<bool> = model.classes.iter().map(|class| completes_its_route(model, class)).collect();
    for group in model.groups() {
        let all_complete = !complete[model.members(group)].contains(&false);
        predict_forced_flow(FORCED_FLOW.gate(model).assumes(all_complete, Need::WholeRoutes), group, predictions);
    }

    let law = ARRIVAL_THEOREM.gate(model).assumes(model.has_product_form(), Need::ProductForm);
    predictions.consider(law);
    for station in 0..model.stations.len() {
        predict_what_arrivals_find(law, station, predictions);
    }
}

/// Whether all who are admitted go to the end of their routes, and who is admitted says nothing of the route.
fn completes_its_route(model: &Model, class: &Class) -> bool {
    let loses_only_at_the_door = |station: usize| {
        let stop = class.route.stop(station);
        !model.can_lose(station, class) || (stop.entry == 1.0 && (!stop.is_fed || model.blocks(station)))
    };
    !class.is_impatient() && (0..model.stations.len()).all(loses_only_at_the_door)
}

/// Each passage makes its mean number of visits to each station.
fn predict_forced_flow(law: GatedLaw, group: Option<usize>, predictions: &mut Predictions) {
    let model = predictions.model;
    let stations = || 0..model.stations.len();
    let passage = Subject::of(Metric::Throughput).for_class(group);
    for station in stations() {
        let of_class = |class: usize| {
            let passages = Measures::of(predictions, class).mean(Metric::Throughput, None)?;
            Some(passages.map(|rate| rate * model.classes[class].route.visits(station)))
        };
        let visits = total(model.members(group).map(of_class));
        predictions.add(law, (Subject { station: Some(station), ..passage }, Statistic::Mean), visits);
    }

    // On a fixed route the times add up on every path, which would test nothing.
    let members = model.members(group);
    let route = &model.classes[members.start].route;
    if members.len() > 1 || route.is_fixed() {
        return;
    }
    for metric in [Metric::W, Metric::S] {
        let class = Measures::of(predictions, members.start);
        let at_station = |station| Some(class.mean(metric, Some(station))?.map(|time| time * route.visits(station)));
        let sum = total(stations().map(at_station));
        predictions.add(law, (passage.with(metric), Statistic::Mean), sum);
    }
}

/// An open arrival finds the steady state. A closed one finds that of the network without itself.
fn predict_what_arrivals_find(law: GatedLaw, station: usize, predictions: &mut Predictions) {
    let model = predictions.model;
    let is_alone = model.visitors(station).count() == 1;
    for group in model.groups().into_iter().filter(|&group| model.comes_to(Some(station), group)) {
        let present = Subject { station: Some(station), metric: Metric::L, class: group, time: None };
        let mut members = model.classes[model.members(group)].iter().filter(|class| class.route.reaches(station));
        let is_open = !members.any(Class::is_closed);
        for statistic in model.statistics(present.with(Metric::LArrival)) {
            let found = match (is_open, is_alone) {
                (true, _) => predictions.estimates.jackknife((present, statistic)),
                (false, true) => without_one(present, station, statistic, predictions),
                (false, false) => None,
            };
            predictions.add(law, (present.with(Metric::LArrival), statistic), found);
        }
    }
}

/// Where one closed class is alone, the network with a customer fewer holds n with a chance in proportion to
/// P(L = n + 1)·min(n + 1, c).
fn without_one(present: Subject, station: usize, statistic: Statistic, predictions: &Predictions) -> Option<Jackknife> {
    let measured = |statistic| predictions.estimates.jackknife((present, statistic));
    let mean_of = |metric| predictions.estimates.jackknife((present.with(metric), Statistic::Mean));
    let servers = predictions.model.stations[station].servers;
    let busy = match servers {
        None => mean_of(Metric::L)?,
        Some(servers) => {
            mean_of(Metric::Busy).or_else(|| Some(mean_of(Metric::Utilization)?.map(|share| share * servers as f64)))?
        }
    };
    let weighted = match (statistic, servers) {
        (Statistic::Pmf(count), _) => {
            let in_service = (count + 1).min(servers.unwrap_or(usize::MAX)) as f64;
            measured(Statistic::Pmf(count + 1))?.map(|chance| chance * in_service)
        }
        // E (L − 1)·min(L, c).
        (Statistic::Mean, None) => {
            measured(Statistic::Variance)?.zip(&busy, |variance, mean| variance + mean * (mean - 1.0))
        }
        (Statistic::Mean, Some(servers)) => {
            let if_all_were_busy = measured(Statistic::Mean)?.zip(&busy, |mean, busy| servers as f64 * mean - busy);
            let idle = |count: usize| {
                Some(measured(Statistic::Pmf(count))?.map(|chance| -chance * (count * (servers - count)) as f64))
            };
            total([Some(if_all_were_busy)].into_iter().chain((1..servers).map(idle)))?
        }
        _ => return None,
    };
    Some(weighted.zip(&busy, |weighted, busy| weighted / busy))
}

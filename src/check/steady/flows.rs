//! The laws that tie the flows of a service system to its counts, and the rates that they all start from.

use super::laws::{ABANDONMENT, BUSY_SERVERS, PASTA, THROUGHPUT};
use crate::check::law::Need;
use crate::check::predictions::Predictions;
use crate::check::sums::total;
use crate::model::{Statistic, Subject};
use crate::stats::Jackknife;
use crate::table::Metric;

fn subject_of(predictions: &Predictions, metric: Metric, scope: Option<usize>, class: usize) -> Subject {
    Subject { station: scope, metric, class: predictions.model.group(class), time: None }
}

/// The scope in which a station's visits are measured.
fn scope_of(predictions: &Predictions, station: usize) -> Option<usize> {
    (predictions.model.stations.len() > 1).then_some(station)
}

fn times(left: &Jackknife, right: &Jackknife) -> Jackknife {
    left.zip(right, |left, right| left * right)
}

fn mean(predictions: &Predictions, metric: Metric, scope: Option<usize>, class: usize) -> Option<Jackknife> {
    predictions.estimates.jackknife((subject_of(predictions, metric, scope, class), Statistic::Mean))
}

/// The share of a class's arrivals at a station that ends in none of these ways.
fn share_but(predictions: &Predictions, endings: &[Metric], station: usize, class: usize) -> Option<Jackknife> {
    let scope = scope_of(predictions, station);
    let mut share = Jackknife::new(&predictions.estimates.groups, [], |[]| 1.0);
    for &ending in endings {
        if !predictions.model.is_void(subject_of(predictions, ending, scope, class)) {
            share = share.zip(&mean(predictions, ending, scope, class)?, |share, gone| share - gone);
        }
    }
    Some(share)
}

fn share_served(predictions: &Predictions, station: usize, class: usize) -> Option<Jackknife> {
    share_but(predictions, &[Metric::Lost, Metric::Abandoned], station, class)
}

/// Of a class at a station, the lost included. Each of a closed class comes once in a think time and a stay.
fn arrival_rate(predictions: &Predictions, station: usize, class: usize) -> Option<Jackknife> {
    let of_class = &predictions.model.classes[class];
    let mut rate = match &of_class.population {
        None => share_but(predictions, &[], 0, class)?.map(|_| of_class.rate()),
        Some(population) => {
            let admitted = share_but(predictions, &[Metric::Lost], 0, class)?;
            let stay = times(&admitted, &mean(predictions, Metric::S, None, class)?);
            stay.map(|stay| population.size as f64 / (population.think.mean() + stay))
        }
    };
    for earlier in 0..station {
        rate = times(&rate, &share_served(predictions, earlier, class)?);
    }
    Some(rate)
}

/// Of a group of classes in a scope.
pub(super) fn admitted_rate(
    predictions: &Predictions,
    scope: Option<usize>,
    group: Option<usize>,
) -> Option<Jackknife> {
    let station = scope.unwrap_or(0);
    let of_class = |class| {
        Some(times(
            &arrival_rate(predictions, station, class)?,
            &share_but(predictions, &[Metric::Lost], station, class)?,
        ))
    };
    total(predictions.model.members(group).map(of_class))
}

pub(super) fn predict(predictions: &mut Predictions) {
    let model = predictions.model;
    if !model.is_service_system() {
        return;
    }
    for station in 0..model.stations.len() {
        for group in model.groups() {
            let subject =
                Subject { station: scope_of(predictions, station), metric: Metric::L, class: group, time: None };
            predict_services(station, subject, predictions);
            predict_abandonment(station, subject, predictions);
        }
    }
    for group in model.groups() {
        predict_what_arrivals_find(group, predictions);
    }
}

/// All who are neither lost nor give up are served, and each keeps a server for its service time.
fn predict_services(station: usize, subject: Subject, predictions: &mut Predictions) {
    let model = predictions.model;
    let served =
        |class| Some(times(&arrival_rate(predictions, station, class)?, &share_served(predictions, station, class)?));
    let work =
        |class: usize| Some(served(class)?.map(|rate| rate * model.classes[class].service[station].first().mean()));
    let throughput = total(model.members(subject.class).map(served));
    let busy = total(model.members(subject.class).map(work));
    predictions.add(
        THROUGHPUT.gate_in(model, subject.station),
        (subject.with(Metric::Throughput), Statistic::Mean),
        throughput,
    );
    predictions.add(BUSY_SERVERS.gate_in(model, subject.station), (subject.with(Metric::Busy), Statistic::Mean), busy);
}

/// Each who waits gives up at the rate θ.
fn predict_abandonment(station: usize, subject: Subject, predictions: &mut Predictions) {
    let model = predictions.model;
    let classes = || model.members(subject.class);
    let patience = |class: usize| model.classes[class].patience[station].as_ref();
    let is_memoryless = classes().filter_map(patience).all(|law| law.is_exponential());
    let law = ABANDONMENT.gate_in(model, subject.station).requires(is_memoryless, Need::ExponentialPatience);

    let giving_up = |class| {
        let waiting = mean(predictions, Metric::Q, subject.station, class)?;
        Some(waiting.map(|waiting| patience(class).map_or(0.0, |law| waiting / law.mean())))
    };
    let arriving = total(classes().map(|class| arrival_rate(predictions, station, class)));
    let share =
        total(classes().map(giving_up)).zip(arriving).map(|(gone, came)| gone.zip(&came, |gone, came| gone / came));
    predictions.add(law, (subject.with(Metric::Abandoned), Statistic::Mean), share);
}

/// Poisson arrivals see time averages.
fn predict_what_arrivals_find(group: Option<usize>, predictions: &mut Predictions) {
    let model = predictions.model;
    let is_poisson = model.classes[model.members(group)].iter().all(|class| class.is_poisson());
    let law = PASTA.gate(model).assumes(is_poisson, Need::PoissonClass);
    let present = Subject::of(Metric::L).for_class(group);
    predictions.consider(law);
    for statistic in model.statistics(present.with(Metric::LArrival)) {
        let on_average = predictions.estimates.jackknife((present, statistic));
        predictions.add(law, (present.with(Metric::LArrival), statistic), on_average);
    }
}

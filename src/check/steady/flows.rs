//! The laws that tie the flows of a service system or a network to its counts.

use super::laws::{ABANDONMENT, BUSY_SERVERS, PASTA, THROUGHPUT};
use super::rates::{Measures, Rates, times};
use crate::check::law::Need;
use crate::check::predictions::Predictions;
use crate::check::sums::total;
use crate::model::{Statistic, Subject};
use crate::table::Metric;

pub(super) fn predict(rates: &Rates, predictions: &mut Predictions) {
    let model = predictions.model;
    if !model.is_service_system() && !model.is_routed() {
        return;
    }
    for station in 0..model.stations.len() {
        for group in model.groups().into_iter().filter(|&group| model.comes_to(Some(station), group)) {
            let subject = Subject { station: model.scope_of(station), metric: Metric::L, class: group, time: None };
            predict_services(rates, station, subject, predictions);
            predict_abandonment(rates, station, subject, predictions);
        }
    }
    for group in model.groups() {
        predict_what_arrivals_find(group, predictions);
    }
}

/// All who are neither lost nor give up are served, and each keeps a server for its service time.
fn predict_services(rates: &Rates, station: usize, subject: Subject, predictions: &mut Predictions) {
    let model = predictions.model;
    let served =
        |class| Some(times(&rates.arriving(station, class)?, &Measures::of(predictions, class).share_served(station)?));
    let work =
        |class: usize| Some(served(class)?.map(|rate| rate * model.classes[class].service[station].first().mean()));
    let throughput = total(model.members(subject.class).map(served));
    let busy = total(model.members(subject.class).map(work));
    predictions.add(
        THROUGHPUT.gate_in(model, subject.station),
        (subject.with(Metric::Throughput), Statistic::Mean),
        throughput,
    );
    // If long jobs wait longer, more of them give up.
    let selects_by_size = model.stations[station].waits_depend_on_size()
        && model.classes.iter().any(|class| class.patience[station].is_some());
    let law = BUSY_SERVERS.gate_in(model, subject.station).assumes(!selects_by_size, Need::WaitsBlindToSize);
    predictions.add(law, (subject.with(Metric::Busy), Statistic::Mean), busy);
}

/// Each who waits gives up at the rate θ.
fn predict_abandonment(rates: &Rates, station: usize, subject: Subject, predictions: &mut Predictions) {
    let model = predictions.model;
    let classes = || model.members(subject.class);
    let patience = |class: usize| model.classes[class].patience[station].as_ref();
    let is_memoryless = classes().filter_map(patience).all(|law| law.is_exponential());
    let law = ABANDONMENT.gate_in(model, subject.station).requires(is_memoryless, Need::ExponentialPatience);

    let giving_up = |class| {
        let waiting = Measures::of(predictions, class).mean(Metric::Q, subject.station)?;
        Some(waiting.map(|waiting| patience(class).map_or(0.0, |law| waiting / law.mean())))
    };
    let arriving = total(classes().map(|class| rates.arriving(station, class)));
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

//! The work that waits is Σ ρᵢ·E Wᵢ. That gives the mean workload; and where the workload is the same under every
//! order of service, it gives one class's mean wait from the others'.

use super::laws::{CONSERVATION, WORK_FROM_W};
use crate::check::coverage::without_preemption;
use crate::check::law::{GatedLaw, Need};
use crate::check::predictions::Predictions;
use crate::check::sums::total;
use crate::model::{Discipline, Model, Statistic, Subject, Visit};
use crate::stats::Jackknife;
use crate::table::Metric;

pub(super) fn predict_workload(predictions: &mut Predictions) {
    let model = predictions.model;
    let law = without_preemption(WORK_FROM_W.gate(model), model)
        .assumes(!model.station().waits_depend_on_size(), Need::WaitsBlindToSize);
    let waiting_by_class =
        model.classes.iter().enumerate().map(|(index, class)| weighted_wait(predictions, index, class.load()));
    let in_service = residual_work(model);
    let workload = total(waiting_by_class).map(|waiting| waiting.map(|waiting| waiting + in_service));
    predictions.add(law, (Subject::of(Metric::Workload), Statistic::Mean), workload);
}

/// Predicts the wait that has the largest weight, since the errors of the others then count least.
pub(super) fn predict_wait(predictions: &mut Predictions) {
    let model = predictions.model;
    let weights = weights_of_waits(model);
    let classes = 0..model.classes.len();
    let heaviest = classes.clone().max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);

    let others = classes.filter(|&class| class != heaviest);
    let of_others = total(others.map(|class| weighted_wait(predictions, class, weights[class])));
    let of_all = conserved_sum(model);
    let wait = of_others.map(|sum| sum.map(|of_others| (of_all - of_others) / weights[heaviest]));

    let subject = Subject::of(Metric::W).for_class(model.group(heaviest));
    predictions.add(conservation_law(model), (subject, Statistic::Mean), wait);
}

fn conservation_law(model: &Model) -> GatedLaw {
    let station = model.station();
    let has_known_visits = model.time_away(0) == 0.0 || !matches!(station.visit, Visit::Limited(2..));
    without_preemption(CONSERVATION.gate(model), model)
        .assumes(model.classes.len() > 1, Need::SeveralClasses)
        .assumes(station.vacation.is_none(), Need::NoVacationKey)
        .assumes(has_known_visits, Need::LimitOfOne)
}

fn weighted_wait(predictions: &Predictions, class: usize, weight: f64) -> Option<Jackknife> {
    let wait = predictions.simulated_mean(Metric::W, predictions.model.group(class))?;
    Some(wait.map(|wait| weight * wait))
}

/// The mean work that is left of the services under way.
fn residual_work(model: &Model) -> f64 {
    model.classes.iter().map(|class| class.rate() * class.work().moment(2) / 2.0).sum()
}

/// The weight of each class's mean wait in the conserved sum: its load, times 1 − λ·E C for 1-limited visits.
fn weights_of_waits(model: &Model) -> Vec<f64> {
    let is_limited = model.station().visit == Visit::Limited(1);
    let cycle = if is_limited { model.time_away(0) / (1.0 - model.load(0)) } else { 0.0 };
    model.classes.iter().map(|class| class.load() * (1.0 - class.rate() * cycle)).collect()
}

/// Kleinrock's sum; with switchovers, that of the pseudo-conservation law.
fn conserved_sum(model: &Model) -> f64 {
    let station = model.station();
    let load = model.load(0);
    let away = model.time_away(0);
    let without_switchovers = load * residual_work(model) / (1.0 - load);
    if station.discipline != Discipline::Polling || away == 0.0 {
        return without_switchovers;
    }

    let variance_away: f64 = model.absences(0).iter().map(|law| law.variance()).sum();
    let squared_loads: f64 = model.classes.iter().map(|class| class.load().powi(2)).sum();
    let left_behind = if station.visit == Visit::Exhaustive { -squared_loads } else { squared_loads };
    let come_while_away = load * (variance_away + away * away) / (2.0 * away);
    let come_during_visits = away * (load * load + left_behind) / (2.0 * (1.0 - load));
    without_switchovers + (come_while_away + come_during_visits)
}

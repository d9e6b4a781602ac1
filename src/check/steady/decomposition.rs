//! The mean wait under vacations or polling, from the first two moments of the intervisit time or the cycle.

use super::laws::DECOMPOSITION;
use crate::check::coverage::without_preemption;
use crate::check::law::Need;
use crate::check::predictions::Predictions;
use crate::model::{Discipline, Statistic, Subject, Visit};
use crate::stats::Jackknife;
use crate::table::Metric;

pub(super) fn predict(predictions: &mut Predictions) {
    let model = predictions.model;
    let each_class_has_visits = model.station().discipline == Discipline::Polling || model.classes.len() == 1;
    let law = DECOMPOSITION.gate(model).requires(model.time_away(0) > 0.0 && each_class_has_visits, Need::TimeAway);
    let law = without_preemption(law, model);

    for (index, class) in model.classes.iter().enumerate() {
        let law = law.assumes(class.is_poisson(), Need::PoissonClass);
        if predictions.consider(law) {
            let subject = Subject::of(Metric::W).for_class(model.group(index));
            let wait = mean_wait(predictions, index);
            predictions.add(law, (subject, Statistic::Mean), wait);
        }
    }
}

fn mean_wait(predictions: &Predictions, index: usize) -> Option<Jackknife> {
    let model = predictions.model;
    let class = &model.classes[index];
    let is_gated = model.station().visit == Visit::Gated;
    let period = Subject::of(if is_gated { Metric::Cycle } else { Metric::Intervisit }).for_class(model.group(index));
    let first = predictions.simulated_moment(period, 1)?;
    let second = predictions.simulated_moment(period, 2)?;

    if is_gated {
        return Some(second.zip(&first, |second, first| (1.0 + class.load()) * second / (2.0 * first)));
    }
    let pollaczek_khinchine = class.rate() * class.work().moment(2) / (2.0 * (1.0 - class.load()));
    Some(second.zip(&first, |second, first| second / (2.0 * first) + pollaczek_khinchine))
}

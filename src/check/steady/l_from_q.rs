//! L is Q plus those in service, whose mean is the offered load.

use super::laws::{MEAN_L_FROM_Q, SPREAD_OF_L_FROM_Q};
use crate::check::coverage::without_preemption;
use crate::check::predictions::Predictions;
use crate::check::sums::total;
use crate::model::{Class, Statistic, Subject};
use crate::stats::Jackknife;
use crate::table::Metric;

pub(super) fn predict(predictions: &mut Predictions) {
    let model = predictions.model;
    let has_queue = model.station().servers.is_some();
    if !has_queue {
        return;
    }

    let law = without_preemption(MEAN_L_FROM_Q.gate(model), model);
    for group in model.groups() {
        let mean = mean_present(predictions, group);
        predictions.add(law, (Subject::of(Metric::L).for_class(group), Statistic::Mean), mean);
    }
    predict_spread(predictions);
}

fn mean_present(predictions: &Predictions, group: Option<usize>) -> Option<Jackknife> {
    let model = predictions.model;
    let in_service: f64 = model.classes[model.members(group)].iter().map(Class::load).sum();
    let waiting = predictions.simulated_mean(Metric::Q, group)?;
    Some(waiting.map(|waiting| waiting + in_service))
}

/// One server who never leaves is busy whenever someone waits. So E L² = E Q² + 2·E Q + ρ, and
/// P(L = 1) = P(Q = 0) − (1 − ρ).
fn predict_spread(predictions: &mut Predictions) {
    let model = predictions.model;
    let law = without_preemption(SPREAD_OF_L_FROM_Q.gate(model), model);
    let load = model.load(0);
    let waiting = Subject::of(Metric::Q);
    let present = Subject::of(Metric::L);

    let first = mean_present(predictions, None);
    let lower_terms = predictions.simulated_moment(waiting, 1).map(|mean| mean.map(|mean| 2.0 * mean + load));
    let second = total([predictions.simulated_moment(waiting, 2), lower_terms]);
    predictions.add_spread(law, present, first, second);

    let none_waits = predictions.estimates.jackknife((waiting, Statistic::Pmf(0)));
    let one_is_present = none_waits.map(|chance| chance.map(|chance| chance - (1.0 - load)));
    predictions.add(law, (present, Statistic::Pmf(1)), one_is_present);
}

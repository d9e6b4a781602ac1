//! In M(t)/G(t)/∞ from empty L(t) is Poisson, so its mean gives all the rest.

use super::laws::INFINITE_SERVERS;
use super::layout::TimeSlots;
use crate::check::law::Need;
use crate::check::predictions::Predictions;
use crate::model::Statistic;
use crate::numerics::moments;
use crate::numerics::special::poisson;
use crate::stats::Jackknife;
use crate::table::Metric;

pub(super) fn predict(time: &TimeSlots, predictions: &mut Predictions) {
    let model = predictions.model;
    let law = INFINITE_SERVERS.gate(model).requires(model.station().servers.is_none(), Need::InfiniteServers);
    if !predictions.consider(law) {
        return;
    }

    for group in model.groups() {
        let subject = time.subject(Metric::L, group);
        let Some(mean) = predictions.estimates.jackknife((subject, Statistic::Mean)) else { continue };
        for statistic in model.statistics(subject) {
            predictions.add(law, (subject, statistic), of_poisson(&mean, statistic));
        }
    }
}

fn of_poisson(mean: &Jackknife, statistic: Statistic) -> Option<Jackknife> {
    match statistic {
        Statistic::Variance => Some(mean.clone()),
        Statistic::Moment(order @ 2..) => Some(mean.map(|mean| {
            let factorial_moments = moments::of_constant(mean, order);
            moments::from_factorial(&factorial_moments)[order]
        })),
        Statistic::Pmf(count) => Some(mean.map(|mean| poisson(mean, count))),
        _ => None,
    }
}

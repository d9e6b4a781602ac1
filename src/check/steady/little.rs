//! Little's law: E L = λ·E S and E Q = λ·E W, for each class and at each station. λ is the rate of the admitted.

use super::laws::LITTLE;
use super::rates::{Measures, Rates, times};
use crate::check::predictions::Predictions;
use crate::model::{Statistic, Subject};
use crate::table::Metric;

pub(super) fn predict(rates: &Rates, predictions: &mut Predictions) {
    let model = predictions.model;
    for station in model.scopes() {
        let law = LITTLE.gate_in(model, station);
        for class in model.groups() {
            let rate = rates.admitted(predictions, station, class);
            for (time, count) in [(Metric::S, Metric::L), (Metric::W, Metric::Q)] {
                let subject = Subject { station, metric: time, class, time: None };
                let mean_time = predictions.estimates.jackknife((subject, Statistic::Mean));
                // A class that waits for ever is in the counts, and in none of the times.
                let all_get_through = || {
                    let mut members = model.members(class);
                    members.all(|member| Measures::of(predictions, member).mean(time, station).is_some())
                };
                // On routes the shares that were measured may not tell the rate, and the admitted are counted instead.
                let counted = || {
                    predictions
                        .estimates
                        .rate_of(subject, subject.with(count))
                        .filter(|_| model.is_routed() && all_get_through())
                };
                let mean_count = mean_time.zip(rate.clone().or_else(counted)).map(|(mean, rate)| times(&mean, &rate));
                predictions.add(law, (subject.with(count), Statistic::Mean), mean_count);
            }
        }
    }
}

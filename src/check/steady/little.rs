//! Little's law: E L = λ·E S and E Q = λ·E W, for each class and at each station. λ is the rate of the admitted.

use super::flows::admitted_rate;
use super::laws::LITTLE;
use crate::check::predictions::Predictions;
use crate::model::{Statistic, Subject};
use crate::table::Metric;

pub(super) fn predict(predictions: &mut Predictions) {
    let model = predictions.model;
    for station in model.scopes() {
        let law = LITTLE.gate_in(model, station);
        for class in model.groups() {
            let rate = admitted_rate(predictions, station, class);
            for (time, count) in [(Metric::S, Metric::L), (Metric::W, Metric::Q)] {
                let subject = Subject { station, metric: time, class, time: None };
                let mean_time = predictions.estimates.jackknife((subject, Statistic::Mean));
                let mean_count =
                    mean_time.zip(rate.as_ref()).map(|(mean, rate)| mean.zip(rate, |mean, rate| rate * mean));
                predictions.add(law, (subject.with(count), Statistic::Mean), mean_count);
            }
        }
    }
}

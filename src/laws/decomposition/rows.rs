//! From the mean times of each class at each station to the rows, by Little's law.

use super::work::MeanDelay;
use crate::laws::marginal::Marginal;
use crate::laws::writer::RowWriter;
use crate::model::Subject;
use crate::table::Metric;

/// One class at one station.
#[derive(Clone, Copy)]
pub(super) struct ClassMeans {
    pub delay: MeanDelay,
    pub waiting: f64,
    pub present: f64,
}

impl ClassMeans {
    pub fn at_rate(rate: f64, delay: MeanDelay) -> Self {
        Self { delay, waiting: rate * delay.wait, present: rate * delay.sojourn }
    }
}

/// `means` is by station and then class, and `weights` are the classes' shares of those who arrive, up to a factor.
pub(super) fn put(writer: &mut RowWriter, time: Option<usize>, weights: &[f64], means: &[Vec<ClassMeans>]) {
    let question = writer.question();
    let scopes = (0..means.len()).map(|station| (Some(station), &means[station..=station])).chain([(None, means)]);
    for (station, stations) in scopes {
        for class in question.groups() {
            let members = || question.members(class);
            let over_stations = |member: usize, of: fn(&ClassMeans) -> f64| -> f64 {
                stations.iter().map(|classes| of(&classes[member])).sum()
            };
            let all_weights: f64 = members().map(|member| weights[member]).sum();
            let share = |member: usize| {
                if all_weights > 0.0 { weights[member] / all_weights } else { 1.0 / members().len() as f64 }
            };
            let average = |of| members().map(|member| share(member) * over_stations(member, of)).sum();
            let total = |of| members().map(|member| over_stations(member, of)).sum();

            let rows = [
                (Metric::W, average(|own| own.delay.wait)),
                (Metric::S, average(|own| own.delay.sojourn)),
                (Metric::Q, total(|own| own.waiting)),
                (Metric::L, total(|own| own.present)),
            ];
            for (metric, mean) in rows {
                let subject = Subject { station, metric, class, time };
                if !question.is_infinite(subject, 1) {
                    writer.put(subject, &Marginal::of_mean(mean));
                }
            }
        }
    }
}

//! All classes taken together at one instant.

use crate::laws::marginal::Marginal;
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::Subject;
use crate::table::Metric;

pub(super) struct Pooled {
    pub rate: f64,
    pub mean_service: f64,
    /// The mean of the scvs of arrivals and of service.
    pub variability: f64,
}

impl Pooled {
    pub fn at(queue: &VaryingQueue, time: f64) -> Self {
        let classes = &queue.classes;
        let rate: f64 = classes.iter().map(|class| class.rate_at(time)).sum();
        let share =
            |class: &VaryingClass| if rate > 0.0 { class.rate_at(time) / rate } else { 1.0 / classes.len() as f64 };
        let average =
            |of: &dyn Fn(&VaryingClass) -> f64| -> f64 { classes.iter().map(|class| share(class) * of(class)).sum() };

        let mean_service = average(&|class| class.service.at(time).mean());
        let second_moment = average(&|class| class.service.at(time).moment(2));
        let service_scv = second_moment / (mean_service * mean_service) - 1.0;
        let arrival_scv = average(&|class| class.arrival.at(time).gap.scv());
        Self { rate, mean_service, variability: (arrival_scv + service_scv).max(0.0) / 2.0 }
    }
}

/// The weight of each class among those who arrive at `time`: its rate, or the same for all if nobody can arrive.
pub(super) fn class_weights(queue: &VaryingQueue, time: f64) -> Vec<f64> {
    let rates: Vec<f64> = queue.classes.iter().map(|class| class.rate_at(time)).collect();
    if rates.iter().any(|&rate| rate > 0.0) { rates } else { vec![1.0; rates.len()] }
}

/// The means over all classes at one time.
pub(super) struct PooledMeans {
    pub wait: f64,
    pub sojourn: f64,
    pub present: f64,
    pub waiting: f64,
}

impl PooledMeans {
    pub const METRICS: [Metric; 4] = [Metric::W, Metric::S, Metric::L, Metric::Q];

    /// `asked` is an index into the times.
    pub fn put(&self, writer: &mut RowWriter, asked: usize) {
        let means = [self.wait, self.sojourn, self.present, self.waiting];
        for (metric, mean) in Self::METRICS.into_iter().zip(means) {
            writer.put(Subject::of(metric).at_time(asked), &Marginal::of_mean(mean));
        }
    }
}

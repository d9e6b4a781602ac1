//! From the mean times of each class at each station to the rows, by Little's law.

use super::work::MeanDelay;
use crate::laws::marginal::Marginal;
use crate::laws::view::OpenSystem;
use crate::laws::writer::RowWriter;
use crate::model::Subject;
use crate::table::Metric;

/// One class at one station.
#[derive(Clone, Copy, Default)]
pub(super) struct ClassMeans {
    pub delay: MeanDelay,
    pub waiting: f64,
    pub present: f64,
}

impl ClassMeans {
    pub fn at_rate(rate: f64, delay: MeanDelay) -> Self {
        Self { delay, waiting: rate * delay.wait, present: rate * delay.sojourn }
    }

    /// The counts as they are, and the times of so many visits.
    fn add(&mut self, other: &Self, visits: f64) {
        self.delay.wait += visits * other.delay.wait;
        self.delay.sojourn += visits * other.delay.sojourn;
        self.waiting += other.waiting;
        self.present += other.present;
    }
}

/// `means` is by station and then class. Each class counts by its rate of arrival at that time.
pub(super) fn put(writer: &mut RowWriter, system: &OpenSystem, time: Option<usize>, means: &[Vec<ClassMeans>]) {
    let question = system.question;
    let flows = system.flows(0, time.map_or(0.0, |asked| question.times[asked]));
    for station in (0..means.len()).map(Some).chain([None]) {
        let stations = station.map_or(0..means.len(), |station| station..station + 1);
        for class in question.groups() {
            let members = question.members(class);
            let has_arrivals = flows[members.clone()].iter().any(|flow| flow.rate > 0.0);
            let mut arriving = 0.0;
            let mut sums = ClassMeans::default();
            for member in members {
                let weight = if has_arrivals { flows[member].rate } else { 1.0 };
                let route = system.routes[member];
                arriving += weight * station.map_or(1.0, |station| route.visits(station));
                for station in stations.clone() {
                    sums.add(&means[station][member], weight * route.visits(station));
                }
            }

            let rows = [
                (Metric::W, sums.delay.wait / arriving),
                (Metric::S, sums.delay.sojourn / arriving),
                (Metric::Q, sums.waiting),
                (Metric::L, sums.present),
            ];
            for (metric, mean) in rows {
                let subject = Subject { station, metric, class, time };
                if writer.wants(subject) && !question.is_infinite(subject, 1) {
                    writer.put(subject, &Marginal::of_mean(mean));
                }
            }
        }
    }
}

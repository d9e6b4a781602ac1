//! From the rates and the mean times of the visits to all the means of a network, by Little's law.

use crate::laws::marginal::Marginal;
use crate::laws::view::Network;
use crate::laws::writer::RowWriter;
use crate::model::Subject;
use crate::table::Metric;

/// Of one class, or several, in one scope. The counts add over stations as well.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Means {
    pub admitted: f64,
    pub waiting: f64,
    pub present: f64,
}

impl Means {
    /// Of visits at this rate, with these mean times.
    pub fn of_visits(rate: f64, wait: f64, sojourn: f64) -> Self {
        Self { admitted: rate, waiting: rate * wait, present: rate * sojourn }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            admitted: self.admitted + other.admitted,
            waiting: self.waiting + other.waiting,
            present: self.present + other.present,
        }
    }

    fn put(self, writer: &mut RowWriter, subject: Subject) {
        let mut put = |metric, mean| {
            // An approximation that knows only the mean service times would give a number all the same.
            if !writer.question().is_infinite(subject.with(metric), 1) {
                writer.put(subject.with(metric), &Marginal::of_mean(mean));
            }
        };
        put(Metric::L, self.present);
        put(Metric::Q, self.waiting);
        put(Metric::S, self.present / self.admitted);
        put(Metric::W, self.waiting / self.admitted);
    }
}

pub(super) fn subject_of(station: Option<usize>, group: Option<usize>) -> Subject {
    Subject { station, metric: Metric::L, class: group, time: None }
}

/// L, Q, S and W. `visits` is by station and then class, and `entering` the admitted rate of each class.
pub(super) fn put_means(writer: &mut RowWriter, network: &Network, entering: &[f64], visits: &[Vec<Means>]) {
    let question = network.question;
    for group in question.groups() {
        let members = question.members(group);
        let mut passage = Means::default();
        for (station, by_class) in visits.iter().enumerate() {
            let visit = by_class[members.clone()].iter().copied().fold(Means::default(), Means::plus);
            visit.put(writer, subject_of(Some(station), group));
            passage = passage.plus(visit);
        }
        Means { admitted: entering[members].iter().sum(), ..passage }.put(writer, subject_of(None, group));
    }
}

/// The throughputs and the busy servers, where each class makes whole passages at these rates and nobody is blocked.
pub(super) fn put_flows(writer: &mut RowWriter, network: &Network, passages: &[f64]) {
    let question = network.question;
    for group in question.groups() {
        let sum =
            |term: &dyn Fn(usize) -> f64| question.members(group).map(|class| passages[class] * term(class)).sum();
        let mut all_busy = 0.0;
        for (station, node) in network.stations.iter().enumerate() {
            let throughput = sum(&|class| network.classes[class].route.visits(station));
            let busy = sum(&|class| network.classes[class].demand(station));
            put_flow(writer, subject_of(Some(station), group), throughput, busy, node.servers);
            all_busy += busy;
        }
        put_flow(writer, subject_of(None, group), sum(&|_| 1.0), all_busy, all_servers(network));
    }
}

/// `None` for infinitely many.
pub(super) fn all_servers(network: &Network) -> Option<usize> {
    network.stations.iter().map(|node| node.servers).sum()
}

pub(super) fn put_flow(writer: &mut RowWriter, subject: Subject, throughput: f64, busy: f64, servers: Option<usize>) {
    let mut put = |metric, mean| writer.put(subject.with(metric), &Marginal::of_mean(mean));
    put(Metric::Throughput, throughput);
    put(Metric::Busy, busy);
    if let Some(servers) = servers {
        put(Metric::Utilization, busy / servers as f64);
    }
}

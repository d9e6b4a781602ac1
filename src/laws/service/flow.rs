//! What follows from every customer being served once: the throughput is the arrival rate, and the mean number of busy
//! servers is the offered load.

use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Statistic, Subject};
use crate::table::{Kind, Metric};

pub(in crate::laws) const LAW: Law = Law {
    method: "flow-balance",
    system: "G/G/c where all are served: the throughput and the busy servers",
    source: "Little (1961), for the servers alone",
    kind: Kind::Exact,
    covers: Features::WITHOUT_WASTE.union(Features::BURSTS).and(&[
        Feature::RenewalArrivals,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::InstantService,
    ]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    for group in queue.question.groups() {
        let classes = &queue.classes[queue.question.members(group)];
        let subject = |metric| Subject::of(metric).for_class(group);
        let mut set = |metric, value| writer.set((subject(metric), Statistic::Mean), value);
        let offered: f64 = classes.iter().map(|class| class.load).sum();
        set(Metric::Throughput, classes.iter().map(|class| class.rate).sum());
        set(Metric::Lost, 0.0);
        set(Metric::Abandoned, 0.0);
        if let Some(servers) = queue.servers {
            set(Metric::Utilization, offered / servers as f64);
        }
        let is_one = queue.servers == Some(1);
        let busy =
            if is_one { Marginal::indicator(offered, queue.question.order()) } else { Marginal::of_mean(offered) };
        writer.put(subject(Metric::Busy), &busy);
    }
    Ok(())
}

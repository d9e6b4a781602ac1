//! In a stable open network where all are served, the traffic equations give each station's throughput and load.

use super::means::put_flows;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::service;
use crate::laws::view::{Network, NetworkClass};
use crate::laws::writer::RowWriter;
use crate::model::Feature;
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "traffic-equations",
    system: "open networks where all are served: the throughputs and the busy servers",
    source: "Jackson (1957); Little (1961), for the servers alone",
    kind: Kind::Exact,
    covers: service::flow::LAW.covers.and(&[Feature::Series, Feature::Routing]),
    solver: Solver::Network(solve),
};

fn solve(network: &Network, writer: &mut RowWriter) -> Outcome {
    assume::need(network.is_stable(), "a network that is known to be stable")?;
    let rates: Vec<f64> = network.classes.iter().map(NetworkClass::outside_rate).collect();
    put_flows(writer, network, &rates);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::network::testing::{at, stations};
    use crate::laws::testing::solve_alone;
    use crate::model::Statistic::Mean;
    use crate::table::Metric;

    #[test]
    fn feedback_multiplies_the_load() {
        let class =
            "[[class]]\narrival = 10\nenter = 'a'\nrouting = { a = 'b', b = { a = 0.75 } }\nservice = { a = 1, b = 3 }";
        let solved = solve_alone(&LAW, &(stations(&["", "servers = 2"]) + class));
        solved.assert_exact(at(Metric::Throughput, 0), Mean, 0.4, 1e-14);
        solved.assert_exact(at(Metric::Utilization, 1), Mean, 0.6, 1e-14);
    }
}

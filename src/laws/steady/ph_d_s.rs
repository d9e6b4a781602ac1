//! PH/D/s. With a fixed service time the servers take customers in turn, so each sees every s-th arrival.
//!
//! The wait is then that of PH/D/1 with s gaps for one (Bertsimas and Nakazato 1995, §3.2). Nobody overtakes, so the
//! counts follow from the distributional law with the whole stream.

use super::delays::{Delays, put_in_order};
use super::input::{Input, PhaseTypeClass};
use super::workload::Workload;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::Kind;

const MOST_PHASES: f64 = 128.0;

pub(super) const LAW: Law = Law {
    method: "ph-d-s",
    system: "PH/D/s",
    source: "Bertsimas and Nakazato (1995), §3.2: each server sees every s-th arrival",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::RenewalArrivals, Feature::SeveralServers]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let servers = queue.server_count();
    assume::need(servers > 1, "several servers")?;
    assume::need(queue.only_class().service.fixed().is_some(), "a fixed service time")?;
    let class = PhaseTypeClass::of(queue.only_class())?;
    assume::at_most((servers * class.arrivals.order()) as f64, MOST_PHASES, "servers times arrival phases")?;

    let mut at_one_server = class.clone();
    for _ in 1..servers {
        at_one_server.arrivals = at_one_server.arrivals.then(&class.arrivals);
    }
    let workload = Workload::new(Input::new(&[at_one_server])?);
    let wait = workload.found_by(0, queue.question.order(), queue.question.time_scale);
    assume::check(wait.marginal.moments[0], 1.0, "the total probability")?;

    let delays = Delays::uninterrupted(wait, &class.service);
    put_in_order(writer, queue, &[delays]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Variance};
    use crate::model::Subject;
    use crate::table::Metric;

    #[test]
    fn e2_d_3_matches_values_computed_apart() {
        let scenario = class(&erlang(2, 1.0), "2.7") + "[station]\nservers = 3\n[observe]\ncdf_at = [1]\npmf_to = 2";
        let solved = solve_alone(&LAW, &scenario);
        solved.assert_exact(Subject::of(Metric::W), Mean, 1.70090901, 1e-6);
        solved.assert_exact(Subject::of(Metric::W), Cdf(0), 0.498403706, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Variance, 6.8987712, 1e-6);
        solved.assert_exact(Subject::of(Metric::LArrival), Pmf(2), 0.182028517, 1e-6);
    }
}

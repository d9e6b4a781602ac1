//! The traditional heavy-traffic mean wait of ΣGI/G/1 FIFO.
//!
//! The workload is taken as regulated Brownian motion with drift ρ − 1 and variance σ², whose mean is σ² / (2·(1 − ρ)).
//! Two forms of σ² give the `HT` columns of Bertsimas and Mourtzinou (1993, Tables 2 and 3).

use super::delays::put_mean_waits;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::Kind;

const COVERED: Features = Features::of(&[Feature::RenewalArrivals, Feature::SeveralClasses]);

pub(super) const PLAIN: Law = Law {
    method: "ht",
    system: "ΣGI/G/1 FIFO: the Brownian mean wait",
    source: "Bertsimas and Mourtzinou (1993), Table 2",
    kind: Kind::Approximation,
    covers: COVERED,
    solver: Solver::Renewal(|queue, writer| solve(queue, writer, 1.0)),
};

pub(super) const FULL_RATE: Law = Law {
    method: "ht-full-rate",
    system: "ΣGI/G/1 FIFO: the Brownian mean wait with a server who is never idle",
    source: "Bertsimas and Mourtzinou (1993), Table 3",
    kind: Kind::Approximation,
    covers: COVERED,
    solver: Solver::Renewal(|queue, writer| solve(queue, writer, queue.load)),
};

/// The variance that the services add is divided by `divisor`: by the load, for a server who is never idle.
fn solve(queue: &RenewalQueue, writer: &mut RowWriter, divisor: f64) -> Outcome {
    queue.need_finite_variances()?;
    let classes = || queue.classes.iter();
    let of_arrivals: f64 = classes().map(|class| class.load * class.service.mean() * class.gap.scv()).sum();
    let of_services: f64 = classes().map(|class| class.rate * class.service.variance()).sum();
    let variance = of_arrivals + of_services / divisor;

    let wait = variance / (2.0 * (1.0 - queue.load));
    put_mean_waits(writer, queue, &vec![wait; queue.classes.len()]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, solve_alone};
    use crate::model::Statistic::Mean;
    use crate::model::Subject;
    use crate::table::Metric;

    /// The arrivals add the variance 0.7·½. The services add 0.7, or at the full rate 1.
    #[test]
    fn e2_m_1_has_the_mean_of_its_brownian_motion() {
        let scenario = class(&erlang(2, 1.0 / 0.7), &exponential(1.0));
        solve_alone(&PLAIN, &scenario).assert_approximate(Subject::of(Metric::W), Mean, 1.75, 1e-12);
        solve_alone(&FULL_RATE, &scenario).assert_approximate(Subject::of(Metric::W), Mean, 2.25, 1e-12);
    }

    #[test]
    fn the_plain_form_is_right_for_poisson_arrivals() {
        let solved = solve_alone(&PLAIN, &class(&exponential(2.5), "1").repeat(2));
        solved.assert_approximate(Subject::of(Metric::W), Mean, 2.0, 1e-12);
        solved.assert_approximate(Subject::of(Metric::L), Mean, 2.4, 1e-12);
    }
}

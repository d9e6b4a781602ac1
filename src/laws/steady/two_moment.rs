//! The usual formulas for the mean wait from two moments of the gaps and of the services.
//!
//! Kingman (1962) bounds it by λ·(var A + var X) / (2·(1 − ρ)). Allen (1978) multiplies the wait of M/M/c by the mean
//! of the two scvs, and Krämer and Langenbach-Belz (1976) correct that for one server by an exponential factor.

use super::delays::put_mean_waits;
use crate::laws::decline::Outcome;
use crate::laws::erlang::{erlang_c, kraemer_factor};
use crate::laws::law::{Law, Solver};
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::Kind;

pub(super) const KINGMAN: Law = Law {
    method: "kingman",
    system: "GI/G/1: an upper bound on the mean wait",
    source: "Kingman (1962)",
    kind: Kind::Approximation,
    covers: Features::of(&[Feature::RenewalArrivals]),
    solver: Solver::Renewal(kingman),
};

pub(super) const KRAEMER: Law = Law {
    method: "kraemer-langenbach-belz",
    system: "GI/G/1: the mean wait",
    source: "Krämer and Langenbach-Belz (1976)",
    kind: Kind::Approximation,
    covers: Features::of(&[Feature::RenewalArrivals]),
    solver: Solver::Renewal(kraemer),
};

pub(in crate::laws) const ALLEN_CUNNEEN: Law = Law {
    method: "allen-cunneen",
    system: "ΣGI/G/c: the mean wait",
    source: "Allen (1978), with Cunneen",
    kind: Kind::Approximation,
    covers: Features::of(&[Feature::RenewalArrivals, Feature::SeveralClasses, Feature::SeveralServers]),
    solver: Solver::Renewal(allen_cunneen),
};

fn kingman(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    queue.need_finite_variances()?;
    let class = queue.only_class();
    let wait = class.rate * (class.gap.variance() + class.service.variance()) / (2.0 * (1.0 - class.load));
    put_mean_waits(writer, queue, &[wait]);
    Ok(())
}

fn kraemer(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    queue.need_finite_variances()?;
    let class = queue.only_class();
    let load = class.load;
    let gap_scv = class.gap.scv();
    let service_scv = class.service.scv();

    let uncorrected = class.service.mean() * load / (1.0 - load) * (gap_scv + service_scv) / 2.0;
    put_mean_waits(writer, queue, &[uncorrected * kraemer_factor(load, gap_scv, service_scv)]);
    Ok(())
}

/// Several classes are pooled into one.
fn allen_cunneen(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    queue.need_finite_variances()?;
    let pooled = |of: fn(&RenewalClass) -> f64| {
        queue.classes.iter().map(|class| class.rate * of(class)).sum::<f64>() / queue.rate
    };
    let mean_service = pooled(|class| class.service.mean());
    let mean_square = pooled(|class| class.service.moment(2));
    let gap_scv = pooled(|class| class.gap.scv());
    let variability = (gap_scv + mean_square / (mean_service * mean_service) - 1.0).max(0.0) / 2.0;

    let servers = queue.server_count();
    let markovian_wait = erlang_c(servers, queue.offered) * mean_service / (servers as f64 - queue.offered);
    put_mean_waits(writer, queue, &vec![markovian_wait * variability; queue.classes.len()]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, solve_alone};
    use crate::model::{Statistic, Subject};
    use crate::table::Metric;

    #[track_caller]
    fn assert_mean_wait(law: &'static Law, scenario: &str, right: f64) {
        solve_alone(law, scenario).assert_approximate(Subject::of(Metric::W), Statistic::Mean, right, 1e-12);
    }

    #[test]
    fn kingman_lies_above_pollaczek_and_khinchine_by_half_a_gap_and_half_a_service() {
        let wait_in_m_d_1 = 0.8 / (2.0 * 0.2);
        assert_mean_wait(&KINGMAN, &class(&exponential(1.25), "1"), wait_in_m_d_1 + (1.25 + 1.0) / 2.0);
    }

    #[test]
    fn kraemer_is_right_for_poisson_arrivals_and_damps_the_wait_for_others() {
        assert_mean_wait(&KRAEMER, &class(&exponential(1.25), "1"), 2.0);
        assert_mean_wait(&KRAEMER, &class(&erlang(2, 2.0), &exponential(1.0)), 0.75 * (-1.0f64 / 9.0).exp());
        let bursty = "{ dist = 'hyperexponential', mean = 2, scv = 4 }";
        assert_mean_wait(&KRAEMER, &class(bursty, &exponential(1.0)), 2.5 * (-3.0f64 / 16.0).exp());
    }

    /// M/M/2 at a load of ρ has the mean wait ρ² / (1 − ρ²).
    #[test]
    fn allen_and_cunneen_are_right_for_m_m_c_and_halve_the_wait_for_fixed_service() {
        let two_classes = |service: &str| class(&exponential(2.0), service).repeat(2) + "[station]\nservers = 2";
        assert_mean_wait(&ALLEN_CUNNEEN, &two_classes(&exponential(1.0)), 1.0 / 3.0);
        assert_mean_wait(&ALLEN_CUNNEEN, &two_classes("1"), 1.0 / 6.0);
    }
}

//! The papers' asymptotic method over time (Bertsimas and Mourtzinou 1995, Theorems 9, 10 and 12, and Proposition 4).
//!
//! The transform in t of P(idle at t) is φ_V(w)/w. Here φ_V is the transform of the set-up work, and w(s) is the root
//! of an equation that is s/(1 − ρ) near 0. The means follow from it. For one class `dl` takes the root from a
//! quadratic, and `dl-exact-root` finds the true one; for several classes `dl` finds the true one.

mod exact_root;
mod means;
mod quadratic;

use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::Kind;

const ONE_CLASS: Features = Features::of(&[Feature::SeveralServers, Feature::RenewalArrivals, Feature::Setup]);

pub(super) const LAW: Law = Law {
    method: "dl",
    system: "GI/G/1, GI/D/s and ΣGI/G/1 FIFO from empty, with set-up work",
    source: "Bertsimas and Mourtzinou (1995), Proposition 4 and Theorems 9 and 12, corrected",
    kind: Kind::Approximation,
    covers: ONE_CLASS.and(&[Feature::SeveralClasses]),
    solver: Solver::Renewal(solve),
};

pub(super) const EXACT_ROOT: Law = Law {
    method: "dl-exact-root",
    system: "GI/G/1 and GI/D/s from empty, with set-up work",
    source: "Bertsimas and Mourtzinou (1995), Theorems 9 and 10",
    kind: Kind::Approximation,
    covers: ONE_CLASS,
    solver: Solver::Renewal(exact_root::solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    if queue.classes.len() == 1 { quadratic::solve(queue, writer) } else { exact_root::solve(queue, writer) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential};
    use crate::laws::transient::testing::{solve_at, then};
    use crate::model::Statistic::Mean;
    use crate::table::Metric;

    /// The values are from a separate program of the same method, for the E2/E2/1 of the paper's Figure 8.
    #[test]
    fn the_quadratic_gives_the_independent_values() {
        let solved = solve_at(&LAW, &class(&erlang(2, 1.0 / 0.75), &erlang(2, 1.0)), 20.0);
        solved.assert_approximate(then(Metric::Idle), Mean, 0.258_685_6, 1e-6);
        solved.assert_approximate(then(Metric::Q), Mean, 0.822_388_8, 1e-6);
        solved.assert_approximate(then(Metric::W), Mean, 1.128_422_1, 1e-6);
    }

    /// The values are from the forward equations.
    #[test]
    fn the_true_root_is_exact_for_m_m_1() {
        let solved = solve_at(&EXACT_ROOT, &class(&exponential(1.25), &exponential(1.0)), 20.0);
        solved.assert_exact(then(Metric::Idle), Mean, 0.244_852_4, 1e-6);
        solved.assert_exact(then(Metric::L), Mean, 2.647_634_9, 1e-6);
        solved.assert_exact(then(Metric::S), Mean, 3.647_634_9, 1e-6);
    }

    /// The values are from a separate program of the corrected Theorem 12. The inversion is good to 10⁻⁵.
    #[test]
    fn two_renewal_classes_give_the_independent_values() {
        let smooth = class(&erlang(2, 1.0 / 0.6), &exponential(0.5));
        let bursty = class("{ dist = 'hyperexponential', scv = 2, rate = 0.5 }", &erlang(2, 1.0));
        let solved = solve_at(&LAW, &(smooth + &bursty), 30.0);
        solved.assert_approximate(then(Metric::Idle), Mean, 0.221_719_9, 2e-5);
        solved.assert_approximate(then(Metric::W).for_class(Some(0)), Mean, 2.827_899_8, 2e-5);
        solved.assert_approximate(then(Metric::W).for_class(Some(1)), Mean, 3.452_877_1, 2e-5);
    }
}

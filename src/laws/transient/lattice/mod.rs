//! ΣM(t)/G(t)/1 with set-up work and initial customers: the workload, slot by slot on a lattice.
//!
//! The state is the distribution of the work present, on the multiples of a step h. In each slot of length h it
//! becomes max(V − h, 0) plus a compound Poisson amount. The counts follow by Theorems 4 and 5 of Bertsimas and
//! Mourtzinou (1995). The recursion stands in for their Theorem 11, whose nested inversions lose four digits with each
//! piece of the rate. The errors of a lattice are a series in its step, and are extrapolated away.

mod convolution;
mod counts;
mod extent;
mod initial;
mod input;
mod workload;

use convolution::Lattice;
use extent::{FirstStep, Reach};
use workload::{Ending, Recursion};

use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::refine::{Refinement, is_rough};
use crate::laws::view::VaryingQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "workload-lattice",
    system: "ΣM(t)/G(t)/1 with set-up work and initial customers, with joint counts",
    source: "Bertsimas and Mourtzinou (1995), Theorems 4, 5 and 11, corrected, on a lattice",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::RateProfile,
        Feature::ServiceScheduleAtArrival,
        Feature::InitialCustomers,
        Feature::Setup,
        // These change only the order of service, so the workload and the idle chance still hold.
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Lcfs,
        Feature::ProcessorSharing,
        Feature::Polling,
        Feature::RandomOrder,
        Feature::ShortestJob,
        Feature::ShortestRemaining,
        Feature::Resume,
        Feature::GatedVisits,
        Feature::LimitedVisits,
    ]),
    solver: Solver::Varying(solve),
};

const MOST_INITIAL: f64 = 2000.0;
const MOST_SERVICE_LAWS: f64 = 400.0;
const MOST_POINTS: f64 = 2e6;
/// A slot costs about so many operations for each point of the lattice, and for some points more.
const OPERATIONS_PER_POINT: f64 = 30.0;
const OVERHEAD_IN_POINTS: f64 = 10.0;
/// For the coarser levels, and for the counts.
const MARGIN: f64 = 2.0;
/// The first level that has an error estimate.
const FIRST_USEFUL_LEVEL: usize = 2;

const ON_LATTICE: Refinement = Refinement {
    powers: &[1, 2, 3, 4],
    slowest_power: 1.0,
    tolerance: 2e-5,
    rough: false,
    least_error: &|_| 0.0,
    most_levels: 8,
    affordable: 3e8,
    affordable_to_save_a_row: 2e9,
    caveat: None,
};
const OFF_LATTICE: Refinement = Refinement {
    powers: &[],
    least_error: &|_| HALF_OF_FINEST_STEP,
    most_levels: 5,
    caveat: Some("the fixed times do not lie on one lattice"),
    ..ON_LATTICE
};
/// As a share of the shortest time scale. A time may round to the same point at every level, and no change shows that.
const HALF_OF_FINEST_STEP: f64 = 1.0 / 256.0;

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    if !queue.serves_in_order {
        writer.keep_only(|(subject, _)| matches!(subject.metric, Metric::Idle | Metric::Workload));
    }
    if !writer.wants_any(&Metric::OBSERVABLE) {
        return Ok(());
    }
    assume::at_most(queue.initial() as f64, MOST_INITIAL, "initial customers")?;
    let service_laws = queue.classes.iter().flat_map(|class| class.service.entries()).count();
    assume::at_most(service_laws as f64, MOST_SERVICE_LAWS, "service laws")?;

    let first = FirstStep::of(queue)?;
    let mut reach = Reach::of(queue, writer.longest_time());
    let mut refinement = if first.fits_fixed_times { ON_LATTICE } else { OFF_LATTICE };
    refinement.rough = queue.durations().any(is_rough);
    refinement.run(writer, |level, writer| {
        let step = first.step / f64::from(1 << level);
        solve_level(queue, level, step, &mut reach, writer)
    })
}

/// Solves with one step, on longer and longer lattices until one holds the work that builds up.
fn solve_level(queue: &VaryingQueue, level: usize, step: f64, reach: &mut Reach, writer: &mut RowWriter) -> Outcome {
    let control = writer.control();
    let report_share = |share| control.report(&format!("solving on lattice {}", level + 1), share);
    loop {
        need_affordable(queue.question.horizon() / step, reach.length() / step, level)?;
        let recursion = Recursion::new(queue, Lattice::new(step, reach.length()), reach.is_enough());
        let mut draft = writer.draft();
        match recursion.run(&mut draft, &report_share)? {
            Ending::AtHorizon => {
                *writer = draft;
                return Ok(());
            }
            Ending::LatticeTooShort => reach.lengthen(),
        }
    }
}

/// The early levels are of use only if the first useful one can follow, and each costs four times the one before.
fn need_affordable(slots: f64, points: f64, level: usize) -> Outcome {
    let of_this_level = OPERATIONS_PER_POINT * (slots + 1.0) * (points + OVERHEAD_IN_POINTS);
    let levels_to_go = FIRST_USEFUL_LEVEL.saturating_sub(level);
    assume::affordable(MARGIN * of_this_level * 4f64.powi(levels_to_go as i32))?;
    assume::at_most(points, MOST_POINTS, "points")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential};
    use crate::laws::transient::testing::{solve_at, then};
    use crate::model::Statistic::{Cdf, Joint, Mean, Pmf, Variance};

    const TOLERANCE: f64 = ON_LATTICE.tolerance;

    /// Behind 5 units of set-up work nobody has started by time 3. So the count is Poisson, and the work is the 2 units
    /// left plus a compound Poisson amount.
    #[test]
    fn during_the_set_up_all_who_came_are_waiting() {
        let system = format!("[station]\nsetup = 5\n{}", class(&exponential(2.0), &erlang(2, 1.0)));
        let solved = solve_at(&LAW, &format!("{system}[observe]\npmf_to = 1"), 3.0);
        solved.assert_exact(then(Metric::Q), Pmf(1), 1.5 * (-1.5f64).exp(), TOLERANCE);
        solved.assert_exact(then(Metric::W), Mean, 2.0 + 1.5, TOLERANCE);
        solved.assert_exact(then(Metric::W), Variance, 1.5 * 1.5, TOLERANCE);
    }

    /// The values are from the forward equations.
    #[test]
    fn it_gives_the_distributions_of_m_m_1() {
        let system = class(&exponential(1.25), &exponential(1.0)) + "[observe]\npmf_to = 1\ncdf_at = [3]";
        let solved = solve_at(&LAW, &system, 5.0);
        solved.assert_exact(then(Metric::L), Pmf(1), 0.257_588_7, TOLERANCE);
        solved.assert_exact(then(Metric::Q), Mean, 0.818_428_8, TOLERANCE);
        solved.assert_exact(then(Metric::S), Cdf(0), 0.689_753_4, TOLERANCE);
    }

    /// The values in this test and the next are from a separate program, which a separate simulation confirms.
    #[test]
    fn initial_customers_behind_a_set_up_give_the_independent_values() {
        let class = class(&exponential(1.0 / 0.6), "{ dist = 'lognormal', mean = 1, scv = 0.8 }");
        let system = format!("[station]\nsetup = {}\n{class}initial = 3\n[observe]\npmf_to = 2", erlang(2, 2.0));
        let solved = solve_at(&LAW, &system, 4.0);
        solved.assert_exact(then(Metric::L), Pmf(2), 0.144_329_7, TOLERANCE);
        solved.assert_exact(then(Metric::Q), Mean, 2.655_503_9, TOLERANCE);
        solved.assert_exact(then(Metric::W), Mean, 3.486_100_4, TOLERANCE);
    }

    /// Every service takes some time, though on any lattice most of these round to 0.
    #[test]
    fn no_sojourn_is_zero_however_the_services_crowd_there() {
        let class = class(&exponential(1.25), "{ dist = 'gamma', mean = 1, scv = 30 }");
        let solved = solve_at(&LAW, &format!("{class}[observe]\nmetrics = ['S']\ncdf_at = [0]"), 1.0);
        solved.assert_exact(then(Metric::S), Cdf(0), 0.0, 0.0);
    }

    /// The values are from the inverted transforms of `lcfs-transform` and `dl-exact-root`.
    #[test]
    fn the_stated_error_holds_for_fixed_times_off_the_lattice() {
        let service = "{ dist = 'discrete', values = [0.1234567, 1.8765433], probabilities = [0.5, 0.5] }";
        let solved = solve_at(&LAW, &class(&exponential(1.25), service), 6.0);
        solved.assert_within_stated_error(then(Metric::Idle), Mean, 0.314_220_6);
        solved.assert_within_stated_error(then(Metric::Q), Mean, 0.993_983_6);
    }

    #[test]
    fn two_classes_with_a_surge_give_the_independent_joint_counts() {
        let surge = class("{ dist = 'exponential', rate = { times = [0, 6], values = [0.4, 1] } }", &exponential(0.5));
        let steady = class(&exponential(1.0 / 0.3), "{ dist = 'uniform', min = 1, max = 2 }");
        let solved = solve_at(&LAW, &format!("{surge}{steady}[observe]\nmetrics = ['L']\njoint_to = 1"), 12.0);
        let one_of_each = Joint(3);
        solved.assert_exact(then(Metric::L), one_of_each, 0.076_992_4, TOLERANCE);
        solved.assert_exact(then(Metric::L).for_class(Some(1)), Mean, 0.881_985_4, TOLERANCE);
    }
}

//! One server, first come first served, with phase-type or Markovian streams and any service laws.
//!
//! The state is the work present with the joint arrival phase, and a wait is the work that an arrival finds
//! (Bertsimas and Mourtzinou 1996, Theorem 7; Takine and Hasegawa 1994). Each class leaves in its order of arrival,
//! so the counts of a renewal stream follow from the distributional law. Those of a Markovian one need its form by phase.

use super::delays::{Delays, REORDERING, keep_what_holds_out_of_order, put_in_order};
use super::fifo_counts::{count_of, put_joint_counts};
use super::input::{Input, MarkovianClass};
use super::workload::Workload;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features, Subject};
use crate::table::{Kind, Metric};

const COUNTS: [Metric; 4] = [Metric::L, Metric::Q, Metric::LArrival, Metric::LDeparture];

pub(super) const ONE_CLASS: Law = Law {
    method: "ph-g-1",
    system: "PH/G/1",
    source: "Bertsimas and Mourtzinou (1996), Theorem 7, corrected, in matrix form",
    kind: Kind::Exact,
    covers: REORDERING.and(&[Feature::RenewalArrivals]),
    solver: Solver::Renewal(solve_one_class),
};

pub(super) const CLASSES: Law = Law {
    method: "multiclass-fifo",
    system: "ΣPH/G/1 FIFO, with joint counts",
    source: "the workload by phase, after Takine and Hasegawa (1994)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::RenewalArrivals, Feature::SeveralClasses]),
    solver: Solver::Renewal(solve_classes),
};

pub(super) const CORRELATED: Law = Law {
    method: "map-g-1",
    system: "ΣMAP/G/1 FIFO",
    source: "the workload by phase, after Lucantoni (1991), and Takine and Hasegawa (1994)",
    kind: Kind::Exact,
    covers: ONE_CLASS.covers.and(&[Feature::PhasedArrivals, Feature::SeveralClasses]),
    solver: Solver::Renewal(solve_correlated),
};

fn solve_correlated(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.classes.iter().any(|class| class.phases.is_some()), "`map` or `mmpp` arrivals")?;
    assume::need(queue.classes.len() == 1 || queue.discipline == Discipline::Fifo, "one class, or service in order")?;
    solve_one_class(queue, writer)
}

fn solve_one_class(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    keep_what_holds_out_of_order(queue, writer);
    solve(queue, writer)
}

fn solve_classes(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.classes.len() > 1, "several classes")?;
    solve(queue, writer)
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let classes = MarkovianClass::of_all(&queue.classes)?;
    if !writer.wants_any(&[Metric::W, Metric::S]) && !writer.wants_any(&COUNTS) {
        return Ok(());
    }
    let question = queue.question;
    let workload = Workload::new(Input::markovian(&classes)?);

    let mut delays = Vec::new();
    for (index, class) in classes.iter().enumerate() {
        let wait = workload.found_by(index, question.order(), question.time_scale);
        delays.push(Delays::uninterrupted(wait, &class.service));
    }
    assume::check(delays[0].wait.marginal.moments[0], 1.0, "the total probability")?;
    put_in_order(writer, queue, &delays);

    let is_one_renewal_stream = |group| matches!(&queue.classes[question.members(group)], [only] if only.is_renewal());
    for group in question.groups().into_iter().filter(|&group| !is_one_renewal_stream(group)) {
        for subject in COUNTS.map(|metric| Subject::of(metric).for_class(group)) {
            if writer.wants(subject) {
                writer.put(subject, &count_of(queue, &workload, subject));
            }
        }
    }
    put_joint_counts(writer, queue, &workload);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, of_class, solve_alone, stated_error};
    use crate::model::Statistic::{Cdf, Joint, Mean, Pmf, Quantile, Variance};
    use crate::numerics::assert_near;

    #[test]
    fn coxian_arrivals_at_a_fixed_service_match_values_computed_apart() {
        let arrival = "{ dist = 'coxian', rates = [3, 1, 2], exit = [0.3, 0.5, 1] }";
        let solved = solve_alone(&ONE_CLASS, &(class(arrival, "1") + "[observe]\ncdf_at = [1.75]\npmf_to = 4"));
        solved.assert_exact(Subject::of(Metric::W), Mean, 2.10952372, 1e-6);
        solved.assert_exact(Subject::of(Metric::S), Cdf(0), 0.351105464, 1e-6);
        solved.assert_exact(Subject::of(Metric::Q), Variance, 5.60028236, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(4), 0.0875886254, 1e-6);
    }

    /// With Erlang-4 gaps a wait nearly always follows a customer who did not wait, and the mean is E(X − A)⁺. For a
    /// service of 1 and stages of rate r that is Σ (−r)ʲ·r⁴·C(j + 3, 3) / (j + 5)!, which starts with r⁴ / 120.
    #[test]
    fn a_tiny_mean_wait_is_relatively_right_or_says_that_it_is_not() {
        let mean_wait = |gap: f64| {
            let solved = solve_alone(&ONE_CLASS, &class(&erlang(4, gap), "1"));
            solved.row(Subject::of(Metric::W), Mean).unwrap().clone()
        };
        let series =
            |rate: f64| rate.powi(4) * (1.0 / 120.0 - rate / 180.0 + rate.powi(2) / 504.0 - rate.powi(3) / 2016.0);

        let small = mean_wait(200.0);
        assert_near(small.value / series(0.02), 1.0, 1e-6);
        assert_eq!(small.note, None);

        let tiny = mean_wait(40_000.0);
        assert_near(tiny.value, series(1e-4), stated_error(&tiny).unwrap());
    }

    /// The median is from a separate solution of Takács's equation on the lattice of these values.
    #[test]
    fn a_measured_service_law_has_its_median_sojourn() {
        let service =
            "{ dist = 'empirical', values = [0.341, 1.97, 0.99, 1.44, 0.881, 0.496, 0.122, 0.476, 0.132, 0.866,
            0.503, 0.48, 2.58, 1.4, 0.318, 1.73, 2.5, 0.619, 3.2, 1.01, 0.146, 2.21, 0.405, 1.64, 0.744, 1.02, 1.05,
            0.976, 0.168, 0.779] }";
        let observe = "[observe]\nmetrics = ['S']\nquantiles = [0.5]";
        let solved = solve_alone(&ONE_CLASS, &(class(&exponential(1.0 / 0.6), service) + observe));
        solved.assert_exact(Subject::of(Metric::S), Quantile(0), 1.843_930, 1e-6);
    }

    #[test]
    fn two_erlang_classes_match_values_computed_apart() {
        let classes =
            class(&erlang(2, 1.0 / 0.3), &exponential(1.0)) + &class(&erlang(4, 1.0 / 0.6), &exponential(0.5));
        let solved = solve_alone(&CLASSES, &(classes + "[observe]\npmf_to = 2\njoint_to = 2"));
        solved.assert_exact(of_class(Metric::W, 0), Mean, 0.700888737, 1e-6);
        solved.assert_exact(of_class(Metric::W, 1), Mean, 0.744175972, 1e-6);
        solved.assert_exact(of_class(Metric::L, 1), Pmf(2), 0.101827263, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(2), 0.158162036, 1e-6);
        // The counts 1, 0 and 1, 2.
        solved.assert_exact(Subject::of(Metric::L), Joint(3), 0.107277932, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Joint(5), 0.0449804564, 1e-6);
    }
}

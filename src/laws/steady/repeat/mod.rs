//! Two priority classes with phase-type streams, where an interrupted service starts again.
//!
//! The high class has the server to itself. The low class sees one server whose service is the completion time: its
//! attempts and the busy periods of the high class between them. That time and the high class's phase are followed
//! together (Bertsimas and Mourtzinou 1996, Proposition 3 and Theorem 10, corrected).

mod low_class;

use std::rc::Rc;

use super::delays::{Delays, put_in_order};
use super::input::{Input, PhaseTypeClass, moments_of_series};
use super::priority::with_uninterrupted_atoms;
use super::workload::{Workload, rounding_beside_poles};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::memo::Memo;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Preemption, Subject};
use crate::numerics::matrix::Matrix;
use crate::table::{Kind, Metric};
use low_class::{LowClass, SeriesTerms};

/// The limits on the product of the two numbers of phases. Identical repeats of a random time take a quadrature.
const MOST_PAIRS: f64 = 16.0;
const MOST_PAIRS_WITH_QUADRATURE: f64 = 9.0;
/// An attempt gets through with a chance of e to the minus this, if it lasts this many times the high gaps' decay time.
const LONGEST_ATTEMPT: f64 = 28.0;
/// More moments than can be asked for.
const ALL_MOMENTS: f64 = 99.0;
/// The load without the repeats says little of how near saturation is, so the series' step has a floor.
const HIGHEST_LOAD_FOR_STEP: f64 = 0.9;

pub(super) const LAW: Law = Law {
    method: "priority-repeat",
    system: "two PH/G classes with preemptive-repeat priority",
    source: "Bertsimas and Mourtzinou (1996), Proposition 3 and Theorem 10, corrected",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::RenewalArrivals,
        Feature::SeveralClasses,
        Feature::Priority,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
    ]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.repeats(), "priority with preemption and repeats")?;
    assume::need(queue.classes.len() == 2, "two classes")?;
    let question = queue.question;
    let classes = PhaseTypeClass::of_all(&queue.classes)?;
    let low = low_class(queue, &classes)?;
    let order = existing_order(queue, &low)?;

    let empty = low.empty().ok_or_else(Decline::no_convergence)?;
    let step = (1.0 - queue.load.min(HIGHEST_LOAD_FOR_STEP)).powi(2) / question.time_scale;
    let terms = low.trusted_series(&empty, order, step)?;
    let total = terms.total()?;
    let slowest_phase = -1.0 / low.arrivals.generator.diagonal().max();
    let rounding =
        rounding_beside_poles(slowest_phase, low.arrivals.order() * low.high.phases(), low.service.mean(), order);
    let Delays { wait, sojourn } = low_delays(&low, &empty, &terms, step);
    let low_delays = Delays { wait: wait.with_rounding(rounding.clone()), sojourn: sojourn.with_rounding(rounding) };

    let high_wait = Workload::new(low.high).found_by(0, question.order(), question.time_scale);
    let high_delays = Delays::uninterrupted(high_wait, &classes[0].service);

    let idle = empty.sum() * queue.classes[1].rate / total;
    writer.put(Subject::of(Metric::Idle), &Marginal::indicator(idle, question.order()));
    put_in_order(writer, queue, &[high_delays, low_delays]);
    Ok(())
}

fn low_class(queue: &RenewalQueue, classes: &[PhaseTypeClass]) -> Outcome<LowClass> {
    let high = Input::new(&classes[..1])?;
    let PhaseTypeClass { arrivals, service } = classes[1].clone();
    let identical = queue.preemption == Preemption::RepeatIdentical;

    let most_pairs = if identical && service.fixed().is_none() { MOST_PAIRS_WITH_QUADRATURE } else { MOST_PAIRS };
    assume::at_most((high.phases() * arrivals.order()) as f64, most_pairs, "pairs of arrival phases")?;

    let longest_attempt = LONGEST_ATTEMPT / queue.classes[0].gap.decay_rate();
    Ok(LowClass { high, arrivals, service, identical, longest_attempt })
}

/// The highest moment that is wanted and that the low class's wait has.
///
/// Identical repeats give the completion time a power tail, whose index is the ratio of two decay rates.
fn existing_order(queue: &RenewalQueue, low: &LowClass) -> Outcome<usize> {
    let tail_index =
        if low.identical { low.service.decay_rate() / queue.classes[0].gap.decay_rate() } else { f64::INFINITY };
    assume::need(tail_index > 1.0, "a stable system, and the repeats of so long-tailed a service never end")?;
    let first_missing = (tail_index - 1.0).ceil().min(ALL_MOMENTS) as usize;
    Ok(low.high.order_within(queue.question.order(), 1).min(first_missing - 1))
}

/// `empty` and `terms` are both too large by the first term of the wait.
fn low_delays(low: &LowClass, empty: &Matrix, terms: &SeriesTerms, step: f64) -> Delays {
    let total = terms.wait[0];
    let moments_of = |terms: &[f64]| {
        let normalised: Vec<f64> = terms.iter().map(|term| term / total).collect();
        moments_of_series(&normalised, step)
    };
    let at_once = (empty * &low.arrivals.exit).transpose() / total;
    let roughness = Roughness::of(low.high.services().chain([&low.service]));

    let owned_low = low.clone();
    let empty = empty.clone();
    let memo = Memo::new();
    let transforms = Rc::new(move |s| memo.at(s, || owned_low.transforms(&empty, s)));
    let for_wait = transforms.clone();

    let wait = Time::new(move |s| for_wait(s).wait / total, at_once.sum(), moments_of(&terms.wait), roughness);
    let sojourn = Time::new(move |s| transforms(s).sojourn / total, 0.0, moments_of(&terms.sojourn), roughness);
    Delays { wait, sojourn: with_uninterrupted_atoms(sojourn, &low.service, &at_once, &low.high.quiet) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, hyperexponential, of_class, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf};

    const STATION: &str = "[observe]\ncdf_at = [8]\npmf_to = 3\n[station]\ndiscipline = 'priority'\n";

    #[test]
    fn repeats_with_a_fresh_time_match_values_computed_apart() {
        let high = class(&erlang(2, 3.0), &exponential(0.6));
        let low = class(&hyperexponential(2.5, 2.0), &erlang(3, 1.0));
        let solved = solve_alone(&LAW, &(high + &low + STATION + "preemption = 'repeat-different'"));
        solved.assert_exact(of_class(Metric::W, 0), Mean, 0.0620866639, 1e-6);
        solved.assert_exact(of_class(Metric::W, 1), Mean, 2.54597365, 1e-6);
        solved.assert_exact(of_class(Metric::S, 1), Cdf(0), 0.877637953, 1e-6);
        solved.assert_exact(of_class(Metric::L, 1), Pmf(3), 0.085755682, 1e-6);
        solved.assert_exact(Subject::of(Metric::Idle), Mean, 0.346174058, 1e-6);
    }

    #[test]
    fn repeats_with_the_same_time_match_values_computed_apart() {
        let high = class(&hyperexponential(3.0, 2.0), &exponential(0.5));
        let low = class(&erlang(2, 2.5), "{ dist = 'uniform', min = 0.2, max = 1.8 }");
        let station = "[station]\ndiscipline = 'priority'\npreemption = 'repeat-identical'\n";
        let solved = solve_alone(&LAW, &(high + &low + station + "[observe]\nmetrics = ['W', 'S', 'idle']"));
        solved.assert_exact(of_class(Metric::W, 1), Mean, 1.56793473, 1e-6);
        solved.assert_exact(of_class(Metric::S, 1), Mean, 3.05921872, 1e-6);
        solved.assert_exact(Subject::of(Metric::Idle), Mean, 0.341377262, 1e-6);
    }
}

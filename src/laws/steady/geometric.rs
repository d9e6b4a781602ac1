//! ΣM/G/1 under preemptive LCFS and under processor sharing, where the counts depend only on the loads.
//!
//! With ρᵢ the share of time that class i is in service, P(L = n) = (1 − ρ)·(Σ nᵢ)!·Π ρᵢ^nᵢ / nᵢ!, so each count is
//! geometric (Kelly 1979; with repeats, Fralix and Riaño 2008, Theorem 4.1 in the limit). Under LCFS with resume a
//! sojourn is a busy period.

use super::clearing::clearing_time;
use super::delays::{put_delays, put_seen};
use super::input::Input;
use super::processor_sharing;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features, Preemption, Statistic, Subject};
use crate::numerics::Complex;
use crate::numerics::matrix::row;
use crate::numerics::special::factorial;
use crate::table::{Kind, Metric};

/// Past this, the sojourns have only their means.
const MOST_CLASSES: usize = 32;

pub(super) const LAW: Law = Law {
    method: "geometric",
    system: "ΣM/G/1 under preemptive LCFS and under processor sharing",
    source: "Fralix and Riaño (2008), Theorem 4.1 in the limit; Kelly (1979); Yashkov (1987)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::Lcfs,
        Feature::ProcessorSharing,
        Feature::Resume,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
    ]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let serves_at_once = queue.discipline == Discipline::ProcessorSharing || queue.preemption != Preemption::None;
    assume::need(serves_at_once, "preemptive LCFS or processor sharing")?;
    let loads: Vec<f64> = queue.classes.iter().map(|class| share_in_service(queue, class)).collect();
    let idle = 1.0 - loads.iter().sum::<f64>();
    put_counts(writer, &loads, idle);

    let sojourns = if !queue.repeats() && queue.classes.len() <= MOST_CLASSES && writer.wants_any(&[Metric::S]) {
        whole_sojourns(queue)?
    } else {
        loads.iter().zip(&queue.classes).map(|(load, class)| Marginal::of_mean(load / class.rate / idle)).collect()
    };
    let waits = vec![Marginal::zero(queue.question.order()); loads.len()];
    put_delays(writer, &queue.rates(), &waits, &sojourns);
    Ok(())
}

/// With repeats, a customer is interrupted so many times on average, and is served for 1/λ between interruptions.
fn share_in_service(queue: &RenewalQueue, class: &RenewalClass) -> f64 {
    let interruptions = match queue.preemption {
        Preemption::RepeatIdentical => class.service.mgf(queue.rate) - 1.0,
        Preemption::RepeatDifferent => 1.0 / class.service.transform(Complex::from(queue.rate)).re - 1.0,
        Preemption::None | Preemption::Resume => return class.load,
    };
    class.rate * interruptions / queue.rate
}

fn put_counts(writer: &mut RowWriter, loads: &[f64], idle: f64) {
    let question = writer.question();
    let order = question.order();
    for group in question.groups() {
        let load: f64 = loads[question.members(group)].iter().sum();
        let present = Marginal::geometric_after(vec![idle / (idle + load)], load / (idle + load), order);
        writer.put(Subject::of(Metric::L).for_class(group), &present);
        writer.put(Subject::of(Metric::Q).for_class(group), &Marginal::zero(order));
        put_seen(writer, group, &present);
    }
    writer.put(Subject::of(Metric::Idle), &Marginal::indicator(idle, order));

    for cell in 0..question.joint_cells() {
        let counts = question.joint_counts(cell);
        let weight: f64 =
            counts.iter().zip(loads).map(|(&count, load)| load.powi(count as i32) / factorial(count)).product();
        writer.set((Subject::of(Metric::L), Statistic::Joint(cell)), idle * factorial(counts.iter().sum()) * weight);
    }
}

/// For a server who loses no work.
fn whole_sojourns(queue: &RenewalQueue) -> Outcome<Vec<Marginal>> {
    let input = Input::of_classes(&queue.classes)?;
    if queue.discipline == Discipline::ProcessorSharing {
        return Ok(queue.classes.iter().map(|class| processor_sharing::sojourn(queue, class, &input)).collect());
    }
    let classes = 0..queue.classes.len();
    let busy_period_from = |opener: usize| {
        let openers = classes.clone().map(|class| row(&[f64::from(class == opener)])).collect();
        Ok(clearing_time(&input, openers, queue.question.order(), queue.question.time_scale)?.marginal)
    };
    classes.clone().map(busy_period_from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential, of_class, solve_alone};
    use crate::model::Statistic::{Joint, Mean, Pmf, Variance};

    fn preemptive_lcfs(preemption: &str) -> String {
        format!("[station]\ndiscipline = 'lcfs'\npreemption = '{preemption}'\n[observe]\npmf_to = 2\njoint_to = 1")
    }

    /// The loads are ¼ each. A busy period that starts with the work x has the variance λ·x·E X² / (1 − ρ)³.
    #[test]
    fn with_resume_the_counts_are_geometric_and_a_sojourn_is_a_busy_period() {
        let classes = class(&exponential(4.0), "1") + &class(&exponential(8.0), "2");
        let solved = solve_alone(&LAW, &(classes + &preemptive_lcfs("resume")));
        solved.assert_exact(Subject::of(Metric::L), Pmf(2), 0.125, 1e-12);
        solved.assert_exact(of_class(Metric::L, 0), Mean, 0.5, 1e-12);
        solved.assert_exact(Subject::of(Metric::L), Joint(3), 0.5 * 2.0 / 16.0, 1e-12);
        solved.assert_exact(of_class(Metric::S, 1), Mean, 4.0, 1e-9);
        solved.assert_exact(of_class(Metric::S, 1), Variance, 12.0, 1e-9);
    }

    /// A fixed service of 1 gets through with the chance e^(−λ), under either kind of repeat.
    #[test]
    fn repeats_add_to_the_load() {
        for preemption in ["repeat-different", "repeat-identical"] {
            let solved = solve_alone(&LAW, &(class(&exponential(4.0), "1") + &preemptive_lcfs(preemption)));
            solved.assert_exact(Subject::of(Metric::Idle), Mean, 2.0 - 0.25f64.exp(), 1e-12);
        }
    }
}

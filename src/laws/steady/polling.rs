//! Exhaustive and gated polling, by carrying the covariances of the queues' clocks round the cycle.
//!
//! Entry 2i of the state is the time since the last visit to queue i began, and entry 2i + 1 since it ended. A visit
//! lasts in proportion to one of them, plus noise. So a round of the cycle is an affine map of the covariances, whose
//! fixed point gives the variances of the cycle and the intervisit time, and these the mean waits (Bertsimas and
//! Mourtzinou 1993, equation 47). It replaces their linear system (equations 59–68). It is exact for Poisson arrivals,
//! and their asymptotic method otherwise.

use super::delays::put_mean_waits;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features, Subject, Visit};
use crate::numerics::matrix::{Matrix, eye, norm, product};
use crate::table::{Kind, Metric};

const MOST_QUEUES: f64 = 300.0;
/// Each doubles the rounds that the covariances have been carried.
const MOST_DOUBLINGS: usize = 60;
/// The fixed point is reached when no more than this is left of the start. The error is its square.
const FORGOTTEN: f64 = 1e-9;

pub(super) const LAW: Law = Law {
    method: "polling",
    system: "ΣM/G/1 with exhaustive or gated polling",
    source: "Bertsimas and Mourtzinou (1993), equation 47, with a covariance recursion",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::Polling,
        Feature::Switchovers,
        Feature::Vacations,
        Feature::GatedVisits,
    ]),
    solver: Solver::Renewal(solve),
};

/// For any renewal streams; the caller knows whether that is exact.
pub(super) fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let cycle = PollingCycle::of(queue)?;
    let mut waits = Vec::new();
    for (index, (class, variances)) in queue.classes.iter().zip(cycle.variances()?).enumerate() {
        waits.push(cycle.mean_wait(class, &variances));

        let subject = |metric| Subject::of(metric).for_class(queue.question.group(index));
        let with_variance = |mean: f64, variance: f64| Marginal::of_moments(vec![1.0, mean, mean * mean + variance]);
        writer.put(subject(Metric::Cycle), &with_variance(cycle.mean, variances.cycle));
        writer.put(subject(Metric::Intervisit), &with_variance((1.0 - class.load) * cycle.mean, variances.intervisit));
    }
    put_mean_waits(writer, queue, &waits);
    Ok(())
}

struct PollingCycle<'a> {
    classes: &'a [RenewalClass],
    /// The time away before the visit to each queue.
    absences: Vec<&'a Dist>,
    gated: bool,
    mean: f64,
    /// The mean, if that is not 0. Without switchovers any length serves, since only ratios to it are used.
    length: f64,
}

/// Of the two clocks of a queue, as its visit begins.
struct Variances {
    cycle: f64,
    intervisit: f64,
}

fn since_start(queue: usize) -> usize {
    2 * queue
}

fn since_end(queue: usize) -> usize {
    2 * queue + 1
}

impl<'a> PollingCycle<'a> {
    fn of(queue: &'a RenewalQueue) -> Outcome<Self> {
        let absences = match queue.vacation {
            Some(vacation) if queue.classes.len() == 1 => vec![vacation],
            None if queue.discipline == Discipline::Polling => queue.switchovers.clone(),
            _ => return Err(Decline::needs("polling, or one class with vacations")),
        };
        queue.need_finite_variances()?;
        assume::at_most(queue.classes.len() as f64, MOST_QUEUES, "queues")?;

        let mean = queue.time_away / (1.0 - queue.load);
        let length = if mean > 0.0 { mean } else { queue.question.time_scale };
        Ok(Self { classes: &queue.classes, absences, gated: queue.visit == Visit::Gated, mean, length })
    }

    fn mean_wait(&self, class: &RenewalClass, variances: &Variances) -> f64 {
        let span = self.span_found(class);
        let variance = if self.gated { variances.cycle } else { variances.intervisit };
        let residual = (variance / span + span * self.mean / self.length) / 2.0;
        let burstiness = class.service.mean() * (class.gap.scv() - 1.0);
        if self.gated {
            (1.0 + class.load) * residual + burstiness / 2.0
        } else {
            residual + (class.rate * class.service.moment(2) + burstiness) / (2.0 * (1.0 - class.load))
        }
    }

    /// The mean time in which those whom a visit finds have arrived: a cycle, or an intervisit time.
    fn span_found(&self, class: &RenewalClass) -> f64 {
        if self.gated { self.length } else { self.length * (1.0 - class.load) }
    }

    /// The fixed point of a round, by doubling.
    fn variances(&self) -> Outcome<Vec<Variances>> {
        let size = 2 * self.classes.len();
        let mut carried = eye(size);
        for queue in 0..self.classes.len() {
            self.visit(queue, &mut carried);
        }
        let mut covariances = Matrix::zeros(size, size);
        self.round(&mut covariances);

        for _ in 0..MOST_DOUBLINGS {
            if norm(&carried) < FORGOTTEN {
                return Ok(self.round(&mut covariances));
            }
            covariances += product(&product(&carried, &covariances), &carried.transpose());
            carried = product(&carried, &carried);
        }
        Err(Decline::no_convergence())
    }

    /// Takes the covariances once round, and notes the variances as each visit begins.
    fn round(&self, covariances: &mut Matrix) -> Vec<Variances> {
        let mut noted = Vec::new();
        for (queue, class) in self.classes.iter().enumerate() {
            covariances.add_scalar_mut(self.absences[queue].variance());
            let variance = |clock: usize| covariances[(clock, clock)];
            noted.push(Variances { cycle: variance(since_start(queue)), intervisit: variance(since_end(queue)) });

            // Once on the columns, and once on the rows.
            for _ in 0..2 {
                self.visit(queue, covariances);
                covariances.transpose_mut();
            }
            covariances.add_scalar_mut(self.visit_noise(class));
            covariances.row_mut(since_end(queue)).fill(0.0);
            covariances.column_mut(since_end(queue)).fill(0.0);
        }
        noted
    }

    /// Applies the mean effect of a visit to each column.
    fn visit(&self, queue: usize, states: &mut Matrix) {
        let load = self.classes[queue].load;
        for mut state in states.column_iter_mut() {
            let length = if self.gated {
                load * state[since_start(queue)]
            } else {
                load / (1.0 - load) * state[since_end(queue)]
            };
            state.add_scalar_mut(length);
            state[since_start(queue)] = length;
            state[since_end(queue)] = 0.0;
        }
    }

    /// The variance of the length of a visit, given the clocks.
    fn visit_noise(&self, class: &RenewalClass) -> f64 {
        let per_unit_time = class.rate * (class.service.variance() + class.gap.scv() * class.service.mean().powi(2));
        let of_work_found = self.span_found(class) * per_unit_time;
        if self.gated { of_work_found } else { of_work_found / (1.0 - class.load).powi(3) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{SolvedAlone, class, erlang, exponential, of_class, solve_alone};
    use crate::model::Statistic::{Mean, Variance};

    fn three_queues(visit: &str) -> SolvedAlone {
        let queue = |rate: f64, service: &str, switchover: &str| {
            class(&exponential(1.0 / rate), service) + &format!("switchover = {switchover}\n")
        };
        let parts = [
            queue(0.3, &exponential(1.0), &exponential(1.0)),
            queue(0.1, "2", "0.5"),
            queue(0.4, &erlang(2, 0.5), "{ dist = 'uniform', min = 0, max = 3 }"),
            format!("[station]\ndiscipline = 'polling'\nvisit = '{visit}'"),
        ];
        solve_alone(&LAW, &parts.concat())
    }

    #[test]
    fn unlike_queues_match_values_computed_apart() {
        let exhaustive = three_queues("exhaustive");
        exhaustive.assert_exact(of_class(Metric::W, 0), Mean, 5.49963261, 1e-8);
        exhaustive.assert_exact(of_class(Metric::W, 2), Mean, 6.48151667, 1e-8);
        exhaustive.assert_exact(of_class(Metric::Intervisit, 0), Variance, 70.9948566 - 49.0, 1e-8);

        let gated = three_queues("gated");
        gated.assert_exact(of_class(Metric::W, 0), Mean, 8.83284883, 1e-8);
        gated.assert_exact(of_class(Metric::W, 1), Mean, 8.16343316, 1e-8);
    }

    #[test]
    fn like_queues_without_switchovers_wait_as_under_fifo() {
        for visit in ["exhaustive", "gated"] {
            let station = format!("[station]\ndiscipline = 'polling'\nvisit = '{visit}'");
            let solved = solve_alone(&LAW, &(class(&exponential(5.0), "1").repeat(4) + &station));
            solved.assert_exact(of_class(Metric::W, 3), Mean, 2.0, 1e-9);
        }
    }
}

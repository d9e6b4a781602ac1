//! PH/M/c. The state is the number present, the level, with the arrival phase.
//!
//! Above c the probabilities fall by σ a level, where σ = α(c·μ·(1 − σ)) and α is the transform of a gap. Below c the
//! balance equations are solved level by level (after Neuts 1981). One who waits does so for an exponential time of
//! rate c·μ·(1 − σ).

use super::delays::{keep_what_holds_out_of_order, put_delays, put_seen};
use crate::dist::{Dist, PhaseType};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::time::Time;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Subject};
use crate::numerics::Complex;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{Matrix, divide, row, shifted, stationary, with_row_sums};
use crate::table::{Kind, Metric};

const MOST_OPERATIONS: f64 = 1e9;

pub(super) const LAW: Law = Law {
    method: "ph-m-c",
    system: "PH/M/c",
    source: "the matrix-geometric solution, after Neuts (1981)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::RenewalArrivals, Feature::SeveralServers, Feature::Lcfs, Feature::RandomOrder]),
    solver: Solver::Renewal(solve),
};

struct Equilibrium {
    /// P(L = n) for n up to c, at a random instant and at an arrival.
    present: Vec<f64>,
    found: Vec<f64>,
    /// σ.
    ratio: f64,
    /// The chance to wait, and the rate of such a wait.
    delayed: f64,
    wait_rate: f64,
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let class = queue.only_class();
    let servers = queue.server_count();
    assume::need(servers > 1, "several servers")?;
    assume::need(class.service.is_exponential(), "exponential service")?;
    let arrivals = assume::phase_type(&class.gap, "arrivals")?;
    assume::at_most(servers as f64 * (arrivals.order() as f64).powi(3), MOST_OPERATIONS, "operations")?;
    assume::clear_of_saturation(queue.load)?;
    keep_what_holds_out_of_order(queue, writer);

    let equilibrium = Equilibrium::of(queue, &arrivals)?;
    equilibrium.put_counts(writer, queue);
    equilibrium.put_times(writer, queue);
    Ok(())
}

impl Equilibrium {
    fn of(queue: &RenewalQueue, arrivals: &PhaseType) -> Outcome<Self> {
        let class = queue.only_class();
        let servers = queue.server_count();
        let full_rate = servers as f64 / class.service.mean();
        let ratio = tail_ratio(&class.gap, full_rate)?;
        let wait_rate = full_rate * (1.0 - ratio);

        let levels = levels(arrivals, servers, 1.0 / class.service.mean(), wait_rate);
        let total = levels.iter().map(Matrix::sum).sum::<f64>() + levels[servers].sum() * ratio / (1.0 - ratio);
        let present = levels.iter().map(|level| level.sum() / total).collect();
        let found: Vec<f64> = levels.iter().map(|level| (level * &arrivals.exit)[0] / total / class.rate).collect();

        let delayed = found[servers] / (1.0 - ratio);
        assume::check(found[..servers].iter().sum::<f64>() + delayed, 1.0, "the total probability")?;
        Ok(Self { present, found, ratio, delayed, wait_rate })
    }

    fn put_counts(&self, writer: &mut RowWriter, queue: &RenewalQueue) {
        let order = queue.question.order();
        let with_tail = |head: &[f64]| Marginal::geometric_after(head.to_vec(), self.ratio, order);
        let none_or_one_waiting = [self.present.iter().sum(), self.present[queue.server_count()] * self.ratio];
        let busy_periods_begun = self.found[0] * queue.only_class().rate;

        writer.put(Subject::of(Metric::Idle), &Marginal::indicator(self.present[0], order));
        writer.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean((1.0 - self.present[0]) / busy_periods_begun));
        writer.put(Subject::of(Metric::L), &with_tail(&self.present));
        writer.put(Subject::of(Metric::Q), &with_tail(&none_or_one_waiting));
        put_seen(writer, None, &with_tail(&self.found));
    }

    fn put_times(&self, writer: &mut RowWriter, queue: &RenewalQueue) {
        let order = queue.question.order();
        let wait = Time::matrix_exponential(&row(&[self.delayed]), &row(&[-self.wait_rate]), order);

        let service_rate = 1.0 / queue.only_class().service.mean();
        let wait_then_service = PhaseType::in_series(&[self.wait_rate, service_rate], &[0.0, 1.0]).generator;
        let sojourn = Time::matrix_exponential(&row(&[self.delayed, 1.0 - self.delayed]), &wait_then_service, order);
        put_delays(writer, &queue.rates(), &[wait.marginal], &[sojourn.marginal]);
    }
}

/// σ, for servers that together work at `full_rate`.
fn tail_ratio(gap: &Dist, full_rate: f64) -> Outcome<f64> {
    let next = |ratio: &Matrix| row(&[gap.transform(Complex::from(full_rate * (1.0 - ratio[0]))).re]);
    let admissible = |ratio: &Matrix| (0.0..1.0).contains(&ratio[0]);
    let ratio = fixed_point(row(&[0.0]), next, admissible).ok_or_else(Decline::no_convergence)?;
    Ok(ratio[0])
}

/// Rows in proportion to P(L = n, phase), for n up to the number of servers.
fn levels(arrivals: &PhaseType, servers: usize, service_rate: f64, wait_rate: f64) -> Vec<Matrix> {
    let rises = rises(arrivals, servers, service_rate, wait_rate);
    let while_empty = &arrivals.generator + &arrivals.exit * &rises[0] * service_rate;

    // With many servers the masses of the levels pass the range of a float, so their logarithms are kept apart.
    let mut phases = vec![stationary(&while_empty)];
    let mut log_masses = vec![0.0];
    for (below, rise) in rises.iter().enumerate() {
        let growth = (&phases[below] * &arrivals.exit)[0] * rise.sum();
        log_masses.push(log_masses[below] + growth.ln());
        phases.push(rise / rise.sum());
    }
    let largest = log_masses.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    phases.into_iter().zip(log_masses).map(|(phases, log_mass)| phases * (log_mass - largest).exp()).collect()
}

/// From level n to n + 1 the factor is exit·`rises[n]`. Each is found from the one above it.
fn rises(arrivals: &PhaseType, servers: usize, service_rate: f64, wait_rate: f64) -> Vec<Matrix> {
    let mut rises = vec![divide(&arrivals.start, &shifted(&-&arrivals.generator, wait_rate))];
    for level in (1..servers).rev() {
        let above = &rises[rises.len() - 1];
        let returning = &arrivals.exit * above * ((level + 1) as f64 * service_rate);
        let leaving = with_row_sums(-(&arrivals.generator + returning), level as f64 * service_rate);
        rises.push(divide(&arrivals.start, &leaving));
    }
    rises.reverse();
    rises
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf};

    const TWO_SERVERS: &str = "[station]\nservers = 2\n[observe]\ncdf_at = [0]\npmf_to = 3";

    /// At a load of ρ, P(L = 0) = (1 − ρ) / (1 + ρ), and P(L = n) is 2·ρⁿ times that.
    #[test]
    fn m_m_2_matches_its_closed_form() {
        let solved = solve_alone(&LAW, &(class(&exponential(1.0), &exponential(1.0)) + TWO_SERVERS));
        solved.assert_exact(Subject::of(Metric::Idle), Mean, 1.0 / 3.0, 1e-10);
        solved.assert_exact(Subject::of(Metric::L), Pmf(3), 1.0 / 12.0, 1e-10);
        solved.assert_exact(Subject::of(Metric::Q), Pmf(1), 1.0 / 12.0, 1e-10);
        solved.assert_exact(Subject::of(Metric::S), Mean, 4.0 / 3.0, 1e-10);
        solved.assert_exact(Subject::of(Metric::BusyPeriod), Mean, 2.0, 1e-10);
    }

    /// Arrivals find n ≥ 1 with the chance p·σⁿ⁻¹. Those who find nobody, p₀, follow from the chain at arrivals:
    /// the flow α(1)·p₀ from 0 up to 1 is that from above down to 0.
    #[test]
    fn e2_m_2_matches_the_chain_at_its_arrivals() {
        let gap_transform = |s: f64| (3.0 / (3.0 + s)).powi(2);
        let ratio = 2.0 - 7f64.sqrt() / 2.0;
        assert!((gap_transform(2.0 * (1.0 - ratio)) - ratio).abs() < 1e-14);

        // After an arrival who waits or takes the last server, the chance that all leave before the next, over p.
        // The time until one is left is exponential with the rate r = 2·(1 − σ), and that one leaves at the rate 1.
        let rate = 2.0 * (1.0 - ratio);
        let emptied = (1.0 - (gap_transform(rate) - rate * gap_transform(1.0)) / (1.0 - rate)) / (1.0 - ratio);
        let found_one = 1.0 / (emptied / gap_transform(1.0) + 1.0 / (1.0 - ratio));
        let delayed = found_one * ratio / (1.0 - ratio);

        let solved = solve_alone(&LAW, &(class(&erlang(2, 2.0 / 3.0), &exponential(1.0)) + TWO_SERVERS));
        solved.assert_exact(Subject::of(Metric::LArrival), Pmf(1), found_one, 1e-9);
        solved.assert_exact(Subject::of(Metric::W), Cdf(0), 1.0 - delayed, 1e-9);
        solved.assert_exact(Subject::of(Metric::W), Mean, delayed / rate, 1e-9);
    }
}

//! The ladder heights of GI/PH/1, of which the wait is a sum.
//!
//! With service PH(β, S) and exit rates s, the wait is PH(p, U), where U = S + s·p and p = β·E exp(U·A) over an
//! interarrival time A (Bertsimas and Nakazato 1995, Theorems 8 and 9, in matrix form). p is found by iteration from 0.

use crate::dist::{Dist, PhaseType};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::marginal::{Marginal, pmf_of_tail};
use crate::laws::time::Time;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{Matrix, divide, eye, power, product};
use crate::numerics::special::factorial;
use crate::numerics::{effort, moments};

const NEAR_THE_OTHER_ROOT: f64 = 1e-10;

pub(super) struct Ladder {
    service: PhaseType,
    /// p and U.
    waiting: Matrix,
    descent: Matrix,
    /// E exp(U·A) over an interarrival time, and over its residual.
    over_gap: Matrix,
    over_residual: Matrix,
}

impl Ladder {
    pub fn new(gap: &Dist, service: &Dist) -> Outcome<Self> {
        let load = service.mean() / gap.mean();
        let service = assume::phase_type(service, "service")?;
        assume::clear_of_saturation(load)?;

        let descent_of = |waiting: &Matrix| &service.generator + &service.exit * waiting;
        let next = |waiting: &Matrix| &service.start * gap.expect_exp(&descent_of(waiting));
        let admissible = |waiting: &Matrix| waiting.min() >= 0.0 && waiting.sum() < 1.0;
        let waiting = match fixed_point(&service.start * 0.0, next, admissible) {
            // Extrapolation has led to the root at which everybody waits. Plain steps never pass the least one.
            Some(root) if root.sum() > 1.0 - NEAR_THE_OTHER_ROOT => fixed_point(&service.start * 0.0, next, |_| false),
            root => root,
        };
        let waiting = waiting.ok_or_else(Decline::no_convergence)?;

        let descent = descent_of(&waiting);
        let (over_gap, integral) = gap.expect_exp_and_integral(&descent);
        let over_residual = integral / gap.mean();
        assume::check((&service.start * &over_residual).sum(), load, "the busy share")?;
        Ok(Self { service, waiting, descent, over_gap, over_residual })
    }

    pub fn wait(&self, order: usize) -> Time {
        Time::matrix_exponential(&self.waiting, &self.descent, order)
    }

    pub fn sojourn(&self, order: usize) -> Time {
        Time::matrix_exponential(&self.service.start, &self.descent, order)
    }

    /// What is left of the last arrival's sojourn.
    pub fn workload(&self, order: usize) -> Time {
        Time::matrix_exponential(&(&self.service.start * &self.over_residual), &self.descent, order)
    }

    pub fn number_present(&self, order: usize) -> Marginal {
        self.count(&self.service.start * &self.over_residual, order)
    }

    pub fn number_waiting(&self, order: usize) -> Marginal {
        self.count(&self.waiting * &self.over_residual, order)
    }

    pub fn number_found(&self, order: usize) -> Marginal {
        self.count(&self.service.start * &self.over_gap, order)
    }

    /// The count with P(N ≥ n) = `first`·Rⁿ⁻¹·1, where R = E exp(U·A). Its k-th factorial moment is
    /// k!·`first`·Rᵏ⁻¹·(I − R)⁻ᵏ·1.
    fn count(&self, first: Matrix, order: usize) -> Marginal {
        let ratio = self.over_gap.clone();
        let complement = eye::<f64>(first.len()) - &ratio;
        let mut factorial_moments = vec![1.0];
        let mut row = first.clone();
        for k in 1..=order {
            row = divide(&row, &complement);
            factorial_moments.push(factorial(k) * row.sum());
            row = &row * &ratio;
        }
        let moments = moments::from_factorial(&factorial_moments);
        let (start, step) = (first.clone(), ratio.clone());
        Marginal::of_moments(moments)
            .with_pmf(move |length| matrix_geometric_pmf(&first, &ratio, length))
            .with_tail(move |x| Some((&start * power(&step, x as usize)).sum()))
    }
}

fn matrix_geometric_pmf(first: &Matrix, ratio: &Matrix, length: usize) -> Option<Vec<f64>> {
    let mut tail = Vec::new();
    let mut row = first.clone();
    for n in 0..length {
        if n > 0 {
            if effort::is_spent() {
                return None;
            }
            row = product(&row, ratio);
        }
        tail.push(row.sum());
    }
    Some(pmf_of_tail(tail))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    /// With Poisson arrivals the share who wait is the load.
    #[test]
    fn the_least_root_is_found_at_every_load() {
        for scv in [1.5, 2.0, 3.0, 4.0, 10.0] {
            for load in (1..50).map(|fiftieths| f64::from(fiftieths) / 50.0) {
                let ladder = Ladder::new(&Dist::erlang(1, 1.0 / load), &Dist::two_moment(1.0, scv)).unwrap();
                assert_near(ladder.wait(1).atom, 1.0 - load, 1e-8);
            }
        }
    }

    /// With Erlang-2 gaps of mean 2 and μ = 1, σ = 1 / (2 − σ)² has the root (3 − √5) / 2.
    #[test]
    fn e2_m_1_is_geometric_in_the_root_of_its_equation() {
        let root = (3.0 - 5f64.sqrt()) / 2.0;
        let ladder = Ladder::new(&Dist::erlang(2, 2.0), &Dist::erlang(1, 1.0)).unwrap();
        assert_near(ladder.wait(1).atom, 1.0 - root, 1e-10);
        assert_near(ladder.sojourn(1).marginal.mean(), 1.0 / (1.0 - root), 1e-10);
        assert_near(ladder.number_present(1).mean(), 0.5 / (1.0 - root), 1e-10);
        assert_near(ladder.number_found(1).probabilities(3).unwrap()[2], (1.0 - root) * root * root, 1e-10);
    }
}

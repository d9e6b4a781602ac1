//! Exhaustive and gated polling, by carrying the covariances of the queues' clocks round the cycle.
//!
//! It replaces the linear system of Bertsimas and Mourtzinou (1993, equations 59–68). It is exact for Poisson
//! arrivals, and their asymptotic method otherwise.

use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Discipline, Model, Subject, Visit};
use crate::numerics::matrix::{Matrix, eye, norm, product};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "polling",
    system: "ΣM/G/1 with exhaustive or gated polling",
    source: "Bertsimas and Mourtzinou (1993), equation 47, with a covariance recursion",
    kind: Kind::Exact,
    solve: |model, sheet| assume::poisson(model).and_then(|()| solve(model, sheet)),
};

/// Entry 2i of the state is the time since the last visit to queue i began, and entry 2i + 1 since it ended.
struct Cycle<'a> {
    model: &'a Model,
    gated: bool,
    /// The mean cycle. Without switchovers any length serves, since only ratios to it are used.
    length: f64,
}

impl Cycle<'_> {
    /// The mean age of the work that a visit to `queue` finds.
    fn age(&self, queue: usize) -> f64 {
        self.length * if self.gated { 1.0 } else { 1.0 - self.model.classes[queue].load() }
    }

    /// Applies the mean effect of a visit to each column.
    fn visit(&self, queue: usize, states: &mut Matrix) {
        let load = self.model.classes[queue].load();
        let (clock, factor) = if self.gated { (2 * queue, load) } else { (2 * queue + 1, load / (1.0 - load)) };
        for mut state in states.column_iter_mut() {
            let length = factor * state[clock];
            state.add_scalar_mut(length);
            (state[2 * queue], state[2 * queue + 1]) = (length, 0.0);
        }
    }

    /// Takes the covariances once round, and notes the variances of both clocks as each visit begins.
    fn round(&self, covariances: &mut Matrix) -> Vec<[f64; 2]> {
        let absences = self.model.absences(0);
        let each = self.model.classes.iter().enumerate().map(|(queue, class)| {
            covariances.add_scalar_mut(absences[queue].variance());
            let noted = [0, 1].map(|clock| covariances[(2 * queue + clock, 2 * queue + clock)]);
            for _ in 0..2 {
                self.visit(queue, covariances);
                covariances.transpose_mut();
            }
            let spread = class.rate() * (class.work().variance() + class.gap().scv() * class.work().mean().powi(2));
            covariances
                .add_scalar_mut(self.age(queue) * spread / if self.gated { 1.0 } else { (1.0 - class.load()).powi(3) });
            covariances.row_mut(2 * queue + 1).fill(0.0);
            covariances.column_mut(2 * queue + 1).fill(0.0);
            noted
        });
        each.collect()
    }

    /// A round is an affine map, whose fixed point is found by doubling.
    fn variances(&self) -> Outcome<Vec<[f64; 2]>> {
        let size = 2 * self.model.classes.len();
        let (mut carried, mut covariances) = (eye(size), Matrix::zeros(size, size));
        (0..size / 2).for_each(|queue| self.visit(queue, &mut carried));
        self.round(&mut covariances);
        for _ in 0..60 {
            if norm(&carried) < 1e-9 {
                return Ok(self.round(&mut covariances));
            }
            covariances += product(&product(&carried, &covariances), &carried.transpose());
            carried = product(&carried, &carried);
        }
        Err(assume::unsettled("its iteration does not converge"))
    }
}

/// For any renewal streams; the caller knows whether that is exact.
pub(super) fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let station = assume::one_server(model)?;
    let alone = station.vacation.is_some() && model.classes.len() == 1 && model.serves_in_order(0);
    assume::need(station.discipline == Discipline::Polling || alone, "polling, or one class with vacations")?;
    assume::need(!matches!(station.visit, Visit::Limited(_)), "exhaustive or gated visits")?;
    assume::finite_variances(model).and_then(|()| assume::at_most(model.classes.len() as f64, 300.0, "queues"))?;
    let mean_cycle = model.time_away(0) / (1.0 - model.load(0));
    let cycle = Cycle {
        model,
        gated: station.visit == Visit::Gated,
        length: if mean_cycle > 0.0 { mean_cycle } else { model.time_scale() },
    };
    let mut waits = Vec::new();
    for ((queue, class), [of_cycle, of_intervisit]) in model.classes.iter().enumerate().zip(cycle.variances()?) {
        let (load, age, burstiness) = (class.load(), cycle.age(queue), class.work().mean() * (class.gap().scv() - 1.0));
        let residual =
            (if cycle.gated { of_cycle } else { of_intervisit } / age + age * mean_cycle / cycle.length) / 2.0;
        waits.push(match cycle.gated {
            true => (1.0 + load) * residual + burstiness / 2.0,
            false => residual + (class.rate() * class.work().moment(2) + burstiness) / (2.0 * (1.0 - load)),
        });
        for (metric, mean, variance) in
            [(Metric::Cycle, mean_cycle, of_cycle), (Metric::Intervisit, (1.0 - load) * mean_cycle, of_intervisit)]
        {
            sheet.put(
                Subject::of(metric).for_class(model.group(queue)),
                &Marginal::of_moments(vec![1.0, mean, mean * mean + variance]),
            );
        }
    }
    sheet.put_mean_waits(&waits);
    Ok(())
}

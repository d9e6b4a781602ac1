//! Poisson batches at one server, first come first served: ΣMˣ/G/1 (Gaver 1959; Burke 1975).
//!
//! Taken as one job, a batch finds the workload V of M/G/1. A customer then waits for the J ahead of it in its batch,
//! where P(J = j) = P(X > j) / E X. With one class, let A(z) generate the arrivals during a service. Then Q has the
//! generating function (1 − ρ)(1 − z) / (A(z) − z), L that times A(z), and an arrival finds L + J.

use super::delays::{REORDERING, keep_what_holds_out_of_order, put_delays, put_seen};
use crate::dist::{Batch, Dist};
use crate::laws::assume;
use crate::laws::counts::{ahead_in_batch, moments_of_taylor_terms, taylor_terms_of_ahead};
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Subject};
use crate::numerics::series::Series;
use crate::numerics::{Complex, inversion, moments};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "batch-m-g-1",
    system: "ΣMˣ/G/1 FIFO",
    source: "Gaver (1959); Burke (1975)",
    kind: Kind::Exact,
    covers: REORDERING.and(&[Feature::Batches, Feature::SeveralClasses]),
    solver: Solver::Renewal(solve),
};

/// Batches this rare are left out of the list of the times that fixed services can add up to.
const NEGLIGIBLE: f64 = 1e-17;

/// One class. Customers who come alone are batches of 1.
#[derive(Clone)]
struct Batches {
    rate: f64,
    size: Batch,
    service: Dist,
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.classes.iter().any(|class| class.batch.is_some()), "batches")?;
    assume::need(queue.classes.len() == 1 || queue.discipline == Discipline::Fifo, "one class, or service in order")?;
    keep_what_holds_out_of_order(queue, writer);
    let order = queue.question.order();
    let classes: Vec<Batches> = queue.classes.iter().map(Batches::of).collect();
    let idle = 1.0 - queue.load;

    let workload = workload(&classes, idle, order);
    writer.put(Subject::of(Metric::Workload), &workload.marginal);
    let batch_rate: f64 = classes.iter().map(|class| class.rate).sum();
    writer.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean(queue.load / idle / batch_rate));

    let after_services = |own: usize| -> Vec<Marginal> {
        classes.iter().map(|class| class.after_those_ahead(&workload, own, order)).collect()
    };
    put_delays(writer, &queue.rates(), &after_services(0), &after_services(1));
    if let [only] = &classes[..] {
        only.put_counts(writer, idle, order);
    }
    Ok(())
}

/// By Pollaczek and Khinchine's formula.
fn workload(classes: &[Batches], idle: f64, order: usize) -> Time {
    let residuals: Vec<Series> =
        classes.iter().map(|class| class.work(order + 1).complement().scaled(class.rate)).collect();
    let known = residuals.iter().map(|series| series.0.len()).min().unwrap_or(0);
    let term = |k: usize| if k == 0 { idle } else { -residuals.iter().map(|series| series.0[k]).sum::<f64>() };
    let moments = constant(idle, known).over(&Series((0..known).map(term).collect())).moments();

    let roughness = Roughness::of(classes.iter().map(|class| &class.service));
    let classes = classes.to_vec();
    let transform = move |s: Complex| {
        let of_class =
            |class: &Batches| (1.0 - class.size.generating_function(class.service.transform(s))) * class.rate;
        s * idle / (s - classes.iter().map(of_class).sum::<Complex>())
    };
    Time::new(transform, idle, moments, roughness)
}

fn constant(value: f64, length: usize) -> Series {
    Series((0..length).map(|k| if k == 0 { value } else { 0.0 }).collect())
}

impl Batches {
    fn of(class: &RenewalClass) -> Self {
        let size = class.batch.clone().unwrap_or_else(|| Batch::listed([(1, 1.0)]));
        Self { rate: 1.0 / class.gap.mean(), size, service: class.service.clone() }
    }

    /// The transform of the work in a batch, as a series in s.
    fn work(&self, order: usize) -> Series {
        Series(self.size.binomial_moments(order)).after(&Series::of_transform(&self.service.moments(order)))
    }

    /// E z^J.
    fn pgf_of_ahead(&self, z: Complex) -> Complex {
        (1.0 - self.size.generating_function(z)) / ((1.0 - z) * self.size.mean())
    }

    /// The workload, and then the services of those ahead in the batch and `own` more.
    fn after_those_ahead(&self, workload: &Time, own: usize, order: usize) -> Marginal {
        if let Some(length) = self.service.fixed() {
            let of_place = |ahead: usize| ((ahead + own) as f64 * length, self.size.chance_of_ahead(ahead));
            return workload.plus_law(&Dist::discrete((0..self.size.reach(NEGLIGIBLE)).map(of_place))).marginal;
        }
        let of_service = self.service.moments(order);
        let of_ahead = Series(taylor_terms_of_ahead(&self.size, order)).after(&Series::of_transform(&of_service));
        let of_wait = moments::of_sum(&workload.marginal.moments, &of_ahead.moments());
        let all = if own == 0 { of_wait } else { moments::of_sum(&of_wait, &of_service) };

        let services = {
            let class = self.clone();
            move |of_one: Complex| class.pgf_of_ahead(of_one) * of_one.powu(own as u32)
        };
        let atom = workload.atom * services(Complex::from(1.0 - self.service.survival(0.0))).re;
        let roughness = Roughness::of([&self.service]).with_jumps_of(Roughness::of_sum([&self.service]));
        let workload = workload.transform.clone();
        let service = self.service.clone();
        Time::new(move |s| workload(s) * services(service.transform(s)), atom, all, roughness).marginal
    }

    fn put_counts(&self, writer: &mut RowWriter, idle: f64, order: usize) {
        let time_per_arrivals = Series(self.size.binomial_moments(order + 1)).scaled(-self.rate);
        let during_service = Series::of_transform(&self.service.moments(order + 1)).after(&time_per_arrivals);
        let mut divisor = during_service.complement();
        divisor.0[0] = idle;
        let of_waiting = constant(idle, divisor.0.len()).over(&divisor);

        let waiting = self.count(&of_waiting, move |z, arrivals| idle * (1.0 - z) / (arrivals - z));
        let present = self
            .count(&of_waiting.times(&during_service), move |z, arrivals| idle * (1.0 - z) * arrivals / (arrivals - z));
        writer.put(Subject::of(Metric::Q), &waiting);
        writer.put(Subject::of(Metric::L), &present);
        put_seen(writer, None, &present.plus_count(&ahead_in_batch(&self.size, order)));
        writer.put_product(Subject::of(Metric::L), &[present]);
    }

    /// From its generating function, as a series in z − 1 and as a function of z and A(z).
    fn count(&self, series: &Series, pgf: impl Fn(Complex, Complex) -> Complex + 'static) -> Marginal {
        let class = self.clone();
        Marginal::of_moments(moments_of_taylor_terms(&series.0)).with_pmf(move |length| {
            let arrivals = |z| class.service.transform((1.0 - class.size.generating_function(z)) * class.rate);
            inversion::probabilities(&|z| [pgf(z, arrivals(z))], length).map(|[pmf]| pmf)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential, of_class, solve_alone};
    use crate::model::Statistic;

    /// A customer alone in an empty system does not wait, and the second of a pair waits exactly one service.
    #[test]
    fn fixed_services_put_a_step_in_the_wait_for_each_place_in_the_batch() {
        let pairs = class(&exponential(4.0), "1") + "batch = 2\n[observe]\ncdf_at = [0, 0.999999, 1]";
        let solved = solve_alone(&LAW, &pairs);
        let wait = Subject::of(Metric::W);
        // Below 2, the workload of M/D/1 with jobs of 2 has the cdf (1 − ρ)·exp(λ·x).
        let first_by_1 = 0.5 * 0.25f64.exp();
        solved.assert_exact(wait, Statistic::Cdf(0), 0.25, 1e-12);
        solved.assert_exact(wait, Statistic::Cdf(1), first_by_1 / 2.0, 1e-6);
        solved.assert_exact(wait, Statistic::Cdf(2), first_by_1 / 2.0 + 0.25, 1e-6);
        solved.assert_exact(wait, Statistic::Mean, 1.0 + 0.5, 1e-12);
    }

    #[test]
    fn a_class_without_batches_waits_for_the_workload_alone() {
        let classes = class(&exponential(10.0), &exponential(1.0)) + "batch = 3\n" + &class(&exponential(5.0), "1");
        let solved = solve_alone(&LAW, &classes);
        let workload = (0.1 * 12.0 + 0.2 * 1.0) / (2.0 * 0.5);
        solved.assert_exact(of_class(Metric::W, 0), Statistic::Mean, workload + 1.0, 1e-12);
        solved.assert_exact(of_class(Metric::W, 1), Statistic::Mean, workload, 1e-12);
    }
}

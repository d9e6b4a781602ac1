//! The traditional heavy-traffic mean wait of ΣGI/G/1 FIFO.
//!
//! The workload is taken as regulated Brownian motion with drift ρ − 1 and variance σ², whose mean is σ² / (2·(1 − ρ)).
//! Two forms of σ² give the `HT` columns of Bertsimas and Mourtzinou (1993, Tables 2 and 3).

use super::delays::put_mean_waits;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::Kind;

const COVERED: Features = Features::of(&[Feature::RenewalArrivals, Feature::SeveralClasses]);

pub(super) const PLAIN: Law = Law {
    method: "ht",
    system: "ΣGI/G/1 FIFO: the Brownian mean wait",
    source: "Bertsimas and Mourtzinou (1993), Table 2",
    kind: Kind::Approximation,
    covers: COVERED,
    solver: Solver::Renewal(|queue, writer| solve(queue, writer, 1.0)),
};

pub(super) const FULL_RATE: Law = Law {
    method: "ht-full-rate",
    system: "ΣGI/G/1 FIFO: the Brownian mean wait with a server who is never idle",
    source: "Bertsimas and Mourtzinou (1993), Table 3",
    kind: Kind::Approximation,
    covers: COVERED,
    solver: Solver::Renewal(|queue, writer| solve(queue, writer, queue.load)),
};

/// The services add their variance as if all of them took place in the share `pace` of the time.
fn solve(queue: &RenewalQueue, writer: &mut RowWriter, pace: f64) -> Outcome {
    queue.need_finite_variances()?;
    let classes = || queue.classes.iter();
    let of_arrivals: f64 = classes().map(|class| class.load * class.service.mean() * class.gap.scv()).sum();
    let of_services: f64 = classes().map(|class| class.rate * class.service.variance()).sum();
    let variance = of_arrivals + of_services / pace;

    let wait = variance / (2.0 * (1.0 - queue.load));
    put_mean_waits(writer, queue, &vec![wait; queue.classes.len()]);
    Ok(())
}

//! How long to run: the warm-up, and the default length.
//!
//! Both come from the model alone, so every thread and shard makes the same choice.

use super::{Plan, steady, transient};
use crate::dist::Dist;
use crate::error::{Error, Result};
use crate::model::{Class, Model, Stability};
use crate::numerics::roots;
use crate::{limits, words};

/// About what a run without `[run]` may take, in nanoseconds of one core.
const DEFAULT_COST: f64 = 2e9;
/// Replicas are reduced in at most this many groups, so memory does not follow their number.
const MOST_GROUPS: u64 = 128;
/// With fewer replicas than half this, each is cut into batches so that there are enough for an interval.
const LEAST_GROUPS: u64 = 20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Effort {
    pub replicas: u64,
    /// For each replica, on average; over time, those who arrive by the last time.
    pub customers: u64,
    pub warmup: u64,
    /// How many customers pass before the queue forgets its state; 0 over time.
    pub relaxation: f64,
    /// The warm-up that the model calls for, which may be more than is taken.
    pub needed_warmup: f64,
}

impl Effort {
    pub fn new(plan: &Plan) -> Result<Self> {
        let model = plan.model;
        let arrivals: f64 = model.classes.iter().map(|class| class.arrivals_by(model.horizon())).sum();
        let (span, customers) =
            if model.is_transient() { (model.horizon(), arrivals.max(100.0)) } else { (1.0, model.rate()) };
        let visits = plan.visits_per_time() * span / customers;
        if visits > limits::VISITS_PER_CUSTOMER {
            return Err(Error::input(format!(
                "the server would make {} visits for each customer, past the limit of 100,000; write 0 for a vacation or \
                 switchover that is negligible",
                words::number(visits)
            )));
        }
        if !model.is_transient() {
            return Self::steady(plan, visits);
        }
        if arrivals > limits::ARRIVALS_PER_PATH {
            let message = format!(
                "{} customers arrive by the last time, past the limit of 1e9; ask for earlier `times`",
                words::number(arrivals)
            );
            return Err(Error::input(message));
        }
        let customers = arrivals + model.initial() as f64;
        let affordable = (DEFAULT_COST / transient::cost_of_path(plan, customers, plan.visits_per_time() * span))
            .clamp(32.0, 100_000.0);
        let replicas = model.run.replicas.unwrap_or(round_up(affordable));
        Ok(Self { replicas, customers: customers.ceil() as u64, warmup: 0, relaxation: 0.0, needed_warmup: 0.0 })
    }

    fn steady(plan: &Plan, visits: f64) -> Result<Self> {
        let model = plan.model;
        let stations = || 0..model.stations.len();
        let in_service: f64 = stations().map(|station| model.offered(station)).sum();
        if in_service > 0.9 * limits::CUSTOMERS_PRESENT as f64 {
            return Err(Error::input(format!(
                "{} customers would be in service on average, too near the limit of {} present; scale the system down",
                words::number(in_service),
                words::count(limits::CUSTOMERS_PRESENT)
            )));
        }
        let relaxation = model.rate() * stations().map(|station| relaxation_time(model, station)).sum::<f64>();
        let filling = model.rate() * stations().map(|station| settling_time(model, station)).sum::<f64>();
        let cost = if steady::has_fast_path(plan) {
            20.0 + 5.0 * visits
        } else {
            (100.0 + 40.0 * visits) * model.stations.len() as f64
        };
        let replicas = model.run.replicas.unwrap_or(32);
        let wanted = (300.0 * relaxation).max(100_000.0).max(200.0 * model.classes.len() as f64);
        let customers = model
            .run
            .customers
            .unwrap_or(round_up(wanted.min(DEFAULT_COST / cost / 32.0).max(100.0).max(2.0 * in_service)));
        let needed_warmup = (10.0 * relaxation).max(filling + 4.0 * relaxation).max(1000.0 / visits.max(1.0));
        Ok(Self { replicas, customers, warmup: 0, relaxation, needed_warmup }.with_customers(model, customers))
    }

    pub fn with_customers(self, model: &Model, customers: u64) -> Self {
        // Where stability is not known, neither is the relaxation time.
        let unknown = if model.overall_stability().is_unknown() { customers as f64 / 4.0 } else { 0.0 };
        let automatic = self.needed_warmup.max(unknown).min((10.0 * customers as f64).max(2e6));
        Self { customers, warmup: model.run.warmup.unwrap_or(round_up(automatic)), ..self }
    }

    /// The pieces of work that threads and shards share out.
    pub fn units(&self) -> usize {
        self.replicas.min(MOST_GROUPS) as usize
    }

    pub fn replicas_of(&self, unit: usize) -> std::ops::Range<u64> {
        let edge = |unit: usize| self.replicas * unit as u64 / self.units() as u64;
        edge(unit)..edge(unit + 1)
    }

    /// The groups that each steady-state replica is cut into.
    pub fn batches(&self) -> u64 {
        if 2 * self.replicas < LEAST_GROUPS { LEAST_GROUPS.div_ceil(self.replicas) } else { 1 }
    }

    pub fn total(&self) -> f64 {
        self.replicas as f64 * (self.customers + self.warmup).max(1) as f64
    }
}

/// Up to two significant digits.
pub(super) fn round_up(count: f64) -> u64 {
    let unit = 10f64.powf((count.max(1.0).log10().floor() - 1.0).max(0.0));
    ((count / unit * (1.0 - 1e-12)).ceil() * unit) as u64
}

/// An infinite scv would call for an endless run; the warnings deal with that case.
fn bounded_scv(law: &Dist) -> f64 {
    if law.scv().is_finite() { law.scv() } else { 100.0 }
}

fn deciding_load(model: &Model, station: usize) -> f64 {
    match model.stability(station) {
        Stability::Stable(load) => load,
        _ => model.load(station).clamp(0.9, 0.99),
    }
}

/// σ²/(1 − ρ)² of the Brownian approximation of the workload (Whitt 1989), plus the memory of one service and
/// of the server's rounds.
fn relaxation_time(model: &Model, station: usize) -> f64 {
    let (spare, capacity) = (1.0 - deciding_load(model, station), model.stations[station].capacity());
    let of_class = |class: &Class| {
        let work = class.service[station].first();
        let spread = class.rate() * work.mean().powi(2);
        (spread * (bounded_scv(class.gap()) + bounded_scv(work)), spread * (1.0 + bounded_scv(work)) / 2.0)
    };
    let (variance, residual) =
        model.classes.iter().map(of_class).fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
    let away: f64 = model.absences(station).iter().map(|law| law.mean() * (1.0 + bounded_scv(law))).sum();
    let lost = (1.0 - spare) / model.load(station).max(1e-300);
    let free = 1.0 - model.load(station).min(0.99);
    variance * (lost / capacity / spare).powi(2)
        + residual / model.offered(station).max(1e-300)
        + away / spare.min(free) / free
}

/// How long until the start is out of sight: many servers have filled, and initial work has gone.
fn settling_time(model: &Model, station: usize) -> f64 {
    let place = &model.stations[station];
    let outlasting = |law: &Dist| {
        let excess = |x| Some(1e-5 * law.mean() - law.excess(x));
        roots::crossing_above(&excess, 0.0, law.mean(), 0.05).unwrap_or(f64::MAX).min(200.0 * law.mean())
    };
    let works = || model.classes.iter().map(|class| class.service[station].first());
    let filling = if place.servers == Some(1) { 0.0 } else { works().map(outlasting).fold(0.0, f64::max) };
    let initial: f64 = model.classes.iter().zip(works()).map(|(class, work)| class.initial as f64 * work.mean()).sum();
    let backlog = initial / place.capacity() + place.setup.as_ref().map_or(0.0, outlasting);
    let unsettled = model.classes.iter().filter(|class| class.ordinary && !class.is_poisson());
    let streams =
        unsettled.map(|class| 5.0 * class.gap().mean() * bounded_scv(class.gap()).max(1.0)).fold(0.0, f64::max);
    filling + streams + 1.5 * backlog / (1.0 - deciding_load(model, station))
}

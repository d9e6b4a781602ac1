//! How long to run: the warm-up, and the default length.
//!
//! Both come from the plan alone, so every thread and shard makes the same choice.

use std::ops::Range;

use super::cost;
use super::crowding::Crowding;
use super::plan::Plan;
use super::relaxation::Memory;
use crate::error::{Error, Result};
use crate::model::{Model, Route};
use crate::{limits, words};

/// About what a run without `[run]` may take, in nanoseconds of one core.
const DEFAULT_COST: f64 = 1.6e9;
const DEFAULT_REPLICAS: u64 = 32;
const MOST_DEFAULT_PATHS: f64 = 100_000.0;
/// So few get a warning that names the remedy, which serves better than a long wait for hardly more.
const LEAST_DEFAULT_PATHS: f64 = 2.0;

/// A steady-state replica measures this many relaxation times if it can afford them, and no fewer customers than these.
const RELAXATIONS_WANTED: f64 = 300.0;
const CUSTOMERS_WANTED: f64 = 100_000.0;
const CUSTOMERS_WANTED_PER_CLASS: f64 = 200.0;
const LEAST_CUSTOMERS: f64 = 100.0;
/// All servers get to serve this many in turn.
const LEAST_TURNS: f64 = 2.0;
/// More in service on average would now and then pass the limit of those present.
const MOST_IN_SERVICE: f64 = 0.9 * limits::CUSTOMERS_PRESENT as f64;

const WARMUP_RELAXATIONS: f64 = 10.0;
const WARMUP_RELAXATIONS_AFTER_SETTLING: f64 = 4.0;
/// In customers, or in visits of a server or on a route where those are more.
const LEAST_WARMUP: f64 = 1000.0;
/// Where stability is not known, neither is the relaxation time, so the warm-up is this share of the run.
const WARMUP_SHARE_IF_UNKNOWN: f64 = 0.25;
/// The automatic warm-up is at most so many times the run, or so many customers if that is more; on routes, visits.
const LONGEST_WARMUP_RATIO: f64 = 10.0;
const WARMUP_ALWAYS_ALLOWED: f64 = 2e6;

/// Replicas are reduced in at most this many groups, so memory does not follow their number.
const MOST_GROUPS: u64 = 128;
/// With fewer replicas than half this, each is cut into batches so that there are enough for an interval.
const LEAST_GROUPS: u64 = 20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RunLength {
    pub replicas: u64,
    /// For each replica, on average; over time, those who arrive by the last time.
    pub customers: u64,
    pub warmup: u64,
    /// How many customers pass before the queue forgets its state; 0 over time.
    pub relaxation: f64,
    /// The warm-up that the model calls for, which may be more than is taken.
    pub needed_warmup: f64,
}

impl RunLength {
    pub(super) fn new(plan: &Plan) -> Result<Self> {
        if plan.model.is_transient() { Self::over_time(plan) } else { Self::steady(plan) }
    }

    fn over_time(plan: &Plan) -> Result<Self> {
        let model = plan.model;
        let arrivals = plan.traffic.arrivals_on_a_path;
        let server_visits = plan.visits_per_time() * model.horizon();
        check_server_visits(server_visits / arrivals.max(LEAST_CUSTOMERS))?;
        if arrivals > limits::ARRIVALS_PER_PATH {
            return Err(Error::input(format!(
                "{} customers arrive by the last time, past the limit of 1e9; ask for earlier `times`",
                words::number(arrivals)
            )));
        }

        let customers = arrivals + model.initial() as f64;
        Ok(Self {
            replicas: model.run.replicas.unwrap_or_else(|| affordable_paths(plan, customers, server_visits)),
            customers: customers.ceil() as u64,
            warmup: 0,
            relaxation: 0.0,
            needed_warmup: 0.0,
        })
    }

    fn steady(plan: &Plan) -> Result<Self> {
        let model = plan.model;
        let rate = plan.traffic.rate();
        let server_visits = plan.visits_per_time() / rate;
        let in_service = plan.traffic.in_service(model);
        check_server_visits(server_visits)?;
        check_in_service(in_service)?;

        let station_visits = if model.is_routed() { plan.traffic.visits_per_customer() } else { 1.0 };
        let memory = Memory::of(plan);
        let relaxation = rate * memory.relaxation;
        let settling = rate * memory.settling;
        let needed_warmup = (WARMUP_RELAXATIONS * relaxation)
            .max(settling + WARMUP_RELAXATIONS_AFTER_SETTLING * relaxation)
            .max(LEAST_WARMUP / server_visits.max(station_visits).max(1.0));

        let replicas = model.run.replicas.unwrap_or(DEFAULT_REPLICAS);
        let length = Self { replicas, customers: 0, warmup: 0, relaxation, needed_warmup };
        Ok(match model.run.customers {
            Some(customers) => length.with_customers(model, customers),
            None => length.by_default(plan, cost::of_customer(plan, server_visits)),
        })
    }

    /// The customers that a steady-state replica should measure, whatever they cost.
    pub(super) fn wanted_customers(&self, model: &Model) -> f64 {
        let for_classes = CUSTOMERS_WANTED_PER_CLASS * model.classes.len() as f64;
        (RELAXATIONS_WANTED * self.relaxation).max(CUSTOMERS_WANTED).max(for_classes)
    }

    /// As many as are wanted, if they and the warm-up can be afforded at this cost for each. Else the warm-up gets up to
    /// half of what can.
    fn by_default(self, plan: &Plan, cost: f64) -> Self {
        let model = plan.model;
        let affordable = DEFAULT_COST / cost / DEFAULT_REPLICAS as f64;
        let wanted = self.wanted_customers(model);
        let wanted_warmup = self.with_customers(model, wanted.min(affordable) as u64).warmup as f64;
        let measured = wanted.min(affordable - wanted_warmup.min(affordable / 2.0)).max(least_customers(plan));
        let mut length = self.with_customers(model, round_up(measured));
        if model.run.warmup.is_none() {
            length.warmup = length.warmup.min(round_up((affordable - measured).max(measured)));
        }
        length
    }

    /// With the warm-up that goes with that length.
    pub(super) fn with_customers(self, model: &Model, customers: u64) -> Self {
        let mut automatic = self.needed_warmup;
        if model.overall_stability().is_unknown() {
            automatic = automatic.max(WARMUP_SHARE_IF_UNKNOWN * customers as f64);
        }
        let routes = model.classes.iter().map(|class| &class.route).filter(|route| route.is_stated);
        let visits = routes.map(Route::all_visits).fold(1.0, f64::max);
        let longest = (LONGEST_WARMUP_RATIO * customers as f64).max(WARMUP_ALWAYS_ALLOWED / visits);
        Self { customers, warmup: model.run.warmup.unwrap_or(round_up(automatic.min(longest))), ..self }
    }

    /// The pieces of work that threads and shards share out.
    pub fn units(&self) -> usize {
        self.replicas.min(MOST_GROUPS) as usize
    }

    pub(super) fn replicas_of(&self, unit: usize) -> Range<u64> {
        let first_of = |unit: usize| self.replicas * unit as u64 / self.units() as u64;
        first_of(unit)..first_of(unit + 1)
    }

    /// The groups that each steady-state replica is cut into.
    pub fn batches(&self) -> u64 {
        if 2 * self.replicas < LEAST_GROUPS { LEAST_GROUPS.div_ceil(self.replicas) } else { 1 }
    }

    /// The customers of all replicas, warm-up included.
    pub(super) fn total(&self) -> f64 {
        self.replicas as f64 * (self.customers + self.warmup).max(1) as f64
    }
}

/// In a steady-state replica, however costly a customer is.
pub(super) fn least_customers(plan: &Plan) -> f64 {
    LEAST_CUSTOMERS.max(LEAST_TURNS * plan.traffic.in_service(plan.model))
}

/// The default number of replicas over time.
fn affordable_paths(plan: &Plan, customers: f64, server_visits: f64) -> u64 {
    let affordable = |crowding| DEFAULT_COST / cost::of_path(plan, customers, server_visits, crowding);
    // Where even an empty system would allow no more than the least, looking would only add to the wait.
    let is_pure_replay = plan.model.has_trace() && plan.model.is_deterministic();
    if is_pure_replay || affordable(Crowding::default()) <= LEAST_DEFAULT_PATHS {
        return LEAST_DEFAULT_PATHS as u64;
    }
    round_up(affordable(Crowding::survey(plan, customers)).clamp(LEAST_DEFAULT_PATHS, MOST_DEFAULT_PATHS))
}

fn check_server_visits(for_each_customer: f64) -> Result<()> {
    if for_each_customer > limits::VISITS_PER_CUSTOMER {
        return Err(Error::input(format!(
            "the server would make {} visits for each customer, past the limit of 100,000; write 0 for a vacation or \
             switchover that is negligible",
            words::number(for_each_customer)
        )));
    }
    Ok(())
}

fn check_in_service(in_service: f64) -> Result<()> {
    if in_service > MOST_IN_SERVICE {
        return Err(Error::input(format!(
            "{} customers would be in service on average, too near the limit of {} present; scale the system down",
            words::number(in_service),
            words::count(limits::CUSTOMERS_PRESENT)
        )));
    }
    Ok(())
}

/// Up to two significant digits.
pub(super) fn round_up(count: f64) -> u64 {
    /// Keeps a count that is round but for rounding where it is.
    const JUST_BELOW: f64 = 1.0 - 1e-12;
    let digits = count.max(1.0).log10().floor() + 1.0;
    let unit = 10f64.powf((digits - 2.0).max(0.0));
    ((count / unit * JUST_BELOW).ceil() * unit) as u64
}

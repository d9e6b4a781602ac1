//! The length of a run whose parts have format 1.
//!
//! Those parts do not say how long their run was. Where the scenario does not either, it had the default length of the
//! release that wrote them, which these frozen rules give. Nothing here may change.

use super::palm::Palm;
use super::plan::Plan;
use super::run_length::{RunLength, least_customers, round_up};
use crate::model::{Class, Discipline, Model, Preemption};
use crate::table::Metric;

/// In nanoseconds, as all costs here.
const BUDGET: f64 = 2e9;
const REPLICAS: f64 = 32.0;
const MOST_PATHS: f64 = 100_000.0;
const MOST_FAST_PRIORITIES: usize = 32;

const KERNEL_CUSTOMER: f64 = 100.0;
const KERNEL_SERVER_VISIT: f64 = 40.0;
const FAST_CUSTOMER: f64 = 20.0;
const FAST_SERVER_VISIT: f64 = 5.0;
const PATH_START: f64 = 50.0;
const KERNEL_START_OF_CLASS: f64 = 30.0;
const FAST_CUSTOMER_OVER_TIME: f64 = 25.0;
const COUNTING_A_GROUP: f64 = 5.0;
const TAGGING_BY_RECURSION: f64 = 30.0;
const TAGGING_ON_A_COPY: f64 = 1500.0;
const COPY_OF_CLASS: f64 = 10.0;
const TAGGING_AFRESH: f64 = 500.0;

/// `length` is that which the plan would get today.
pub(super) fn length(plan: &Plan, length: RunLength) -> RunLength {
    let model = plan.model;
    if model.is_transient() {
        let by_default = round_up((BUDGET / cost_of_path(plan)).clamp(REPLICAS, MOST_PATHS));
        return RunLength { replicas: model.run.replicas.unwrap_or(by_default), ..length };
    }
    let affordable = BUDGET / cost_of_customer(plan) / REPLICAS;
    let by_default = round_up(length.wanted_customers(model).min(affordable).max(least_customers(plan)));
    length.with_customers(model, model.run.customers.unwrap_or(by_default))
}

fn is_plain_fifo(model: &Model) -> bool {
    let [station] = &model.stations[..] else { return false };
    model.serves_in_order(0) && station.speeds.is_empty() && !station.has_visits()
}

fn had_steady_fast_path(model: &Model) -> bool {
    let [station] = &model.stations[..] else { return false };
    if !station.speeds.is_empty() || model.classes.iter().any(|class| class.work().can_be_zero()) {
        return false;
    }
    let is_plain_priority = station.discipline == Discipline::Priority
        && station.servers == Some(1)
        && station.preemption == Preemption::None
        && station.orders.is_empty()
        && !station.has_visits()
        && model.classes.len() <= MOST_FAST_PRIORITIES;
    let has_one_line = model.classes.len() == 1 && model.serves_in_order(0);
    let makes_rounds = model.time_away(0) > 0.0 && (station.discipline == Discipline::Polling || has_one_line);
    is_plain_fifo(model) || is_plain_priority || makes_rounds
}

fn cost_of_customer(plan: &Plan) -> f64 {
    let server_visits = plan.visits_per_time() / plan.traffic.rate();
    if had_steady_fast_path(plan.model) {
        FAST_CUSTOMER + FAST_SERVER_VISIT * server_visits
    } else {
        (KERNEL_CUSTOMER + KERNEL_SERVER_VISIT * server_visits) * plan.model.stations.len() as f64
    }
}

fn cost_of_path(plan: &Plan) -> f64 {
    let model = plan.model;
    let classes = model.classes.len() as f64;
    let customers = plan.traffic.arrivals_on_a_path + model.initial() as f64;
    let is_on_lattice =
        |class: &Class| class.ordinary && class.arrival.entries().any(|stream| stream.gap.is_discrete());
    let was_fast = is_plain_fifo(model) && (model.classes.len() == 1 || !model.classes.iter().any(is_on_lattice));
    let in_kernel = KERNEL_CUSTOMER * customers * model.stations.len() as f64
        + KERNEL_SERVER_VISIT * (plan.visits_per_time() * model.horizon())
        + KERNEL_START_OF_CLASS * classes;
    let path = if was_fast { FAST_CUSTOMER_OVER_TIME * customers } else { in_kernel };

    let of_tagging = |palm: &Palm| {
        if !palm.is_on_path() {
            TAGGING_AFRESH + in_kernel / 2.0
        } else if was_fast {
            TAGGING_BY_RECURSION
        } else {
            TAGGING_ON_A_COPY + COPY_OF_CLASS * classes
        }
    };
    let tags = model.observe.has(Metric::W) || model.observe.has(Metric::S);
    let tagging = if tags { plan.palms.iter().map(of_tagging).sum() } else { 0.0 };
    path + plan.times.len() as f64 * (tagging + COUNTING_A_GROUP * model.groups().len() as f64) + PATH_START
}

//! About how many nanoseconds of one core the simulation takes, by which default runs are sized.
//!
//! The figures are fixed and do not look at the machine, so that the defaults are the same everywhere.

use super::fast_path::FastPath;
use super::palm::Palm;
use super::plan::Plan;
use crate::table::Metric;

const KERNEL_CUSTOMER: f64 = 100.0;
const KERNEL_SERVER_VISIT: f64 = 40.0;
const FAST_CUSTOMER: f64 = 20.0;
const FAST_SERVER_VISIT: f64 = 5.0;

const PATH_START: f64 = 50.0;
const KERNEL_START_OF_CLASS: f64 = 30.0;
const FAST_CUSTOMER_OVER_TIME: f64 = 25.0;
/// Of one group of classes at one time.
const COUNTING: f64 = 5.0;
const TAGGING_BY_RECURSION: f64 = 30.0;
const TAGGING_ON_A_COPY: f64 = 1500.0;
const COPY_OF_CLASS: f64 = 10.0;
/// Besides the path up to the customer's arrival, which is half a whole one on average.
const TAGGING_AFRESH: f64 = 500.0;

/// In steady state, with this many visits of a server to a queue for each customer.
pub(super) fn of_customer(plan: &Plan, server_visits: f64) -> f64 {
    if FastPath::exists_for(plan.model) {
        FAST_CUSTOMER + FAST_SERVER_VISIT * server_visits
    } else {
        (KERNEL_CUSTOMER + KERNEL_SERVER_VISIT * server_visits) * plan.model.stations.len() as f64
    }
}

/// Over time, with this many customers and visits of a server to a queue.
pub(super) fn of_path(plan: &Plan, customers: f64, server_visits: f64) -> f64 {
    let model = plan.model;
    let classes = model.classes.len() as f64;
    let is_fast = FastPath::exists_for(model);
    let in_kernel = KERNEL_CUSTOMER * customers * model.stations.len() as f64
        + KERNEL_SERVER_VISIT * server_visits
        + KERNEL_START_OF_CLASS * classes;
    let path = if is_fast { FAST_CUSTOMER_OVER_TIME * customers } else { in_kernel };

    let of_tagging = |palm: &Palm| {
        if !palm.is_on_path() {
            TAGGING_AFRESH + in_kernel / 2.0
        } else if is_fast {
            TAGGING_BY_RECURSION
        } else {
            TAGGING_ON_A_COPY + COPY_OF_CLASS * classes
        }
    };
    let tags = model.observe.has(Metric::W) || model.observe.has(Metric::S);
    let tagging = if tags { plan.palms.iter().map(of_tagging).sum() } else { 0.0 };
    path + plan.times.len() as f64 * (tagging + COUNTING * model.groups().len() as f64) + PATH_START
}

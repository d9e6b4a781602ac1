//! About how many nanoseconds of one core a run takes, by which default runs are sized.
//!
//! The figures are fixed and do not look at the machine, so that the defaults are the same everywhere. They include the
//! laws on paths, so that `simulate` and `run` make the same paths.

use super::crowding::Crowding;
use super::draw_cost::{DRAW, of_draw, phases_walked};
use super::fast_path::FastPath;
use super::palm::Palm;
use super::plan::Plan;
use crate::model::{Class, Feature, Model, Stream};
use crate::table::Metric;

/// Of a customer, and what more it costs with each of these.
const FAST_CUSTOMER: f64 = 30.0;
const FAST_VISIT: f64 = 40.0;
const KERNEL_CUSTOMER_AT_A_STATION: f64 = 100.0;
const SEVERAL_CLASSES: f64 = 45.0;
const SEVERAL_SERVERS: f64 = 30.0;
const ROUNDS: f64 = 15.0;
const PATIENCE: f64 = 30.0;
const BLOCKING: f64 = 60.0;
const BY_SIZE: f64 = 80.0;
const DISPATCH: f64 = 80.0;
const THINKING: f64 = 50.0;
const RATE_PROFILE: f64 = 35.0;
/// Of a server's visit to a queue.
const FAST_SERVER_VISIT: f64 = 15.0;
const KERNEL_SERVER_VISIT: f64 = 100.0;
/// Of counting a cycle whose length is an atom.
const ATOM: f64 = 30.0;
/// Of beginning a walk through the phases of a stream.
const WALK: f64 = 20.0;

const PATH_START: f64 = 100.0;
const START_OF_CLASS: f64 = 40.0;
const STAFF_CHANGE: f64 = 200.0;
/// Of the rate at which one service is ending.
const HAZARD: f64 = 50.0;
/// Of copying a thinker, and of putting it in order again.
const COPY_OF_A_THINKER: f64 = 6.0;
/// Of one metric of one group of classes at one time.
const RECORDING: f64 = 25.0;
/// Of a tagged customer, besides its path and whatever happens while it is followed.
const TAGGING: f64 = 100.0;
const COPY_OF_A_STATION: f64 = 150.0;
const COPY_OF_A_CUSTOMER: f64 = 2.0;
const COPY_OF_A_QUEUE: f64 = 15.0;
const KERNEL_INSTANT: f64 = 60.0;
/// Of the densities that close a last gap, for each pair of phases where they take a matrix exponential.
const BRIDGING: f64 = 15_000.0;

/// The laws over time see this share of the paths, at so many times, and tag up to so many costly customers at each.
const SHARE_SEEN_BY_LAWS: f64 = 1.0 / 3.0;
const TIMES_SEEN_BY_LAWS: f64 = 48.0;
const TAGGED_BY_LAWS: f64 = 2.0;
/// For each customer present they count the later arrivals, up to about so many.
const COUNTING_AFTER_A_CUSTOMER: f64 = 150.0;
const MOST_COUNTED: f64 = 64.0;

/// What the costliest laws add to an instant, which is about as often an arrival as the end of a service.
pub(super) fn of_draws_in_an_instant(model: &Model) -> f64 {
    (of_arrival(model) + of_duration(model)) / 2.0
}

/// Of the costliest service, vacation or switchover.
fn of_duration(model: &Model) -> f64 {
    model.durations().map(of_draw).fold(0.0, f64::max)
}

fn most_phases_of_a_gap(model: &Model) -> f64 {
    let streams = model.classes.iter().flat_map(|class| class.arrival.entries());
    let orders = streams.filter_map(|stream| phases_walked(&stream.gap)).map(|phases| phases.order());
    orders.max().unwrap_or(0) as f64
}

fn thinkers(model: &Model) -> f64 {
    model.classes.iter().filter_map(|class| class.population.as_ref()).map(|population| population.size as f64).sum()
}

/// The servers that have a queue of their own.
fn own_queues(model: &Model) -> f64 {
    model.stations.iter().filter_map(|station| station.dispatches().and(station.servers)).sum::<usize>() as f64
}

/// Of the costliest class.
fn of_arrival(model: &Model) -> f64 {
    let of_stream = |stream: &Stream| {
        let of_profile = if stream.profile.is_some() { RATE_PROFILE } else { 0.0 };
        of_draw(&stream.gap) + of_profile + if stream.phases.is_some() { WALK } else { 0.0 }
    };
    let of_class = |class: &Class| {
        let of_instant = class.arrival.entries().map(of_stream).fold(0.0, f64::max);
        of_instant / class.mean_batch() + if class.batch.is_some() { DRAW } else { 0.0 }
    };
    model.classes.iter().map(of_class).fold(0.0, f64::max)
}

/// With this many visits of a server to a queue for each customer.
pub(super) fn of_customer(plan: &Plan, server_visits: f64) -> f64 {
    let model = plan.model;
    let features = model.features();
    let duration = of_duration(model);
    let mut at_a_station = duration;
    if features.has(Feature::SeveralClasses) {
        at_a_station += SEVERAL_CLASSES;
    }
    if features.has(Feature::SeveralServers) || features.has(Feature::InfiniteServers) {
        at_a_station += SEVERAL_SERVERS;
    }
    if features.has(Feature::Patience) {
        at_a_station += PATIENCE;
    }
    if features.has(Feature::ClosedClass) {
        at_a_station += THINKING;
    }
    if features.has(Feature::Blocking) {
        at_a_station += BLOCKING;
    }
    if features.has(Feature::ShortestJob) || features.has(Feature::ShortestRemaining) {
        at_a_station += BY_SIZE;
    }
    if features.has(Feature::Dispatch) {
        let choices = model.stations.iter().filter_map(|station| station.dispatches()?.choices).max();
        at_a_station += DISPATCH + DRAW * choices.unwrap_or(0) as f64;
    }
    if server_visits > 0.0 {
        at_a_station += ROUNDS;
    }
    let is_fast = FastPath::exists_for(model);
    if is_fast && model.is_network() {
        at_a_station += FAST_VISIT;
    }
    at_a_station += if is_fast { FAST_CUSTOMER } else { KERNEL_CUSTOMER_AT_A_STATION };
    let mut server_visit = duration + if is_fast { FAST_SERVER_VISIT } else { KERNEL_SERVER_VISIT };
    if model.durations().any(|law| law.values().nth(1).is_some()) {
        server_visit += ATOM;
    }
    let visits = if model.is_routed() { plan.traffic.visits_per_customer() } else { model.stations.len() as f64 };
    // The laws draw about as many arrivals again.
    2.0 * of_arrival(model) + at_a_station * visits + server_visit * server_visits
}

/// Over time, with this many customers and visits of a server to a queue.
pub(super) fn of_path(plan: &Plan, customers: f64, server_visits: f64, crowding: Crowding) -> f64 {
    let model = plan.model;
    let observe = &model.observe;
    let classes = model.classes.len() as f64;
    let times = plan.times.len() as f64;
    let customers = customers.max(1.0);
    let rosters = model.stations.iter().filter_map(|station| station.shifts.as_ref());
    let staff_changes: usize = rosters.map(|shifts| shifts.number_at(model.horizon())).sum();
    let start = PATH_START
        + COPY_OF_A_STATION * (model.stations.len() - 1) as f64
        + COPY_OF_A_QUEUE * own_queues(model)
        + START_OF_CLASS * classes
        + THINKING * thinkers(model);
    let rows =
        model.classes.iter().filter(|class| class.trace.is_some()).map(|class| class.arrivals_by(model.horizon()));
    let start = start + TAGGING * rows.sum::<f64>();
    let path = start + customers * of_customer(plan, server_visits / customers) + STAFF_CHANGE * staff_changes as f64;

    let of_each_class: f64 = plan.palms.iter().map(|palm| of_tagging(plan, palm, path, crowding)).sum();
    let tags = observe.follows_customers();
    let recorded = (observe.metrics.len() * model.groups().len() * model.scopes().len()) as f64;
    let hazards = if observe.has(Metric::Throughput) { HAZARD * crowding.present } else { 0.0 };
    let at_a_time = RECORDING * recorded + hazards + if tags { of_each_class } else { 0.0 };
    if !observe.has(Metric::L) && !observe.has(Metric::Q) {
        return path + times * at_a_time;
    }

    let counting = COUNTING_AFTER_A_CUSTOMER + crowding.present.min(MOST_COUNTED) * (DRAW + of_arrival(model));
    let for_laws = TAGGED_BY_LAWS * of_each_class / classes + crowding.present * counting;
    path + times * at_a_time + SHARE_SEEN_BY_LAWS * (path + times.min(TIMES_SEEN_BY_LAWS) * for_laws)
}

/// A customer who needs a path of its own needs half of one on average.
fn of_tagging(plan: &Plan, palm: &Palm, path: f64, crowding: Crowding) -> f64 {
    let model = plan.model;
    if matches!(palm, Palm::Replay) {
        return 0.0;
    }
    let mut cost = TAGGING;
    if !palm.is_on_path() {
        cost += path / 2.0;
    }
    if matches!(palm, Palm::BridgeLastGap { .. }) {
        cost += BRIDGING * most_phases_of_a_gap(model).powi(2);
    }
    if !FastPath::exists_for(model) {
        let copy = COPY_OF_A_STATION * model.stations.len() as f64 + COPY_OF_A_CUSTOMER * crowding.present;
        let instant = KERNEL_INSTANT + of_duration(model) + of_arrival(model);
        cost += COPY_OF_A_THINKER * thinkers(model)
            + copy
            + COPY_OF_A_QUEUE * own_queues(model)
            + START_OF_CLASS * model.classes.len() as f64
            + instant * crowding.instants_in_a_stay;
    }
    cost
}

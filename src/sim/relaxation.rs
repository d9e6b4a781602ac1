//! How long a station remembers its state, and its start. Times are in the scenario's unit.

use super::limited_queue::LimitedQueue;
use super::plan::Plan;
use super::traffic::ClassTraffic;
use crate::dist::Dist;
use crate::model::{Class, Stability, Station, Stop};
use crate::numerics::roots;

/// Stands for an infinite scv, which would call for an endless run; the warnings deal with that case.
const SCV_OF_A_HEAVY_TAIL: f64 = 100.0;
/// Where no rule gives the load that decides stability, it is taken to lie between these.
const LEAST_ASSUMED_LOAD: f64 = 0.9;
const HIGHEST_LOAD: f64 = 0.99;
/// A pilot run cannot tell a higher load from this.
const HIGHEST_MEASURED_LOAD: f64 = 0.998;
/// A queue that limits itself is taken to drain, and its server to be away, as if this share of the time were spare.
const LEAST_SPARE_IF_BOUNDED: f64 = 0.1;
/// Keeps a quotient finite at a station without work.
const TINY: f64 = 1e-300;
/// A time has ended once what is left of it is this share of its mean, or at the latest after so many means.
const NEGLIGIBLE_EXCESS: f64 = 1e-5;
const MOST_MEANS: f64 = 200.0;
const ROUGH_TOLERANCE: f64 = 0.05;
/// An ordinary stream is in equilibrium after so many mean gaps, times their scv.
const GAPS_TO_EQUILIBRIUM: f64 = 5.0;
/// An empty network has filled after so many times what is left of a passage, or so many rounds of a closed class.
const PASSAGES_TO_FILL: f64 = 8.0;
/// A backlog may take this much longer to drain than it does on average.
const DRAINING_MARGIN: f64 = 1.5;
/// A rare burst comes once in at most so many relaxation times.
const SPANS_PER_BURST: f64 = 3.0;

fn bounded(scv: f64) -> f64 {
    if scv.is_finite() { scv } else { SCV_OF_A_HEAVY_TAIL }
}

/// One less the load that decides stability.
fn spare_share(plan: &Plan, station: usize) -> f64 {
    match plan.model.stability(station) {
        Stability::Stable(load) => 1.0 - load,
        Stability::Bounded => (1.0 - plan.traffic.load(plan.model, station)).abs().clamp(LEAST_SPARE_IF_BOUNDED, 1.0),
        _ => {
            let assumed = plan.traffic.load(plan.model, station).clamp(LEAST_ASSUMED_LOAD, HIGHEST_LOAD);
            1.0 - assumed.max(measured_utilization(plan, station).unwrap_or(0.0).min(HIGHEST_MEASURED_LOAD))
        }
    }
}

/// In a network it holds the time that is lost to blocking, and only those who get this far. Closed and impatient
/// classes may keep the servers busy without any queue growing, so beside them it says nothing.
fn measured_utilization(plan: &Plan, station: usize) -> Option<f64> {
    let model = plan.model;
    let busy =
        plan.traffic.busy_servers.get(station).filter(|_| model.is_network() && !model.limits_a_class(station))?;
    Some(busy / model.stations[station].servers? as f64)
}

/// In the long run, the variance of the number of a class's visits to a station over its mean.
fn dispersion_of_visits(plan: &Plan, station: usize, class: usize) -> f64 {
    let Stop { visits, variance_of_visits, .. } = plan.model.classes[class].route.stop(station);
    visits * bounded(plan.traffic.classes[class].dispersion) + variance_of_visits / visits.max(TINY)
}

/// Of the work that comes to a station in a unit of time.
fn work_variance(plan: &Plan, station: usize) -> f64 {
    let of_class = |(index, class): (usize, &Class)| {
        let work = class.service[station].first();
        let spread = plan.traffic.visit_rate(station, index) * work.mean().powi(2);
        spread * (dispersion_of_visits(plan, station, index) + bounded(work.scv()))
    };
    plan.model.classes.iter().enumerate().map(of_class).sum()
}

/// Into how many queues that wander by themselves a station's work is divided. Where a newcomer compares all, they move
/// as one.
fn separate_queues(station: &Station) -> f64 {
    match station.dispatches().zip(station.servers) {
        Some((dispatch, servers)) => servers as f64 / dispatch.reach(servers) as f64,
        None => 1.0,
    }
}

/// `None` where every class can pile up, or nothing is known of the station's stability.
fn limited_queue<'a>(plan: &Plan<'a>, station: usize) -> Option<LimitedQueue<'a>> {
    let model = plan.model;
    let is_limited = model.limits_a_class(station);
    (is_limited && !model.stability(station).is_unknown())
        .then(|| LimitedQueue::new(plan, station, work_variance(plan, station)))
}

/// The patience of those who are passed over in overload, and so wait for as long as it lasts.
fn outlasted_patience<'a>(plan: &Plan<'a>, station: usize) -> impl Iterator<Item = &'a Dist> {
    let model = plan.model;
    let are_passed_over = !model.serves_in_order(station) && plan.traffic.load(model, station) > 1.0;
    model.classes.iter().filter(move |_| are_passed_over).filter_map(move |class| class.patience[station].as_ref())
}

/// How long a system remembers its state, and how long until its start is out of sight.
pub(super) struct Memory {
    pub relaxation: f64,
    pub settling: f64,
}

impl Memory {
    /// Along a series the stations' times add up. On routes the slowest station decides, and what is left of a passage.
    pub fn of(plan: &Plan) -> Self {
        let model = plan.model;
        let stations = || (0..model.stations.len()).filter(|&station| model.comes_to(Some(station), None));
        let relaxations = stations().map(|station| relaxation_time(plan, station));
        let settlings = stations().map(|station| settling_time(plan, station));
        let of_input = model.classes.iter().map(memory_of_input).fold(0.0, f64::max);
        if !model.is_routed() {
            return Self { relaxation: relaxations.sum::<f64>() + of_input, settling: settlings.sum() };
        }
        let rest_of_passage = (0..model.classes.len()).map(|class| rest_of_passage(plan, class)).fold(0.0, f64::max);
        let round =
            |(class, traffic): (&Class, &ClassTraffic)| Some(class.population.as_ref()?.size as f64 / traffic.rate);
        let longest_round = model.classes.iter().zip(&plan.traffic.classes).filter_map(round).fold(0.0, f64::max);
        Self {
            relaxation: relaxations.fold(0.0, f64::max) + rest_of_passage + of_input,
            settling: settlings.fold(0.0, f64::max) + PASSAGES_TO_FILL * rest_of_passage.max(longest_round),
        }
    }
}

/// The time scale of a class's slowest phase; or a share of the time between its bursts, so that a run of enough
/// relaxation times sees enough of them.
fn memory_of_input(class: &Class) -> f64 {
    let of_phases =
        class.phases().map(|phases| phases.mixing_time().max(phases.time_between_bursts() / SPANS_PER_BURST));
    // So many batches make one observation of the squared size, on which the waits rest.
    let between_large_batches = class.batch.as_ref().map(|batch| {
        let moments = batch.moments(4);
        class.gap().mean() * moments[4] / moments[2].powi(2)
    });
    of_phases.unwrap_or(0.0).max(between_large_batches.unwrap_or(0.0) / SPANS_PER_BURST)
}

/// Roughly, what a customer who is seen at a random visit has yet to spend in the network.
fn rest_of_passage(plan: &Plan, class: usize) -> f64 {
    let route = &plan.model.classes[class].route;
    time_of_passage(plan, class) * route.visits_left / route.all_visits()
}

/// Roughly, how many a network holds if it is stable.
pub(super) fn usual_number_present(plan: &Plan) -> f64 {
    plan.traffic.classes.iter().enumerate().map(|(index, class)| class.rate * time_of_passage(plan, index)).sum()
}

/// About as if all its times were exponential.
fn time_of_passage(plan: &Plan, class: usize) -> f64 {
    let model = plan.model;
    let class = &model.classes[class];
    let time_at = |station: usize| {
        let load = plan.traffic.load(model, station).min(HIGHEST_LOAD);
        let servers = model.stations[station].servers.map_or(f64::INFINITY, |servers| servers as f64);
        let most_ahead = model.stations[station].most_present().into_iter().chain(model.population_at(station)).min();
        let ahead = (load / (1.0 - load)).min(most_ahead.map_or(f64::INFINITY, |most| most as f64));
        class.demand(station) * (1.0 + ahead / servers)
    };
    (0..model.stations.len()).map(time_at).sum()
}

/// σ²/(1 − ρ)² of the Brownian approximation of the workload (Whitt 1989), plus the memory of one service and
/// of the server's rounds.
fn relaxation_time(plan: &Plan, station: usize) -> f64 {
    let Plan { model, traffic, .. } = plan;
    let mut residual_work = 0.0;
    for (index, class) in model.classes.iter().enumerate() {
        let work = class.service[station].first();
        let spread = traffic.visit_rate(station, index) * work.mean().powi(2);
        residual_work += spread * (1.0 + bounded(work.scv())) / 2.0;
    }

    let spare = spare_share(plan, station);
    let load = traffic.load(model, station);
    // Repeats and limited visits make each unit of work count for more.
    let inflation = (1.0 - spare) / load.max(TINY);
    let of_workload = match limited_queue(plan, station) {
        Some(queue) => {
            let longest_patience = outlasted_patience(plan, station).map(Dist::mean).fold(0.0, f64::max);
            separate_queues(&model.stations[station]) * queue.relaxation_time() + longest_patience
        }
        None => {
            let place = &model.stations[station];
            separate_queues(place) * work_variance(plan, station) * (inflation / place.total_speed() / spare).powi(2)
        }
    };
    let of_service = residual_work / traffic.offered(model, station).max(TINY);

    let away: f64 = model.absences(station).iter().map(|law| law.mean() * (1.0 + bounded(law.scv()))).sum();
    let free = if model.stability(station) == Stability::Bounded { spare } else { 1.0 - load.min(HIGHEST_LOAD) };
    of_workload + of_service + away / spare.min(free) / free
}

/// How long until the start is out of sight: many servers have filled, streams have settled, and initial work has gone.
fn settling_time(plan: &Plan, station: usize) -> f64 {
    let model = plan.model;
    let place = &model.stations[station];
    let mut filling: f64 = 0.0;
    let mut streams: f64 = 0.0;
    let mut initial_work = 0.0;
    for class in &model.classes {
        let work = class.service[station].first();
        if place.servers != Some(1) {
            filling = filling.max(time_to_end(work));
        }
        if class.ordinary && !class.has_poisson_batches() {
            streams = streams.max(GAPS_TO_EQUILIBRIUM * class.gap().mean() * bounded(class.gap().scv()).max(1.0));
        }
        initial_work += class.initial as f64 * class.demand(station);
    }
    let backlog = initial_work / place.total_speed() + place.setup.as_ref().map_or(0.0, time_to_end);
    if let Some(queue) = limited_queue(plan, station) {
        filling += queue.filling_time() + outlasted_patience(plan, station).map(time_to_end).fold(0.0, f64::max);
    }
    filling + streams + DRAINING_MARGIN * backlog / spare_share(plan, station)
}

fn time_to_end(law: &Dist) -> f64 {
    let margin = |x| Some(NEGLIGIBLE_EXCESS * law.mean() - law.excess(x));
    let time = roots::crossing_above(&margin, 0.0, law.mean(), ROUGH_TOLERANCE).unwrap_or(f64::MAX);
    time.min(MOST_MEANS * law.mean())
}

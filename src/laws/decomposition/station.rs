//! The mean times at one station.

use std::slice;

use super::mean_field;
use super::orders;
use super::visits::{self, Absence};
use super::work::{MeanDelay, Work, offered, time_per_residual};
use crate::laws::view::Flow;
use crate::model::{Discipline, Dispatch, DispatchRule, Preemption, Station, Visit};
use crate::numerics::{Complex, effort};

const EFFORT_PER_PAIR_OF_CLASSES: f64 = 100.0;
const EFFORT_PER_SERVER: f64 = 5.0;

/// Servers of one speed, who share one queue.
#[derive(Clone, Copy)]
struct Pool {
    servers: usize,
    speed: f64,
}

/// By class; `None` if the station cannot keep up.
pub(super) fn delays(station: &Station, flows: &[Flow]) -> Option<Vec<MeanDelay>> {
    let Some(servers) = station.servers else {
        return Some(flows.iter().map(|flow| Work::of(flow, 1.0).after_wait(0.0)).collect());
    };
    match station.dispatches() {
        None => in_one_queue(station, flows, servers),
        Some(dispatch) if dispatch.rule.compares_queues() => by_comparing(station, flows, servers, dispatch),
        Some(dispatch) => in_own_queues(station, flows, servers, dispatch.rule),
    }
}

/// Unequal servers count as equal ones, but the lighter the load, the more customers get the fastest.
fn in_one_queue(station: &Station, flows: &[Flow], servers: usize) -> Option<Vec<MeanDelay>> {
    let pool = Pool { servers, speed: station.total_speed() / servers as f64 };
    let mut delays = pool.delays(station, flows)?;
    if let Some(fastest) = station.speeds.first() {
        let load = offered(&pool.work(flows)) / servers as f64;
        let usual_speed = load * pool.speed + (1.0 - load) * fastest;
        for (delay, flow) in delays.iter_mut().zip(flows) {
            delay.sojourn -= flow.service.mean() * (1.0 / pool.speed - 1.0 / usual_speed);
        }
    }
    Some(delays)
}

fn in_own_queues(station: &Station, flows: &[Flow], servers: usize, rule: DispatchRule) -> Option<Vec<MeanDelay>> {
    let shares = shares_of_one_server(flows, servers, rule);
    let speeds = if station.speeds.is_empty() { &[1.0] } else { &station.speeds[..] };
    let mut means = vec![MeanDelay::default(); flows.len()];
    for &speed in speeds {
        for (mean, own) in means.iter_mut().zip(Pool { servers: 1, speed }.delays(station, &shares)?) {
            mean.wait += own.wait / speeds.len() as f64;
            mean.sojourn += own.sojourn / speeds.len() as f64;
        }
    }
    Some(means)
}

/// Lots bring a stream nearer to Poisson. Turns make it more regular, but leave it to chance which class comes.
fn shares_of_one_server<'a>(flows: &[Flow<'a>], servers: usize, rule: DispatchRule) -> Vec<Flow<'a>> {
    let share = 1.0 / servers as f64;
    let sum = |power: i32| flows.iter().map(|flow| flow.rate * flow.service.mean().powi(power)).sum::<f64>();
    let likeness_of_classes = if sum(2) > 0.0 { sum(1).powi(2) / (sum(0) * sum(2)) } else { 1.0 };
    let share_of = |flow: &Flow<'a>| {
        let whole = Work::of(flow, 1.0).dispersion_of_customers();
        let dispersion = match rule {
            DispatchRule::RoundRobin => whole * (1.0 - (1.0 - share) * likeness_of_classes),
            _ => 1.0 + share * (whole - 1.0),
        };
        Flow { rate: share * flow.rate, dispersion, batch: None, ..*flow }
    };
    flows.iter().map(share_of).collect()
}

/// The time lost is that in one queue where the servers are few, and that of the mean field where they are many. The
/// root of the sum of their squares joins the two.
fn by_comparing(station: &Station, flows: &[Flow], servers: usize, dispatch: Dispatch) -> Option<Vec<MeanDelay>> {
    let pool = Pool { servers, speed: station.total_speed() / servers as f64 };
    let in_one_queue = pool.delays(station, flows)?;
    if dispatch == (Dispatch { rule: DispatchRule::LeastWork, choices: None }) {
        return Some(in_one_queue);
    }
    let classes = pool.work(flows);
    let load = offered(&classes) / servers as f64;
    let by_lot =
        Pool { servers: 1, ..pool }.delays(station, &shares_of_one_server(flows, servers, DispatchRule::Random))?;
    let gain = mean_field::share_of_wait_left(dispatch.rule, dispatch.reach(servers), load);

    let joined = |((one, by_lot), class): ((&MeanDelay, &MeanDelay), &Work)| MeanDelay {
        wait: one.wait.hypot(gain * by_lot.wait),
        sojourn: class.mean + (one.sojourn - class.mean).hypot(gain * (by_lot.sojourn - class.mean)),
    };
    Some(in_one_queue.iter().zip(&by_lot).zip(&classes).map(joined).collect())
}

impl Pool {
    fn work(self, flows: &[Flow]) -> Vec<Work> {
        flows.iter().map(|flow| Work::of(flow, self.speed)).collect()
    }

    fn delays(self, station: &Station, flows: &[Flow]) -> Option<Vec<MeanDelay>> {
        let classes = flows.len() as f64;
        effort::spend(classes * (EFFORT_PER_PAIR_OF_CLASSES * classes + EFFORT_PER_SERVER * self.servers as f64));
        if station.orders.is_empty() {
            return self.delays_as_ranked(station, flows);
        }
        let mut means = vec![MeanDelay::default(); flows.len()];
        for order in &station.orders {
            let ranked: Vec<Flow> = order.order.iter().map(|&class| flows[class]).collect();
            for (&class, own) in order.order.iter().zip(self.delays_as_ranked(station, &ranked)?) {
                means[class].wait += order.probability * own.wait;
                means[class].sojourn += order.probability * own.sojourn;
            }
        }
        Some(means)
    }

    fn delays_as_ranked(self, station: &Station, flows: &[Flow]) -> Option<Vec<MeanDelay>> {
        let classes = self.work_with_repeats(station, flows)?;
        let load = offered(&classes) / self.servers as f64;
        if station.discipline == Discipline::Polling {
            let queues: Vec<&[Work]> = classes.iter().map(slice::from_ref).collect();
            let absence = Absence::of(flows.iter().map(|flow| flow.switchover));
            let waits = visits::waits(&queues, &classes, station.visit, absence)?;
            let delay = |(class, wait): (&Work, f64)| class.after_wait(wait + class.wait_for_own_batch(1, load));
            return Some(classes.iter().zip(waits).map(delay).collect());
        }

        let vacation = Absence::of(station.vacation.iter());
        let is_exhaustive = station.vacation.is_none() || station.visit == Visit::Exhaustive;
        let time_away = (1.0 - load) * vacation.residual;
        let starts_at_once = station.shares() || (station.discipline == Discipline::Lcfs && station.preempts());
        let mut delays = match station.discipline {
            Discipline::Priority if is_exhaustive && station.preempts() => {
                return Some(orders::by_preemptive_priority(&classes, self.servers, time_away));
            }
            Discipline::Priority if is_exhaustive => {
                return Some(orders::by_priority(&classes, self.servers, time_away));
            }
            _ if starts_at_once => orders::at_once(&classes, self.servers, station.shares()),
            _ if station.orders_by_size() && is_exhaustive => {
                orders::by_size(flows, &classes, self.servers, self.speed, station.preempts())?
            }
            _ => orders::in_order(&classes, self.servers),
        };

        if station.vacation.is_some() {
            let wait_with = |visit, absence| Some(visits::waits(&[&classes], &classes, visit, absence)?[0]);
            let added =
                wait_with(station.visit, vacation)? - wait_with(Visit::Exhaustive, Absence::of([].into_iter()))?;
            for delay in &mut delays {
                delay.wait += if starts_at_once && is_exhaustive { time_away } else { added.max(0.0) };
                delay.sojourn += added.max(0.0);
            }
        }
        Some(delays)
    }

    /// A service that starts again takes longer in all. `None` if the servers cannot do that work.
    fn work_with_repeats(self, station: &Station, flows: &[Flow]) -> Option<Vec<Work>> {
        let mut classes = self.work(flows);
        let has_room = |classes: &[Work]| offered(classes) < self.servers as f64;
        for rank in (0..classes.len()).filter(|_| station.repeats()) {
            let (rivals, present) = match station.discipline {
                Discipline::Lcfs => (&classes[..], &classes[..]),
                _ => (&classes[..rank], &classes[..=rank]),
            };
            // An arrival interrupts only if it finds all servers busy, and then one of those in service.
            let share_hit =
                has_room(present).then(|| time_per_residual(self.servers, offered(present)) * self.servers as f64)?;
            let interruptions = share_hit * rivals.iter().map(|rival| rival.rate).sum::<f64>() / self.speed;
            if interruptions > 0.0 {
                let service = flows[rank].service;
                let attempts = match station.preemption {
                    Preemption::RepeatIdentical => service.mgf(interruptions),
                    _ => 1.0 / service.transform(Complex::from(interruptions)).re,
                };
                classes[rank].mean = classes[rank].mean.max((attempts - 1.0) / (interruptions * self.speed));
            }
        }
        has_room(&classes).then_some(classes)
    }
}

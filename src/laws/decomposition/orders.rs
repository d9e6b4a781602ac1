//! How an order of service shares the waiting among the classes, at equal servers with a load below 1.
//!
//! Each result is that of one fast server, scaled by how much longer customers wait in order of arrival at the real
//! ones (Bondi and Buzen 1984).

use super::work::{MeanDelay, Work, effective_residual, offered, time_per_residual, wait_in_order};
use crate::laws::steady::by_size::{Jobs, delays_by_size};
use crate::laws::view::Flow;

/// Also last come first served and random order, which keep the mean.
pub(super) fn in_order(classes: &[Work], servers: usize) -> Vec<MeanDelay> {
    let wait = wait_in_order(classes, servers);
    let offered = offered(classes);
    classes.iter().map(|class| class.after_wait(wait + class.wait_for_own_batch(servers, offered))).collect()
}

/// Cobham's (1954) formula, for classes from the highest down. `time_away` is what a server's absences add to the
/// residual work.
pub(super) fn by_priority(classes: &[Work], servers: usize, time_away: f64) -> Vec<MeanDelay> {
    let all_offered = offered(classes);
    let time_per_residual = time_per_residual(servers, all_offered);
    let delay = |(rank, class): (usize, &Work)| {
        let (ahead, behind) = classes.split_at(rank + 1);
        let residual = effective_residual(ahead, servers) + behind.iter().map(Work::residual).sum::<f64>() + time_away;
        let behind_found = time_per_residual * residual / free_of(ahead, servers);
        let behind_own = class.wait_for_own_batch(servers, all_offered);
        class.after_wait((behind_found + behind_own) / free_of(&classes[..rank], servers))
    };
    classes.iter().enumerate().map(delay).collect()
}

/// The highest classes do not feel the others. So the time that they lose together is found for each number of them,
/// and a class's own is a difference.
pub(super) fn by_preemptive_priority(classes: &[Work], servers: usize, time_away: f64) -> Vec<MeanDelay> {
    let speed = servers as f64;
    let mut lost_at_fast_server = 0.0;
    let mut lost_above = 0.0;
    let mut delays = Vec::new();
    for (rank, class) in classes.iter().enumerate() {
        let ahead = &classes[..=rank];
        let free_above = free_of(&classes[..rank], servers);
        let behind_found = (effective_residual(ahead, servers) / speed.powi(2) + time_away) / free_of(ahead, servers);
        let until_start = (behind_found + class.ahead * class.mean / speed) / free_above;
        let at_fast_server = until_start + class.mean / speed * (1.0 / free_above - 1.0);

        let scale = time_per_residual(servers, offered(ahead)) * speed.powi(2);
        lost_at_fast_server += class.rate * at_fast_server;
        let lost = if class.rate > 0.0 {
            (scale * lost_at_fast_server - lost_above) / class.rate
        } else {
            scale * at_fast_server
        };
        lost_above = scale * lost_at_fast_server;

        let wait = if at_fast_server > 0.0 { lost.max(0.0) * until_start / at_fast_server } else { 0.0 };
        delays.push(MeanDelay { wait, sojourn: class.mean + lost.max(0.0) });
    }
    delays
}

/// The share of the servers' time that these classes leave.
fn free_of(classes: &[Work], servers: usize) -> f64 {
    1.0 - offered(classes) / servers as f64
}

/// Processor sharing and preemptive LCFS stretch every service alike. In heavy traffic the stretch goes with the
/// variability of the work over its residual (Grishechkin 1994). Unless the servers are shared, a customer waits out
/// the busy periods of those behind it in its batch.
pub(super) fn at_once(classes: &[Work], servers: usize, are_shared: bool) -> Vec<MeanDelay> {
    let offered = offered(classes);
    let residual: f64 = classes.iter().map(Work::residual).sum();
    let stretch = if residual > 0.0 { wait_in_order(classes, servers) * offered / residual } else { 0.0 };
    let delay = |class: &Work| {
        let for_own_batch = class.wait_for_own_batch(servers, offered);
        let wait = if are_shared { 0.0 } else { for_own_batch / free_of(classes, servers) };
        MeanDelay { wait, sojourn: (class.mean * (1.0 + stretch) + for_own_batch).max(wait + class.mean) }
    };
    classes.iter().map(delay).collect()
}

/// `classes` are the `flows` at servers of this `speed`. `None` if the sizes cannot be followed.
pub(super) fn by_size(
    flows: &[Flow],
    classes: &[Work],
    servers: usize,
    speed: f64,
    preempts: bool,
) -> Option<Vec<MeanDelay>> {
    let share = 1.0 / (servers as f64 * speed);
    let jobs: Vec<Jobs> = flows.iter().map(|flow| Jobs { rate: flow.rate * share, size: flow.service }).collect();
    let at_one_server = delays_by_size(&jobs, preempts).ok()?;

    let residual: f64 = jobs.iter().map(|jobs| jobs.rate * jobs.size.moment(2) / 2.0).sum();
    let in_order_at_one_server = residual / free_of(classes, servers);
    let mut delays = Vec::new();
    for ((own, flow), in_order) in at_one_server.iter().zip(flows).zip(in_order(classes, servers)) {
        let scale = in_order.wait / in_order_at_one_server;
        let lost = own.sojourn.get(1)? - flow.service.mean();
        delays.push(MeanDelay { wait: scale * own.wait[1], sojourn: flow.service.mean() / speed + scale * lost });
    }
    Some(delays)
}

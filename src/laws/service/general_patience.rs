//! M/M/c+G, also with limited room or a finite population (Baccelli and Hebuterne 1981; Movaghar 1998).
//!
//! Up to c the number present is that of the birth-and-death chain. With H(x) = E min(patience, x), the chance of j
//! waiting is P(c present)·Π births·cμ·∫ H(x)ʲ/j!·exp(−cμx) dx. The same terms, times the births that find them, make
//! the density of the offered wait.

use super::birth_death::{Births, MOST_STATES};
use super::congestion::normalised_from_logarithms;
use super::offered_wait::{OfferedWait, Stages};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::roots;
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "offered-wait",
    system: "M/M/c/K+G and finite sources, with any patience",
    source: "Baccelli and Hebuterne (1981); Movaghar (1998)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::Capacity,
        Feature::Patience,
        Feature::ClosedClass,
    ]),
    solver: Solver::Service(solve),
};

/// The density is followed until its logarithm has fallen so far from its peak.
const FALL: f64 = 55.0;
const ROUGH_TOLERANCE: f64 = 1e-4;

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let class = queue.pooled_class()?;
    let patience = class.patience.ok_or_else(|| Decline::needs("patience"))?;
    assume::need(class.service().is_exponential() && !queue.has_no_queue(), "exponential service, and room to wait")?;
    let births = Births::of(queue)?;
    let servers = queue.servers()?;
    let mean_service = class.service().mean();
    let full_rate = servers as f64 / mean_service;

    let room = queue.places().map_or(f64::INFINITY, |places| (places - servers) as f64);
    let (reach, most_waiting) = extent(births.rate(servers), full_rate, patience, room)?;
    assume::at_most(servers as f64 + most_waiting, MOST_STATES, "states")?;

    let mut log_present = vec![0.0];
    for present in 0..servers {
        log_present.push(log_present[present] + (births.rate(present) * mean_service / (present + 1) as f64).ln());
    }
    let mut log_states = vec![full_rate.ln()];
    for waiting in 0..most_waiting as usize {
        log_states.push(log_states[waiting] + (births.rate(servers + waiting) / (waiting + 1) as f64).ln());
    }
    let stages = |log_weights| Stages { log_weights, rate: full_rate, shrink_with_patience: true, reach };
    let of_states = OfferedWait::new(stages(log_states.clone()), Some(patience))?;
    let all_busy = log_present[servers];
    log_present.extend(of_states.log_masses().into_iter().skip(1).map(|logarithm| all_busy + logarithm));

    let present = normalised_from_logarithms(&log_present);
    let mut congestion = births.congestion(present, servers, queue.station.most_present(), mean_service);
    let delayed: f64 = congestion.delayed().iter().sum();
    let log_arrivals =
        (0..most_waiting as usize).map(|waiting| log_states[waiting] + births.rate(servers + waiting).ln());
    let offered = OfferedWait::new(stages(log_arrivals.collect()), Some(patience))?;
    congestion.abandoned = congestion.admitted() * delayed * offered.chance_to_abandon();
    congestion.put(writer, queue, || Ok(offered.into_times(delayed, class.service(), queue.question.order())));
    Ok(())
}

/// The longest offered wait and the most who wait, but for what is negligible. Births are at most `rate`.
fn extent(rate: f64, full_rate: f64, patience: &Dist, room: f64) -> Outcome<(f64, f64)> {
    let waiting_behind = |x: f64| rate * (patience.mean() - patience.excess(x)).max(0.0);
    let log_density = |x: f64| waiting_behind(x) - full_rate * x;
    let search = |excess: &dyn Fn(f64) -> f64, from: f64| {
        roots::crossing_above(&|x| Some(excess(x)), from, 1.0 / full_rate, ROUGH_TOLERANCE)
            .ok_or_else(Decline::no_convergence)
    };
    let peak = search(&|x| full_rate - rate * patience.survival(x), 0.0)?;
    let end = search(&|x| log_density(peak) - FALL - log_density(x), peak)?;

    let reach = end.min(Stages::reach_of(room + 1.0, full_rate));
    Ok((reach, Stages::reach_of(waiting_behind(reach), 1.0).ceil().min(room)))
}

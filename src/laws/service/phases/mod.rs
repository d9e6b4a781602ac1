//! MAP/PH/c, also with limited room and exponential patience.
//!
//! The state is the number present, the arrival phase, and how many servers are in each service phase. The levels are
//! eliminated from the top (Gaver, Jacobs and Latouche 1984); without a top they fall by Neuts's matrix R. An arrival
//! finds the states in proportion to its rate from them, and is followed from there.

mod levels;
mod occupancy;
mod wait;

use levels::Levels;

use super::congestion::{Congestion, is_wanted};
use super::offered_wait::OfferedWait;
use super::times::Times;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "ph-ph-c",
    system: "PH/PH/c/K+M and MAP/PH/c/K+M",
    source: "Gaver, Jacobs and Latouche (1984); Latouche and Ramaswami (1993)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::RenewalArrivals,
        Feature::PhasedArrivals,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Capacity,
        Feature::Patience,
    ]),
    solver: Solver::Service(solve),
};

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let class = queue.pooled_class()?;
    let servers = queue.servers()?;
    assume::need(servers > 1 || queue.is_service_system, "several servers, limited room or patience")?;
    let is_birth_death = class.input.is_poisson() && (class.service().is_exponential() || queue.has_no_queue());
    assume::need(
        !is_birth_death || (queue.classes.len() == 1 && !writer.avoids_overlap()),
        "more than `birth-death` does",
    )?;
    let rate = queue.rate_at(0.0);
    let arrivals = if queue.classes.len() > 1 {
        assume::markovian(&Dist::exponential(1.0 / rate), None)?
    } else {
        class.markovian_stream()?
    };
    let service = assume::phase_type(class.service(), "service")?;
    let abandonment_rate = class.abandonment_rate()?;
    let mean_service = class.service().mean();
    if !queue.is_service_system {
        assume::clear_of_saturation(rate * mean_service / servers as f64)?;
    }
    if !is_wanted(writer) {
        return Ok(());
    }

    let levels = Levels::new(arrivals, &service, servers, queue.places(), abandonment_rate)?;
    let equilibrium = levels.solve()?;
    let (present, found) = (equilibrium.present.clone(), equilibrium.found.clone());
    let congestion = Congestion {
        servers,
        full: queue.places(),
        mean_service,
        rate,
        present,
        found,
        abandoned: 0.0,
        keeps_tails: true,
    }
    .with_abandonment_rate(abandonment_rate);
    congestion.check_busy_servers()?;

    let order = queue.question.order();
    congestion.put(writer, queue, || {
        let delayed: f64 = congestion.delayed().iter().sum();
        if delayed == 0.0 {
            return Ok(Times::at_once(class.service(), order));
        }
        let stages = wait::stages(&levels, &equilibrium)?;
        Ok(OfferedWait::new(stages, class.patience)?.into_times(delayed, class.service(), order))
    });
    Ok(())
}

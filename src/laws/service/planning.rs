//! The formulas that planners use: Erlang's three models, which know only the means.
//!
//! B has no room to wait, C has endless room and endless patience, and A has exponential patience. Over time each
//! instant gets the steady state of its own rate and staff.

use super::birth_death::{Births, Chain};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::{ServiceClass, ServiceQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Key, Room, Statistic, Subject};
use crate::table::{Kind, Metric};

pub(in crate::laws) const COVERS: Features = Features::START.union(Features::BURSTS).and(&[
    Feature::SeveralClasses,
    Feature::SeveralServers,
    Feature::RenewalArrivals,
    Feature::Priority,
    Feature::PriorityOrders,
    Feature::Capacity,
    Feature::Patience,
    Feature::Shifts,
    Feature::InterruptingShifts,
    Feature::RateProfile,
    Feature::ArrivalSchedule,
    Feature::ServiceScheduleAtArrival,
    Feature::ServiceScheduleAtStart,
]);

pub(in crate::laws) const ERLANG_B: Law = Law {
    method: "erlang-b",
    system: "M/M/c/c with the same means",
    source: "Erlang (1917)",
    kind: Kind::Approximation,
    covers: COVERS,
    solver: Solver::Service(|queue, writer| solve(Erlang::B, queue, writer)),
};

pub(in crate::laws) const ERLANG_C: Law = Law {
    method: "erlang-c",
    system: "M/M/c with the same means, where nobody is lost or gives up",
    solver: Solver::Service(|queue, writer| solve(Erlang::C, queue, writer)),
    ..ERLANG_B
};

pub(in crate::laws) const ERLANG_A: Law = Law {
    method: "erlang-a",
    system: "M/M/c+M with the same means",
    source: "Palm (1946)",
    solver: Solver::Service(|queue, writer| solve(Erlang::A, queue, writer)),
    ..ERLANG_B
};

/// A load that differs from 1 by rounding alone is 1.
const SATURATED: f64 = 1.0 - 1e-9;
const OVERLOADED: Decline = Decline::NoValue("Erlang C has no value at a load of 1 or more");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::laws) enum Erlang {
    B,
    C,
    A,
}

impl Erlang {
    /// The one that comes nearest to a system.
    pub fn nearest_to(queue: &ServiceQueue) -> Self {
        let gives_up = |class: &ServiceClass| class.patience.is_some_and(|patience| patience.mean() > 0.0);
        if queue.station.serves_at_once() {
            Self::B
        } else if queue.classes.iter().all(gives_up) {
            Self::A
        } else {
            Self::C
        }
    }

    /// Its rows for this offered load and the staff, in steady state or at the time of this index.
    pub fn put(self, queue: &ServiceQueue, offered: f64, asked: Option<usize>, writer: &mut RowWriter) -> Outcome {
        let time = asked.map_or(0.0, |asked| queue.question.times[asked]);
        let servers = queue.station.servers_at(time).unwrap_or(0);
        if self == Self::C && offered >= SATURATED * servers as f64 {
            writer.withhold((Subject { time: asked, ..Subject::of(Metric::W) }, Statistic::Mean), OVERLOADED);
            return Ok(());
        }
        if servers == 0 {
            return Ok(());
        }
        let mean_service = queue.mean_service_at(time);
        let mean_patience = queue.average_at(time, |class| class.patience.map_or(0.0, |patience| patience.mean()));
        let chain = Chain {
            births: Births::Poisson(offered / mean_service),
            servers,
            full: (self == Self::B).then_some(servers),
            mean_service,
            abandonment_rate: if self == Self::A { 1.0 / mean_patience } else { 0.0 },
        };
        writer.keep_only(match self {
            Self::B => |key: Key| key.0.metric != Metric::Abandoned,
            Self::C => |key: Key| !matches!(key.0.metric, Metric::Lost | Metric::Abandoned),
            Self::A => |key: Key| key.0.metric != Metric::Lost,
        });
        let congestion = chain.solve()?;
        congestion.put_overall(writer, asked, || chain.times(&congestion, queue.question.order()));
        Ok(())
    }

    /// Whether the system is this very model.
    fn is_exact_for(self, queue: &ServiceQueue) -> bool {
        let Ok(class) = queue.pooled_class() else { return false };
        let is_markovian = class.input.is_poisson()
            && queue.classes.iter().all(|other| other.service().is_same_as(class.service()))
            && class.service().is_exponential()
            && class.abandonment_rate().is_ok();
        let has_its_room = self == Self::B || queue.station.room == Room::Unlimited;
        is_markovian && has_its_room && queue.serves_in_order && self == Self::nearest_to(queue)
    }
}

fn solve(model: Erlang, queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let nearest = Erlang::nearest_to(queue);
    match model {
        Erlang::B => assume::need(nearest == Erlang::B, "a station with no room to wait")?,
        Erlang::A => assume::need(nearest == Erlang::A, "patience in every class")?,
        Erlang::C => assume::need(nearest != Erlang::B, "room to wait")?,
    }
    let times = queue.question.times;
    let offered_at = |time| queue.rate_at(time) * queue.mean_service_at(time);
    if times.is_empty() {
        assume::need(queue.is_service_system || queue.servers()? > 1, "several servers, limited room or patience")?;
        assume::need(model != Erlang::C || offered_at(0.0) < SATURATED * queue.servers()? as f64, "a load below 1")?;
        writer.exact_if(model.is_exact_for(queue));
        return model.put(queue, offered_at(0.0), None, writer);
    }
    assume::need(queue.is_service_system, "over time: shifts, limited room or patience; else `psa` is the same")?;
    for (asked, &time) in times.iter().enumerate() {
        assume::effort_left()?;
        model.put(queue, offered_at(time), Some(asked), writer)?;
    }
    Ok(())
}

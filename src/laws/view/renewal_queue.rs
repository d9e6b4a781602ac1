//! One station with servers of speed 1, whose streams do not vary in time. They are renewal streams, unless a law has
//! declared batches or correlated arrivals.

use std::sync::Arc;

use super::question::Question;
use crate::dist::{Batch, Dist, MarkovArrivals};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::model::{Class, Discipline, Feature, Features, Model, Preemption, PriorityOrder, Stability, Visit};

const DESCRIBED: Features = Features::START.union(Features::BURSTS).union(Features::ORDERS_BY_LOT_OR_SIZE).and(&[
    // Of this it tells nothing, which does for the laws that hold however customers find their servers.
    Feature::Dispatch,
    Feature::OverTime,
    Feature::SeveralClasses,
    Feature::SeveralServers,
    Feature::InfiniteServers,
    Feature::Priority,
    Feature::PriorityOrders,
    Feature::Lcfs,
    Feature::ProcessorSharing,
    Feature::Polling,
    Feature::Resume,
    Feature::RepeatDifferent,
    Feature::RepeatIdentical,
    Feature::Vacations,
    Feature::Switchovers,
    Feature::GatedVisits,
    Feature::LimitedVisits,
    Feature::RenewalArrivals,
    Feature::InstantService,
]);

#[derive(Debug, Clone)]
pub(in crate::laws) struct RenewalClass {
    /// The law of the time between arrivals, or between batches.
    pub gap: Dist,
    /// What makes the gaps depend on each other.
    pub phases: Option<Arc<MarkovArrivals>>,
    pub batch: Option<Batch>,
    pub service: Dist,
    /// Of customers.
    pub rate: f64,
    /// λ·E X.
    pub load: f64,
    /// A renewal epoch lies at time 0; else the stream starts in equilibrium.
    pub ordinary: bool,
    /// The number present at time 0.
    pub initial: usize,
}

/// A key that changes nothing has its default here: one class under priority is first come first served.
pub(in crate::laws) struct RenewalQueue<'a> {
    model: &'a Model,
    pub question: Question<'a>,
    /// At least one.
    pub classes: Vec<RenewalClass>,
    /// `None` for infinitely many.
    pub servers: Option<usize>,
    pub discipline: Discipline,
    pub preemption: Preemption,
    /// Priority orders with their probabilities. Empty for the order of the classes.
    pub orders: &'a [PriorityOrder],
    pub visit: Visit,
    /// The vacation, if it takes time. The switchover of a lone class is one.
    pub vacation: Option<&'a Dist>,
    /// Under polling, the travel time into each queue; else empty.
    pub switchovers: Vec<&'a Dist>,
    /// The mean time away in one cycle.
    pub time_away: f64,
    pub setup: Option<&'a Dist>,
    /// Σ λ.
    pub rate: f64,
    /// Σ λ·E X.
    pub offered: f64,
    /// The offered work for each server.
    pub load: f64,
}

impl RenewalClass {
    fn of(class: &Class) -> Self {
        Self {
            gap: class.gap().clone(),
            phases: class.arrival.first().phases.clone(),
            batch: class.batch.clone(),
            service: class.work().clone(),
            rate: class.rate(),
            load: class.load(),
            ordinary: class.ordinary,
            initial: class.initial,
        }
    }

    pub fn is_renewal(&self) -> bool {
        self.phases.is_none() && self.batch.is_none()
    }

    pub fn is_poisson(&self) -> bool {
        self.is_renewal() && self.gap.is_exponential()
    }

    pub fn has_poisson_batches(&self) -> bool {
        self.phases.is_none() && self.gap.is_exponential()
    }
}

impl<'a> RenewalQueue<'a> {
    pub fn of(model: &'a Model) -> Outcome<Self> {
        model.gate(DESCRIBED)?;
        let station = model.station();
        let features = model.features();
        let reorders = !model.serves_in_order(0);
        let visits_matter = features.has(Feature::GatedVisits) || features.has(Feature::LimitedVisits);
        let absences = model.absences(0);
        Ok(Self {
            model,
            question: Question::of(model),
            classes: model.classes.iter().map(RenewalClass::of).collect(),
            servers: station.servers,
            discipline: if reorders { station.discipline } else { Discipline::Fifo },
            preemption: if reorders { station.preemption } else { Preemption::None },
            orders: if reorders { &station.orders } else { &[] },
            visit: if visits_matter { station.visit } else { Visit::Exhaustive },
            vacation: features.has(Feature::Vacations).then(|| absences[0]),
            switchovers: if features.has(Feature::Polling) { absences } else { Vec::new() },
            time_away: model.time_away(0),
            setup: station.setup.as_ref(),
            rate: model.rate(),
            offered: model.offered(0),
            load: model.load(0),
        })
    }

    /// For a law that does not cover several classes, or has checked that there is one.
    pub fn only_class(&self) -> &RenewalClass {
        assert_eq!(self.classes.len(), 1, "a law for one class was given several");
        &self.classes[0]
    }

    /// For a law that does not cover infinitely many servers.
    pub fn server_count(&self) -> usize {
        self.servers.expect("a law for finitely many servers was given infinitely many")
    }

    pub fn rates(&self) -> Vec<f64> {
        self.classes.iter().map(|class| class.rate).collect()
    }

    pub fn is_poisson(&self) -> bool {
        self.classes.iter().all(RenewalClass::is_poisson)
    }

    /// Whether an interrupted service starts again.
    pub fn repeats(&self) -> bool {
        matches!(self.preemption, Preemption::RepeatDifferent | Preemption::RepeatIdentical)
    }

    /// The number present at time 0.
    pub fn initial(&self) -> usize {
        self.model.initial()
    }

    pub fn stability(&self) -> Stability {
        self.model.stability(0)
    }

    /// Every law of a duration, as opposed to an interarrival time.
    pub fn durations(&self) -> impl Iterator<Item = &'a Dist> + Clone + use<'a> {
        self.model.durations()
    }

    pub fn need_finite_variances(&self) -> Outcome {
        let finite = |law: &Dist| law.scv().is_finite();
        let of_gaps = self.classes.iter().all(|class| finite(&class.gap));
        assume::need(of_gaps && self.durations().all(finite), "finite variances")
    }
}

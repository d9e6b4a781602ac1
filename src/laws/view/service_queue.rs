//! One station with servers of speed 1, whose room may be limited and whose staff may change. Its classes may be closed,
//! and may give up.

use std::sync::Arc;

use super::question::Question;
use super::varying_queue::VaryingClass;
use crate::dist::{Dist, MarkovArrivals};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::model::{Class, Feature, Features, Model, Population, Station};

const DESCRIBED: Features = Features::START.union(Features::SERVICE).union(Features::BURSTS).and(&[
    Feature::OverTime,
    Feature::SeveralClasses,
    Feature::SeveralServers,
    Feature::InfiniteServers,
    Feature::RenewalArrivals,
    Feature::RateProfile,
    Feature::ArrivalSchedule,
    Feature::ServiceScheduleAtArrival,
    Feature::ServiceScheduleAtStart,
    Feature::Priority,
    Feature::PriorityOrders,
    Feature::Lcfs,
    Feature::RandomOrder,
    Feature::Resume,
]);

pub(in crate::laws) struct ServiceClass<'a> {
    /// The stream of a closed class means nothing.
    pub input: VaryingClass<'a>,
    pub population: Option<&'a Population>,
    pub patience: Option<&'a Dist>,
}

impl<'a> ServiceClass<'a> {
    fn of(class: &'a Class) -> Self {
        Self {
            input: VaryingClass::of(class),
            population: class.population.as_ref(),
            patience: class.patience[0].as_ref(),
        }
    }

    /// The law in force at time 0.
    pub fn service(&self) -> &'a Dist {
        self.input.service.first()
    }

    /// Of an open class, at time 0.
    pub fn gap(&self) -> &'a Dist {
        &self.input.arrival.first().gap
    }

    /// Of an open class.
    pub fn rate_at(&self, time: f64) -> f64 {
        self.input.rate_at(time)
    }

    /// The instants of an open class whose stream does not vary.
    pub fn markovian_stream(&self) -> Outcome<Arc<MarkovArrivals>> {
        assume::markovian(self.gap(), self.input.arrival.first().phases.as_ref())
    }

    /// The rate at which one who waits gives up, if that does not depend on how long it has waited.
    pub fn abandonment_rate(&self) -> Outcome<f64> {
        let Some(patience) = self.patience else { return Ok(0.0) };
        assume::need(patience.is_exponential(), "exponential patience")?;
        Ok(1.0 / patience.mean())
    }
}

pub(in crate::laws) struct ServiceQueue<'a> {
    pub question: Question<'a>,
    /// At least one.
    pub classes: Vec<ServiceClass<'a>>,
    pub station: &'a Station,
    pub serves_in_order: bool,
    /// Whether anyone is ever lost, gives up or thinks, or the staff changes.
    pub is_service_system: bool,
}

impl<'a> ServiceQueue<'a> {
    pub fn of(model: &'a Model) -> Outcome<Self> {
        model.gate(DESCRIBED)?;
        Ok(Self {
            question: Question::of(model),
            classes: model.classes.iter().map(ServiceClass::of).collect(),
            station: model.station(),
            serves_in_order: model.serves_in_order(0),
            is_service_system: model.is_service_system(),
        })
    }

    /// The most that are ever present; `None` if there is no limit.
    pub fn places(&self) -> Option<usize> {
        let population = self.classes.iter().map(|class| Some(class.population?.size)).sum::<Option<usize>>();
        self.station.most_present().into_iter().chain(population).min()
    }

    /// Infinitely many are as good as one for each place.
    pub fn servers(&self) -> Outcome<usize> {
        let servers = self.station.servers.or(self.places());
        assume::need(servers.is_some(), "finitely many servers, or places")?;
        Ok(servers.unwrap_or(0))
    }

    /// Whether nobody ever waits.
    pub fn has_no_queue(&self) -> bool {
        let fits = self.places().zip(self.station.servers).is_some_and(|(places, servers)| places <= servers);
        self.station.serves_at_once() || (fits && self.station.shifts.is_none())
    }

    /// The first class, which stands for all: several must be Poisson, and alike but for their rates.
    pub fn pooled_class(&self) -> Outcome<&ServiceClass<'a>> {
        let (first, others) = (&self.classes[0], &self.classes[1..]);
        let is_alike = |class: &ServiceClass| {
            let same_patience = match (class.patience, first.patience) {
                (Some(own), Some(first)) => own.is_same_as(first),
                (own, first) => own.is_none() && first.is_none(),
            };
            let same_service = self.has_no_queue() || class.service().is_same_as(first.service());
            class.input.is_poisson() && first.input.is_poisson() && same_patience && same_service
        };
        assume::need(others.iter().all(is_alike), "one class, or Poisson classes with the same service and patience")?;
        Ok(first)
    }

    /// Of the open classes together.
    pub fn rate_at(&self, time: f64) -> f64 {
        self.classes.iter().map(|class| class.rate_at(time)).sum()
    }

    /// The average over those who arrive at `time`, or over the classes if nobody does.
    pub fn average_at(&self, time: f64, of: impl Fn(&ServiceClass) -> f64) -> f64 {
        let total = self.rate_at(time);
        let share = |class: &ServiceClass| {
            if total > 0.0 { class.rate_at(time) / total } else { 1.0 / self.classes.len() as f64 }
        };
        self.classes.iter().map(|class| share(class) * of(class)).sum()
    }

    pub fn mean_service_at(&self, time: f64) -> f64 {
        self.average_at(time, |class| class.input.service.at(time).mean())
    }
}

//! One station with servers of speed 1 who never leave or lose work, and whose input may vary in time.

use super::question::Question;
use crate::dist::{Batch, Dist};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::model::{Class, Feature, Features, Model, Schedule, Stream};

const DESCRIBED: Features = Features::START.union(Features::BURSTS).and(&[
    Feature::OverTime,
    Feature::SeveralClasses,
    Feature::SeveralServers,
    Feature::InfiniteServers,
    Feature::RenewalArrivals,
    Feature::RateProfile,
    Feature::ArrivalSchedule,
    Feature::ServiceScheduleAtArrival,
    Feature::ServiceScheduleAtStart,
    // Of these it tells only that they change the order of service.
    Feature::Priority,
    Feature::PriorityOrders,
    Feature::Lcfs,
    Feature::ProcessorSharing,
    Feature::Polling,
    Feature::RandomOrder,
    Feature::ShortestJob,
    Feature::ShortestRemaining,
    Feature::Resume,
    Feature::GatedVisits,
    Feature::LimitedVisits,
]);

#[derive(Clone, Copy)]
pub(in crate::laws) struct VaryingClass<'a> {
    class: &'a Class,
    /// The instants at which customers come, or batches.
    pub arrival: &'a Schedule<Stream>,
    pub batch: Option<&'a Batch>,
    pub service: &'a Schedule<Dist>,
    /// A renewal epoch lies at time 0; else the stream starts in equilibrium.
    pub ordinary: bool,
    /// The number present at time 0.
    pub initial: usize,
}

pub(in crate::laws) struct VaryingQueue<'a> {
    model: &'a Model,
    pub question: Question<'a>,
    /// At least one.
    pub classes: Vec<VaryingClass<'a>>,
    /// `None` for infinitely many.
    pub servers: Option<usize>,
    pub serves_in_order: bool,
    pub setup: Option<&'a Dist>,
    /// The offered work for each server; `None` if the input varies.
    pub constant_load: Option<f64>,
}

impl<'a> VaryingClass<'a> {
    pub(super) fn of(class: &'a Class) -> Self {
        Self {
            class,
            arrival: &class.arrival,
            batch: class.batch.as_ref(),
            service: &class.service[0],
            ordinary: class.ordinary,
            initial: class.initial,
        }
    }

    /// A schedule of exponential laws is not Poisson: an interval begun before a switch keeps its law.
    pub fn is_poisson(&self) -> bool {
        self.class.is_poisson()
    }

    pub fn has_poisson_batches(&self) -> bool {
        self.class.has_poisson_batches()
    }

    pub fn mean_batch(&self) -> f64 {
        self.class.mean_batch()
    }

    /// The nominal rate of customers.
    pub fn rate_at(&self, time: f64) -> f64 {
        self.mean_batch() * self.arrival.at(time).rate(time)
    }

    /// Whether the mean number of arrivals is the integral of the rate at all times.
    pub fn has_known_intensity(&self) -> bool {
        self.class.has_known_intensity()
    }

    /// The integral of the nominal rate up to `end`.
    pub fn arrivals_by(&self, end: f64) -> f64 {
        self.class.arrivals_by(end)
    }
}

impl<'a> VaryingQueue<'a> {
    pub fn of(model: &'a Model) -> Outcome<Self> {
        model.gate(DESCRIBED)?;
        let station = model.station();
        let varies = model.classes.iter().any(Class::varies);
        Ok(Self {
            model,
            question: Question::of(model),
            classes: model.classes.iter().map(VaryingClass::of).collect(),
            servers: station.servers,
            serves_in_order: model.serves_in_order(0),
            setup: station.setup.as_ref(),
            constant_load: (!varies).then(|| model.load(0)),
        })
    }

    /// For a law that does not cover several classes.
    pub fn only_class(&self) -> &VaryingClass<'a> {
        assert_eq!(self.classes.len(), 1, "a law for one class was given several");
        &self.classes[0]
    }

    /// For a law that does not cover infinitely many servers.
    pub fn server_count(&self) -> usize {
        self.servers.expect("a law for finitely many servers was given infinitely many")
    }

    /// The work that all servers together do in a unit of time.
    pub fn capacity(&self) -> f64 {
        self.servers.map_or(f64::INFINITY, |servers| servers as f64)
    }

    /// The number present at time 0.
    pub fn initial(&self) -> usize {
        self.model.initial()
    }

    /// Every law of a duration, as opposed to an interarrival time.
    pub fn durations(&self) -> impl Iterator<Item = &'a Dist> + Clone + use<'a> {
        self.model.durations()
    }

    /// Of the durations, and of the interarrival laws in force at time 0.
    pub fn need_finite_variances(&self) -> Outcome {
        let finite = |law: &Dist| law.scv().is_finite();
        let of_gaps = self.classes.iter().all(|class| finite(&class.arrival.first().gap));
        assume::need(of_gaps && self.durations().all(finite), "finite variances")
    }
}

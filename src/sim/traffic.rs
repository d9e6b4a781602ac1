//! How many customers come, which is all that the length of a run needs to know of the arrivals.
//!
//! Open classes state their rates. A pilot run measures those of closed ones, and how many get through a network.

use crate::model::{Class, Feature, Features, Model, Station, Uncovered};

/// The features under which each class arrives at the rate of its streams, and all make every visit of their route.
const STATED_BY_THE_MODEL: Features =
    Features::START.union(Features::BURSTS).union(Features::ORDERS_BY_LOT_OR_SIZE).and(&[
        Feature::Trace,
        Feature::Dispatch,
        Feature::OverTime,
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Speeds,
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
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
        Feature::InstantService,
        Feature::Shifts,
        Feature::InterruptingShifts,
    ]);

/// They keep customers only from later stations. Over time only the entries matter.
const THINNING: Features = Features::of(&[Feature::Capacity, Feature::Blocking, Feature::Patience]);

#[derive(Debug, Clone)]
pub(super) struct Traffic {
    pub classes: Vec<ClassTraffic>,
    /// Over time: the arrivals by the last time, on average.
    pub arrivals_on_a_path: f64,
    /// By station: the mean number of servers that hold a customer. Empty unless a pilot run has measured it.
    pub busy_servers: Vec<f64>,
}

/// In steady state, and in the scenario's unit of time.
#[derive(Debug, Clone)]
pub(super) struct ClassTraffic {
    pub rate: f64,
    /// In the long run, the variance of the number of entries over its mean.
    pub dispersion: f64,
    /// By station: the visits of one customer, on average.
    pub visits: Vec<f64>,
}

impl ClassTraffic {
    fn guessed(model: &Model, class: &Class) -> Self {
        let visits = (0..model.stations.len()).map(|station| class.route.visits(station));
        Self { rate: class.rate(), dispersion: 1.0, visits: visits.collect() }
    }
}

impl Traffic {
    pub fn stated(model: &Model) -> Result<Self, Uncovered> {
        let thinning_matters = model.is_network() && !model.is_transient();
        model.gate(if thinning_matters { STATED_BY_THE_MODEL } else { STATED_BY_THE_MODEL.union(THINNING) })?;
        let classes = model
            .classes
            .iter()
            .map(|class| ClassTraffic { dispersion: class.dispersion(), ..ClassTraffic::guessed(model, class) });
        let arrivals_on_a_path = model.classes.iter().map(|class| class.arrivals_by(model.horizon())).sum();
        Ok(Self { classes: classes.collect(), arrivals_on_a_path, busy_servers: Vec::new() })
    }

    /// Good enough to choose the tick of a pilot run.
    pub fn guessed(model: &Model) -> Self {
        let classes = model.classes.iter().map(|class| ClassTraffic::guessed(model, class));
        Self { classes: classes.collect(), arrivals_on_a_path: 0.0, busy_servers: Vec::new() }
    }

    pub fn rate(&self) -> f64 {
        self.classes.iter().map(|class| class.rate).sum()
    }

    pub fn visit_rate(&self, station: usize, class: usize) -> f64 {
        self.classes[class].rate * self.classes[class].visits[station]
    }

    /// Of one customer to all stations, on average.
    pub fn visits_per_customer(&self) -> f64 {
        self.classes.iter().map(|class| class.rate * class.visits.iter().sum::<f64>()).sum::<f64>() / self.rate()
    }

    /// The work that comes to a station in a unit of time.
    pub fn offered(&self, model: &Model, station: usize) -> f64 {
        let work =
            |class: usize| self.visit_rate(station, class) * model.classes[class].service[station].first().mean();
        (0..self.classes.len()).map(work).sum()
    }

    /// The offered work per unit of capacity.
    pub fn load(&self, model: &Model, station: usize) -> f64 {
        self.offered(model, station) / model.stations[station].total_speed()
    }

    /// How many are being served on average, at speed 1.
    pub fn in_service(&self, model: &Model) -> f64 {
        let at_station = |(index, station): (usize, &Station)| {
            let most = station.most_present().map_or(f64::INFINITY, |most| most as f64);
            let is_limited = model.limits_a_class(index);
            if is_limited {
                self.offered(model, index).min(station.total_speed()).min(most)
            } else {
                self.offered(model, index)
            }
        };
        model.stations.iter().enumerate().map(at_station).sum()
    }
}

//! How many customers come, which is all that the length of a run needs to know of the arrivals.
//!
//! Renewal streams state their rates. For any other input a pilot run measures them.

use super::routing::Routes;
use crate::model::{Feature, Features, Model, Uncovered};

/// The features under which each class arrives at the rate of its streams, and all make every visit of their route.
const STATED_BY_THE_MODEL: Features = Features::START.and(&[
    Feature::OverTime,
    Feature::Series,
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
]);

#[derive(Debug, Clone)]
pub(super) struct Traffic {
    pub classes: Vec<ClassTraffic>,
    /// Over time: the arrivals by the last time, on average.
    pub arrivals_on_a_path: f64,
}

/// In steady state, and in the scenario's unit of time.
#[derive(Debug, Clone)]
pub(super) struct ClassTraffic {
    pub rate: f64,
    /// Of the time between two entries.
    pub scv: f64,
    /// By station: the visits of one customer, on average.
    pub visits: Vec<f64>,
}

impl Traffic {
    pub fn stated(model: &Model) -> Result<Self, Uncovered> {
        model.gate(STATED_BY_THE_MODEL)?;
        let routes = Routes::of(model);
        let classes = model.classes.iter().enumerate().map(|(index, class)| ClassTraffic {
            rate: class.rate(),
            scv: class.gap().scv(),
            visits: (0..model.stations.len()).map(|station| routes.visits(index, station)).collect(),
        });
        let arrivals_on_a_path = model.classes.iter().map(|class| class.arrivals_by(model.horizon())).sum();
        Ok(Self { classes: classes.collect(), arrivals_on_a_path })
    }

    /// Good enough to choose the tick of a pilot run.
    pub fn guessed(model: &Model) -> Self {
        let class = ClassTraffic { rate: 1.0 / model.time_scale(), scv: 1.0, visits: vec![1.0; model.stations.len()] };
        Self { classes: vec![class; model.classes.len()], arrivals_on_a_path: 0.0 }
    }

    pub fn rate(&self) -> f64 {
        self.classes.iter().map(|class| class.rate).sum()
    }

    pub fn visit_rate(&self, station: usize, class: usize) -> f64 {
        self.classes[class].rate * self.classes[class].visits[station]
    }

    /// The work that comes to a station in a unit of time.
    pub fn offered(&self, model: &Model, station: usize) -> f64 {
        let work =
            |class: usize| self.visit_rate(station, class) * model.classes[class].service[station].first().mean();
        (0..self.classes.len()).map(work).sum()
    }

    /// The offered work per unit of capacity.
    pub fn load(&self, model: &Model, station: usize) -> f64 {
        self.offered(model, station) / model.stations[station].capacity()
    }

    /// How many are being served on average, at speed 1.
    pub fn in_service(&self, model: &Model) -> f64 {
        (0..model.stations.len()).map(|station| self.offered(model, station)).sum()
    }
}

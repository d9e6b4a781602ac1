//! Stations of any kind that serves everybody, with open classes on any routes. The input may vary in time.

use super::network::doubt_of_stability;
use super::question::Question;
use crate::dist::{Batch, Dist};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::model::{Class, Feature, Features, Model, Route, Station};

const DESCRIBED: Features = Features::START.union(Features::WITHOUT_WASTE).union(Features::BURSTS).and(&[
    Feature::OverTime,
    Feature::Series,
    Feature::Routing,
    Feature::SeveralClasses,
    Feature::SeveralServers,
    Feature::InfiniteServers,
    Feature::Speeds,
    Feature::RepeatDifferent,
    Feature::RepeatIdentical,
    Feature::RenewalArrivals,
    Feature::InstantService,
    Feature::RateProfile,
    Feature::ArrivalSchedule,
    Feature::ServiceScheduleAtArrival,
    Feature::ServiceScheduleAtStart,
]);

pub(in crate::laws) struct OpenSystem<'a> {
    model: &'a Model,
    pub question: Question<'a>,
    pub stations: &'a [Station],
    /// By class.
    pub routes: Vec<&'a Route>,
}

/// One class at one station.
#[derive(Clone, Copy)]
pub(in crate::laws) struct Flow<'a> {
    /// Of customers.
    pub rate: f64,
    /// In the long run, the variance of the number of its batches over their mean.
    pub dispersion: f64,
    pub batch: Option<&'a Batch>,
    pub service: &'a Dist,
    pub switchover: &'a Dist,
}

impl<'a> OpenSystem<'a> {
    pub fn of(model: &'a Model) -> Outcome<Self> {
        model.gate(DESCRIBED)?;
        let routes = model.classes.iter().map(|class| &class.route).collect();
        Ok(Self { model, question: Question::of(model), stations: &model.stations, routes })
    }

    pub fn doubt_of_stability(&self) -> Option<String> {
        doubt_of_stability(self.model)
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.model.features().has(feature)
    }

    /// Whether it has no features but these.
    pub fn has_only(&self, features: Features) -> bool {
        self.model.gate(features).is_ok()
    }

    /// By class, with the streams as they come from outside at `time`.
    pub fn flows(&self, station: usize, time: f64) -> Vec<Flow<'a>> {
        let flow = |class: &'a Class| {
            let stream = class.arrival.at(time);
            Flow {
                rate: class.mean_batch() * stream.rate(time),
                dispersion: stream.dispersion(),
                batch: class.batch.as_ref(),
                service: class.service[station].at(time),
                switchover: &class.switchover,
            }
        };
        self.model.classes.iter().map(flow).collect()
    }

    /// By class, the number present at time 0 and the integral of the nominal rate up to `end`.
    pub fn customers_by(&self, end: f64) -> Vec<f64> {
        self.model.classes.iter().map(|class| class.initial as f64 + class.arrivals_by(end)).collect()
    }

    /// A rule that compares queues does not tell how much of the work the slow servers get.
    pub fn need_equal_speeds_to_compare(&self) -> Outcome {
        let compares =
            |station: &&Station| station.dispatches().is_some_and(|dispatch| dispatch.rule.compares_queues());
        let are_equal =
            self.stations.iter().filter(compares).all(|station| station.speeds.first() == station.speeds.last());
        assume::need(are_equal, "equal speeds where `dispatch` compares queues")
    }

    /// Of all durations, and all gaps.
    pub fn need_finite_variances(&self) -> Outcome {
        let gaps = self.model.classes.iter().flat_map(|class| class.arrival.entries()).map(|stream| &stream.gap);
        assume::need(gaps.chain(self.model.durations()).all(|law| law.variance().is_finite()), "finite variances")
    }
}

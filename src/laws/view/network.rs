//! Stations with equal servers, and classes that go from one to another: in series, or by their routes.

use super::question::Question;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::model::{Class, Feature, Features, Model, Population, Route, Stability};

/// Of bursts it tells only the rate and the dispersion, and of lots, sizes and dispatch only that they break the order.
const DESCRIBED: Features = Features::START.union(Features::WITHOUT_WASTE).union(Features::BURSTS).and(&[
    Feature::OverTime,
    Feature::RateProfile,
    Feature::Series,
    Feature::Routing,
    Feature::Blocking,
    Feature::SeveralClasses,
    Feature::SeveralServers,
    Feature::InfiniteServers,
    Feature::RenewalArrivals,
    Feature::InstantService,
    Feature::Capacity,
    Feature::Patience,
    Feature::ClosedClass,
]);

pub(in crate::laws) struct Network<'a> {
    model: &'a Model,
    pub question: Question<'a>,
    pub stations: Vec<Node>,
    pub classes: Vec<NetworkClass<'a>>,
}

#[derive(Clone, Copy)]
pub(in crate::laws) struct Node {
    /// `None` for infinitely many.
    pub servers: Option<usize>,
    /// Whether a newcomer waits its turn. Else its service begins at once, as far as a product form goes.
    pub queues_in_order: bool,
    /// The most that may be present; `None` if that is never reached.
    pub room: Option<usize>,
    pub blocks: bool,
}

#[derive(Clone, Copy)]
pub(in crate::laws) struct NetworkClass<'a> {
    class: &'a Class,
    pub route: &'a Route,
    /// `None` for an open class.
    pub population: Option<&'a Population>,
}

impl<'a> NetworkClass<'a> {
    /// The law of the time between arrivals; `None` for a closed class.
    pub fn gap(&self) -> Option<&'a Dist> {
        self.population.is_none().then(|| self.class.gap())
    }

    /// Of arrivals from outside, which is 0 for a closed class.
    pub fn outside_rate(&self) -> f64 {
        if self.population.is_some() { 0.0 } else { self.class.rate() }
    }

    /// Of an open class: in the long run, the variance of the number of arrivals over its mean.
    pub fn dispersion(&self) -> f64 {
        self.class.dispersion()
    }

    /// The integral of that rate up to `end`.
    pub fn arrivals_by(&self, end: f64) -> f64 {
        self.class.arrivals_by(end)
    }

    pub fn service(&self, station: usize) -> &'a Dist {
        self.class.service[station].first()
    }

    pub fn patience(&self, station: usize) -> Option<&'a Dist> {
        self.class.patience[station].as_ref()
    }

    /// The mean service that one passage needs at a station.
    pub fn demand(&self, station: usize) -> f64 {
        self.class.demand(station)
    }
}

impl<'a> Network<'a> {
    pub fn of(model: &'a Model) -> Outcome<Self> {
        model.gate(DESCRIBED)?;
        assume::need(model.is_network(), "several stations, or a route")?;
        let node = |index: usize| {
            let station = &model.stations[index];
            Node {
                servers: station.servers,
                queues_in_order: station.servers.is_some() && model.serves_in_order(index),
                room: station.most_present().filter(|_| model.can_fill(index)),
                blocks: model.blocks(index),
            }
        };
        let class =
            |class: &'a Class| NetworkClass { class, route: &class.route, population: class.population.as_ref() };
        Ok(Self {
            model,
            question: Question::of(model),
            stations: (0..model.stations.len()).map(node).collect(),
            classes: model.classes.iter().map(class).collect(),
        })
    }

    /// The classes that come to a station.
    pub fn visitors(&self, station: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.classes.len()).filter(move |&class| self.classes[class].route.reaches(station))
    }

    /// The work that the open classes bring to a station in a unit of time, if none is lost or gives up.
    pub fn open_load(&self, station: usize) -> f64 {
        self.classes.iter().map(|class| class.outside_rate() * class.demand(station)).sum()
    }

    pub fn has_product_form(&self) -> bool {
        self.model.has_product_form()
    }

    /// Whether every station serves in order of arrival, or else begins each service at once.
    pub fn serves_in_order_or_at_once(&self) -> bool {
        let mut stations = self.model.stations.iter().zip(&self.stations);
        stations.all(|(station, node)| node.queues_in_order || station.serves_at_once() || station.preempts())
    }

    pub fn doubt_of_stability(&self) -> Option<String> {
        doubt_of_stability(self.model)
    }

    /// Whether it is proved to have a steady state.
    pub fn is_stable(&self) -> bool {
        self.doubt_of_stability().is_none()
    }
}

/// For the rows of an approximation, which takes a steady state for granted.
pub(super) fn doubt_of_stability(model: &Model) -> Option<String> {
    let is_stable = matches!(model.overall_stability(), Stability::Stable(_) | Stability::Bounded);
    let system = if model.is_network() { "network" } else { "system" };
    (!is_stable).then(|| format!("it holds only if the {system} is stable, which a simulation has to show"))
}

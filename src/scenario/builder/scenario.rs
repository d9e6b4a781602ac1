//! The whole scenario.

use std::path::Path;

use serde_json::{Value as Json, json};

use super::class::Class;
use super::distribution::Distribution;
use super::keywords::{Discipline, Dispatch, ShiftEnd};
use super::station::Station;
use super::value::{Value, numbers};
use crate::dist::Dist;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::scenario::written::Scenario;
use crate::table::Metric;

/// Builds a scenario in code. What has no method of its own is given by its key in a file, through `with` here and on a
/// [`Station`], a [`Class`], a [`Distribution`] or a [`Profile`](crate::Profile).
///
/// ```
/// use qlaws::{Distribution, Metric, Options, Scenario, Stat};
///
/// let scenario = Scenario::builder()
///     .class(Distribution::exponential(1.0).rate("rho"), Distribution::exponential(1.0))
///     .sweep("rho", [0.5, 0.8])
///     .with("run.customers", 5_000)
///     .build()?;
/// let results = scenario.sweep(&Options::new())?;
/// assert!(results.find(Metric::W, Stat::Mean).parameter("rho", 0.8).value() > Some(3.0));
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct ScenarioBuilder {
    json: Json,
    /// Those of a network. The keys of a lone station are in `json`.
    stations: Vec<Station>,
}

impl Scenario {
    /// Starts a scenario with one first-come-first-served server in steady state.
    pub fn builder() -> ScenarioBuilder {
        ScenarioBuilder { json: json!({}), stations: Vec::new() }
    }
}

impl ScenarioBuilder {
    fn set(mut self, section: &str, key: &str, value: impl Into<Json>) -> Self {
        if !self.json[section].is_object() {
            self.json[section] = json!({});
        }
        self.json[section][key] = value.into();
        self
    }

    fn at_the_station(mut self, change: impl FnOnce(Station) -> Station) -> Self {
        let keys = self.json["station"].as_object().cloned().unwrap_or_default();
        self.json["station"] = change(Station { json: keys.into() }).json;
        self
    }

    /// Sets any key of a file by its path, such as `clock`, `station.speeds`, `run.warmup` or `observe.joint_to`.
    pub fn with(mut self, path: &str, value: impl Into<Value>) -> Self {
        if let Some((section, key)) = path.split_once('.') {
            return self.set(section, key, value.into().0);
        }
        self.json[path] = value.into().0;
        self
    }

    /// Names a value, which expressions may use and [`Options::set`] may change.
    pub fn parameter(self, name: &str, value: impl Into<Value>) -> Self {
        self.set("parameters", name, value.into().0)
    }

    /// Gives a parameter these values in turn, for [`Scenario::sweep`]. Several parameters make a grid.
    pub fn sweep(self, name: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        self.set("sweep", name, Value::from(Vec::from_iter(values)).0)
    }

    /// Adds a station to a network. A class passes them in this order, unless it has a route.
    ///
    /// ```
    /// use qlaws::{Distribution, Metric, Options, Scenario, Stat, Station};
    ///
    /// let times = [("cut", Distribution::exponential(1.0)), ("pack", Distribution::exponential(1.5))];
    /// let line = Scenario::builder()
    ///     .station(Station::new("cut"))
    ///     .station(Station::new("pack"))
    ///     .class(Distribution::exponential(2.0), Distribution::by_station(times))
    ///     .build()?;
    /// let stay = line.solve(&Options::new())?.find(Metric::S, Stat::Mean).value().unwrap();
    /// assert!((stay - 8.0).abs() < 1e-9);
    /// # Ok::<(), qlaws::Error>(())
    /// ```
    pub fn station(mut self, station: Station) -> Self {
        self.stations.push(station);
        self
    }

    /// Adds a class named by its place: `"1"`, `"2"` and so on.
    pub fn class(self, interarrival: Distribution, service: Distribution) -> Self {
        let place = self.json["class"].as_array().map_or(0, Vec::len) + 1;
        self.add(Class::new(&place.to_string(), interarrival, service))
    }

    /// Adds a class.
    #[expect(clippy::should_implement_trait, reason = "it adds to a list, and is no sum")]
    pub fn add(mut self, class: Class) -> Self {
        match self.json["class"].as_array_mut() {
            Some(classes) => classes.push(class.json),
            None => self.json["class"] = json!([class.json]),
        }
        self
    }

    /// Names the unit of its times, such as `minutes`. Reports then show it, and targets may carry units.
    pub fn unit(mut self, unit: &str) -> Self {
        self.json["unit"] = unit.into();
        self
    }

    /// Sets the number of servers.
    pub fn servers(self, servers: u32) -> Self {
        self.at_the_station(|station| station.servers(servers))
    }

    /// Lets the number of servers change: each pair is a time, from 0 on, and the servers on duty from then.
    ///
    /// With a `period` the shifts repeat; else the last holds for ever.
    pub fn shifts(self, shifts: impl IntoIterator<Item = (f64, u32)>, period: Option<f64>, end: ShiftEnd) -> Self {
        self.at_the_station(|station| station.shifts(shifts, period, end))
    }

    /// Turns away whoever finds this many present, those in service included.
    pub fn capacity(self, customers: u32) -> Self {
        self.at_the_station(|station| station.capacity(customers))
    }

    /// Turns away whoever finds no server free and this many waiting.
    pub fn waiting_room(self, customers: u32) -> Self {
        self.at_the_station(|station| station.waiting_room(customers))
    }

    /// Gives every customer a server at once.
    pub fn infinite_servers(self) -> Self {
        self.at_the_station(|station| station.infinite_servers())
    }

    /// Sets the order of service.
    pub fn discipline(self, discipline: Discipline) -> Self {
        self.at_the_station(|station| station.discipline(discipline))
    }

    /// Gives each server a queue of its own. With `choices`, only so many queues are compared, picked at random.
    pub fn dispatch(self, rule: Dispatch, choices: Option<u32>) -> Self {
        self.at_the_station(|station| station.dispatch(rule, choices))
    }

    /// Sends the server on such a vacation whenever the system is empty.
    pub fn vacation(self, time: Distribution) -> Self {
        self.at_the_station(|station| station.vacation(time))
    }

    /// Asks about these times, and not the steady state.
    pub fn times(self, times: impl IntoIterator<Item = f64>) -> Self {
        self.set("run", "times", numbers(times))
    }

    /// Asks about these metrics only.
    pub fn metrics(self, metrics: impl IntoIterator<Item = Metric>) -> Self {
        let names: Json = metrics.into_iter().map(Metric::name).collect();
        self.set("observe", "metrics", names)
    }

    /// Asks for the cdfs of times at these points.
    pub fn cdf_at(self, points: impl IntoIterator<Item = f64>) -> Self {
        self.set("observe", "cdf_at", numbers(points))
    }

    /// Asks for the probabilities that times and counts exceed these points.
    pub fn tail_at(self, points: impl IntoIterator<Item = f64>) -> Self {
        self.set("observe", "tail_at", numbers(points))
    }

    /// Asks for the probabilities of counts from 0 to `last`.
    pub fn pmf_to(self, last: u32) -> Self {
        self.set("observe", "pmf_to", last)
    }

    /// Asks for these quantiles.
    pub fn quantiles(self, probabilities: impl IntoIterator<Item = f64>) -> Self {
        self.set("observe", "quantiles", numbers(probabilities))
    }

    /// Asks for raw moments up to this order.
    pub fn moments(self, order: u32) -> Self {
        self.set("observe", "moments", order)
    }

    /// Checks the system and gives its scenario.
    pub fn build(mut self) -> Result<Scenario> {
        if !self.stations.is_empty() {
            if self.json.get("station").is_some() {
                return Err(Error::input("in a network, give the servers, the order and the like to each `Station`"));
            }
            self.json["station"] = self.stations.into_iter().map(|station| station.json).collect();
        }
        let scenario = Scenario::named("", &self.json.to_string(), Path::new(""))?;
        let options = Options::new();
        if self.json.get("sweep").is_none() {
            return scenario.resolve(&options).map(|_| scenario);
        }
        // Some points of a sweep may be unstable.
        let grid = scenario.parameter_grid(&options)?;
        if !(0..grid.len()).any(|index| grid.resolve(index, &options).is_ok()) {
            grid.resolve(0, &options)?;
        }
        Ok(scenario)
    }
}

impl Distribution {
    /// The checked law of an interarrival time.
    pub(crate) fn to_gap(&self) -> Result<Dist> {
        let scenario = Scenario::builder().class(self.clone(), Self::deterministic(0.0)).build()?;
        let model = scenario.resolve(&Options::new())?.model;
        Ok(model.classes[0].gap().clone())
    }
}

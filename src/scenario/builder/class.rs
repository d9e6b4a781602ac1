//! Classes of customers.

use serde_json::{Value as Json, json};

use super::distribution::Distribution;
use super::value::{Value, number, numbers, rows};

/// A class of customers with more than an arrival and a service law.
#[derive(Debug, Clone)]
#[must_use]
pub struct Class {
    pub(super) json: Json,
}

impl Class {
    /// A class with these laws of the time between arrivals and of service.
    pub fn new(name: &str, interarrival: Distribution, service: Distribution) -> Self {
        Self { json: json!({ "name": name, "arrival": interarrival.json, "service": service.json }) }
    }

    /// A closed class: each of `population` customers thinks, passes through the system, and thinks again.
    pub fn closed(name: &str, population: u32, think: Distribution, service: Distribution) -> Self {
        Self { json: json!({ "name": name, "population": population, "think": think.json, "service": service.json }) }
    }

    /// A class with Markovian arrivals: `d0` holds the rates between phases without an arrival, and `d1` those with one.
    pub fn markovian(name: &str, d0: &[&[f64]], d1: &[&[f64]], service: Distribution) -> Self {
        let arrival = json!({ "dist": "map", "d0": rows(d0), "d1": rows(d1) });
        Self::new(name, Distribution { json: arrival }, service)
    }

    /// A class that arrives as the column `arrival` of a log says. Without a `service` law it needs
    /// [`replay_service`](Self::replay_service).
    pub fn replayed(name: &str, file: &str, arrival: &str, service: Option<Distribution>) -> Self {
        let arrival = json!({ "trace": file, "column": arrival });
        Self { json: json!({ "name": name, "arrival": arrival, "service": service.map(|law| law.json) }) }
    }

    /// With the service times of a replayed class taken from this column of the same log, row by row.
    pub fn replay_service(mut self, column: &str) -> Self {
        let file = self.json["arrival"].get("trace").cloned().unwrap_or_else(|| "".into());
        self.json["service"] = json!({ "trace": file, "column": column });
        self
    }

    /// With customers who arrive in batches: each size after its probability. The arrivals are then those of batches.
    pub fn batches(mut self, sizes: impl IntoIterator<Item = (f64, u32)>) -> Self {
        let (probabilities, sizes): (Vec<f64>, Vec<u32>) = sizes.into_iter().unzip();
        self.json["batch"] = json!({ "values": sizes, "probabilities": numbers(probabilities) });
        self
    }

    /// The same with sizes that are geometric on 1, 2, 3 and so on.
    pub fn geometric_batches(mut self, mean: f64) -> Self {
        self.json["batch"] = json!({ "dist": "geometric", "mean": number(mean) });
        self
    }

    /// With customers who leave if their service has not started within this time.
    pub fn patience(mut self, time: Distribution) -> Self {
        self.json["patience"] = time.json;
        self
    }

    /// With this many customers present at time 0.
    pub fn initial(mut self, customers: u32) -> Self {
        self.json["initial"] = customers.into();
        self
    }

    /// With this travel time into its queue, under polling.
    pub fn switchover(mut self, time: Distribution) -> Self {
        self.json["switchover"] = time.json;
        self
    }

    /// With a cost in its mean wait, such as `"3*W"`, for [`Scenario::optimize`](crate::Scenario::optimize).
    pub fn cost(mut self, expression: &str) -> Self {
        self.json["cost"] = expression.into();
        self
    }

    /// In a network: it makes these visits, and leaves. Otherwise it passes all stations in order.
    pub fn route<'a>(self, stations: impl IntoIterator<Item = &'a str>) -> Self {
        self.with("route", Vec::from_iter(stations))
    }

    /// In a network: it begins at `first`. Each move is a station, the next, and its probability; the rest leave.
    pub fn routing<'a>(mut self, first: &str, moves: impl IntoIterator<Item = (&'a str, &'a str, f64)>) -> Self {
        let mut routing = json!({});
        for (from, to, probability) in moves {
            routing[from][to] = number(probability);
        }
        self.json["routing"] = routing;
        self.with("enter", first)
    }

    /// With any key that a class has in a file, such as `service_drawn`.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.json[key] = value.into().0;
        self
    }
}

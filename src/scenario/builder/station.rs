//! Stations.

use serde_json::{Value as Json, json};

use super::distribution::Distribution;
use super::keywords::{Discipline, Dispatch, ShiftEnd};
use super::value::{Value, number, numbers};

/// One station of a network. [`ScenarioBuilder::station`](crate::ScenarioBuilder::station) has an example.
#[derive(Debug, Clone)]
#[must_use]
pub struct Station {
    pub(super) json: Json,
}

impl Station {
    /// With one first-come-first-served server.
    pub fn new(name: &str) -> Self {
        Self { json: json!({ "name": name }) }
    }

    fn set(mut self, key: &str, value: impl Into<Json>) -> Self {
        self.json[key] = value.into();
        self
    }

    /// Sets the number of servers.
    pub fn servers(self, servers: u32) -> Self {
        self.set("servers", servers)
    }

    /// Lets the number of servers change: each pair is a time, from 0 on, and the servers on duty from then.
    ///
    /// With a `period` the shifts repeat; else the last holds for ever.
    pub fn shifts(self, shifts: impl IntoIterator<Item = (f64, u32)>, period: Option<f64>, end: ShiftEnd) -> Self {
        let (times, servers): (Vec<f64>, Vec<u32>) = shifts.into_iter().unzip();
        let schedule = json!({ "times": numbers(times), "values": servers, "period": period.map(number) });
        self.set("servers", schedule).set("shift_end", end.keyword())
    }

    /// Turns away whoever finds this many present, those in service included.
    pub fn capacity(self, customers: u32) -> Self {
        self.set("capacity", customers)
    }

    /// Turns away whoever finds no server free and this many waiting.
    pub fn waiting_room(self, customers: u32) -> Self {
        self.set("waiting_room", customers)
    }

    /// Gives every customer a server at once.
    pub fn infinite_servers(self) -> Self {
        self.set("servers", "infinite")
    }

    /// Sets the order of service.
    pub fn discipline(self, discipline: Discipline) -> Self {
        let builder = self.set("discipline", discipline.keyword());
        builder.set("preemption", discipline.preemption().keyword())
    }

    /// Gives each server a queue of its own. With `choices`, only so many queues are compared, picked at random.
    pub fn dispatch(self, rule: Dispatch, choices: Option<u32>) -> Self {
        self.set("dispatch", rule.keyword()).set("choices", choices)
    }

    /// Sends the server on such a vacation whenever the system is empty.
    pub fn vacation(self, time: Distribution) -> Self {
        self.set("vacation", time.json)
    }

    /// With any key that a station has in a file, such as `speeds`, `when_full` or `visit`.
    pub fn with(self, key: &str, value: impl Into<Value>) -> Self {
        self.set(key, value.into().0)
    }
}

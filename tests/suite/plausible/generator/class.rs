//! Classes of customers, whose times may lie orders of magnitude apart.

use proptest::array::uniform;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::arrival::{Arrival, arrivals};
use super::bursts::{Batch, Trace, batches, traces};
use super::law::{Law, durations, with};
use super::question::Steps;
use super::route::{Route, routes};
use super::writer::{Writer, short};

pub const STATION_NAMES: [&str; 3] = ["front", "middle", "back"];

#[derive(Debug, Clone)]
pub struct Class {
    pub arrival: Arrival,
    /// It counts only beside `arrival`.
    pub batch: Option<Batch>,
    /// Over time it takes the place of `arrival`.
    pub trace: Option<Trace>,
    /// Of its rate of arrival, beside those of the others.
    pub weight: f64,
    /// At the first station.
    mean_service: f64,
    /// Each with its mean over that at the first station.
    services: [(Law, f64); STATION_NAMES.len()],
    /// It counts only over time.
    change_of_service: Option<ChangeOfService>,
    pub initial: Option<u32>,
    /// It counts only under polling.
    pub switchover: Option<Law>,
    cost: Option<&'static str>,
    patience: Option<Patience>,
    /// It takes the place of `arrival`.
    pub population: Option<Population>,
    /// It counts only in a system with routes.
    pub route: Route,
}

#[derive(Debug, Clone)]
struct Patience {
    law: Law,
    /// Over the mean service time at the first station.
    mean: f64,
    is_for_last_station_only: bool,
}

#[derive(Debug, Clone)]
pub struct Population {
    size: u32,
    pub think: Law,
    /// It counts only where that can neither starve others nor go round at one instant.
    pub never_thinks: bool,
}

impl Population {
    /// They would come at this rate if they spent no time in the system.
    pub fn write(&self, rate: f64, thinks: bool, writer: &mut Writer, table: &mut Json) {
        let mean = short(f64::from(self.size) / rate, f64::ceil);
        table["population"] = self.size.into();
        table["think"] = if thinks { self.think.write(mean, writer) } else { 0.into() };
    }
}

fn patiences() -> impl Strategy<Value = Patience> {
    (durations(), select(&[2.0, 0.1, 1.0, 30.0]), any::<bool>())
        .prop_map(|(law, mean, is_for_last_station_only)| Patience { law, mean, is_for_last_station_only })
}

fn populations() -> impl Strategy<Value = Population> {
    (select(&[5, 1, 2, 60]), durations(), prop::bool::weighted(0.2))
        .prop_map(|(size, think, never_thinks)| Population { size, think, never_thinks })
}

#[derive(Debug, Clone)]
struct ChangeOfService {
    later: Law,
    drawn: &'static str,
}

pub fn classes() -> impl Strategy<Value = Class> {
    let sizes = (select(&[1.0, 1.0, 3.0, 0.05]), select(&[1.0, 1.0, 1.0, 0.237, 0.5, 4.0, 0.01, 60.0]));
    let services = uniform((durations(), select(&[1.0, 0.5, 0.1, 1.5, 0.0])));
    let change = (durations(), select(&["at-start", "at-arrival"]));
    let change = weighted(0.15, change.prop_map(|(later, drawn)| ChangeOfService { later, drawn }));
    let extras =
        (weighted(0.15, select(&[1, 3, 40])), weighted(0.8, durations()), weighted(0.1, select(&["3*W", "W^2"])));
    let limits = (weighted(0.15, patiences()), weighted(0.08, populations()), routes());

    let input = (arrivals(), weighted(0.1, batches()), weighted(0.1, traces()));

    (input, sizes, services, change, extras, limits).prop_map(
        |(
            (arrival, batch, trace),
            (weight, mean_service),
            services,
            change_of_service,
            (initial, switchover, cost),
            (patience, population, route),
        )| Class {
            arrival,
            batch,
            trace,
            weight,
            mean_service,
            services,
            change_of_service,
            initial: initial.filter(|_| population.is_none()),
            switchover,
            cost,
            patience,
            population,
            route,
        },
    )
}

impl Class {
    /// It may be 0, except at the first station.
    pub fn mean_service_at(&self, station: usize) -> f64 {
        if station == 0 { self.mean_service } else { self.mean_service * self.services[station].1 }
    }

    /// With exponential service of the same mean in every class, as a product form or a Markov chain needs.
    pub fn make_plain(&mut self, like: &Self) {
        self.mean_service = like.mean_service;
        self.services = like.services.clone().map(|(_, mean)| (Law::exponential(), mean));
        self.change_of_service = None;
        if let Some(patience) = &mut self.patience {
            patience.law = Law::exponential();
        }
    }

    /// One renewal stream that passes all stations, and waits for as long as it takes.
    pub fn keep_to_the_papers(&mut self) {
        self.arrival.phases = None;
        self.batch = None;
        self.trace = None;
        self.patience = None;
        self.population = None;
        self.route = Route::Series;
    }

    pub fn is_poisson(&self, is_over_time: bool) -> bool {
        let is_replayed = is_over_time && self.trace.is_some();
        self.population.is_none() && self.batch.is_none() && !is_replayed && self.arrival.is_poisson(is_over_time)
    }

    pub fn draw_service_on_arrival(&mut self) {
        if let Some(change) = &mut self.change_of_service {
            change.drawn = "at-arrival";
        }
    }

    pub fn has_changing_service(&self) -> bool {
        self.change_of_service.is_some()
    }

    pub fn has_exponential_service_at(&self, station: usize) -> bool {
        let (law, _) = &self.services[station];
        *law == Law::exponential() && self.mean_service_at(station) > 0.0 && !self.has_changing_service()
    }

    pub fn gives_up_at(&self, station: usize, station_count: usize) -> bool {
        let is_last = station + 1 == station_count;
        self.patience.as_ref().is_some_and(|patience| is_last || !patience.is_for_last_station_only)
    }

    /// All but `name`, `switchover` and the source of its customers, which depend on the other classes.
    pub fn write(&self, station_count: usize, steps: Option<Steps>, writer: &mut Writer) -> Json {
        let mut table = json!({});
        if station_count == 1 {
            table["service"] = self.write_service(0, steps, writer);
        } else {
            for (station, name) in STATION_NAMES[..station_count].iter().enumerate() {
                table["service"][name] = self.write_service(station, steps, writer);
            }
        }
        if let Some((change, _)) = self.change_of_service.as_ref().zip(steps) {
            table["service_drawn"] = change.drawn.into();
        }
        if let Some(patience) = &self.patience {
            let law = patience.law.write(patience.mean * self.mean_service, writer);
            let last = STATION_NAMES[station_count - 1];
            table["patience"] = if self.gives_up_at(0, station_count) { law } else { json!({ last: law }) };
        }
        if let Some(initial) = self.initial {
            table["initial"] = initial.into();
        }
        if let Some(cost) = self.cost {
            table["cost"] = cost.into();
        }
        table
    }

    fn write_service(&self, station: usize, steps: Option<Steps>, writer: &mut Writer) -> Json {
        let (law, _) = &self.services[station];
        let mean = self.mean_service_at(station);
        if mean == 0.0 {
            return 0.into();
        }
        let Some((change, steps)) = self.change_of_service.as_ref().zip(steps) else { return law.write(mean, writer) };

        let first = with(&law.write_table(mean, writer), "from", 0.into());
        let from = writer.time(steps.start_of(2));
        json!([first, with(&change.later.write_table(mean / 2.0, writer), "from", from.into())])
    }
}

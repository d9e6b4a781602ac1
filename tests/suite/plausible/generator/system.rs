//! Whole scenarios: the parts, sized so that the busiest station has the load that was drawn.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::arrival::PACE;
use super::bursts::Batch;
use super::class::{Class, Population, STATION_NAMES, classes};
use super::law::Law;
use super::question::{Observe, ShortRun, Steps, Times, observations, short_runs, times};
use super::route::Route;
use super::station::{Flow, Station, stations};
use super::writer::{Writer, Written, short};

#[derive(Debug, Clone)]
pub struct System {
    load: f64,
    /// It multiplies the rates of arrival, but only where no queue can grow for ever.
    surge: f64,
    unit: f64,
    stations: Vec<Station>,
    classes: Vec<Class>,
    times: Option<Times>,
    observe: Observe,
    /// `None` leaves the effort at its default.
    short_run: Option<ShortRun>,
    /// Whether the first class is written as two, at half its rate each.
    is_split: bool,
    /// In place of `observe`.
    asks_for_mean_times: bool,
}

/// How the classes find their ways.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Layout {
    Series,
    Routed,
    /// With stations and times that the solvers of networks are likely to cover.
    PlainlyRouted,
}

pub fn systems() -> impl Strategy<Value = System> {
    let loads = select(&[0.5, 0.01, 0.1, 0.3, 0.5, 0.7, 0.7, 0.8, 0.9, 0.95, 0.99]);
    let loads = (loads, select(&[1.0, 1.0, 2.0, 4.0]));
    let units = select(&[1.0, 1.0, 1.0, 0.1, 60.0, 86_400.0, 1e-6, 1.0 / 3_600.0]);
    let several = || vec(stations(), 2..=STATION_NAMES.len());
    let routed = || select(&[Layout::Routed, Layout::PlainlyRouted]);
    let stations = prop_oneof![
        12 => (vec(stations(), 1), Just(Layout::Series)),
        2 => (several(), Just(Layout::Series)),
        1 => (vec(stations(), 1), routed()),
        6 => (several(), routed()),
    ];
    let classes = prop_oneof![10 => vec(classes(), 1), 8 => vec(classes(), 2..=3), 1 => vec(classes(), 4..=25)];
    let question = (weighted(0.4, times()), observations(), short_runs());

    (loads, units, stations, classes, question).prop_map(
        |((load, surge), unit, (stations, layout), classes, (times, observe, run))| {
            let system = System {
                load,
                surge,
                unit,
                stations,
                classes,
                times,
                observe,
                short_run: Some(run),
                is_split: false,
                asks_for_mean_times: false,
            };
            system.laid_out(layout)
        },
    )
}

impl System {
    fn laid_out(mut self, layout: Layout) -> Self {
        let first = self.classes[0].clone();
        for class in &mut self.classes {
            match layout {
                Layout::Series => class.route = Route::Series,
                Layout::Routed => {}
                Layout::PlainlyRouted => class.make_plain(&first),
            }
        }
        if layout == Layout::PlainlyRouted {
            for station in &mut self.stations {
                station.make_plain();
            }
        }
        if self.has_blocking() || (self.is_routed() && self.stations[0].blocks()) {
            for station in &mut self.stations {
                station.compare_queues_by_length();
            }
        }
        if self.stations.iter().any(Station::looks_at_sizes) {
            for class in &mut self.classes {
                class.draw_service_on_arrival();
            }
        }
        self
    }

    /// Without what the five papers do not treat. Stations in series stay.
    pub fn kept_to_the_papers(mut self) -> Self {
        for station in &mut self.stations {
            station.keep_to_the_papers();
        }
        for class in &mut self.classes {
            class.keep_to_the_papers();
        }
        self
    }

    pub fn asking_for_mean_times(&self) -> Self {
        Self { asks_for_mean_times: true, ..self.clone() }
    }

    pub fn is_routed(&self) -> bool {
        self.classes.iter().any(|class| !matches!(class.route, Route::Series))
    }

    fn has_blocking(&self) -> bool {
        self.stations.len() > 1 && self.stations.iter().any(Station::blocks)
    }

    pub fn may_deadlock(&self) -> bool {
        self.is_routed() && self.stations.iter().filter(|station| station.blocks()).count() > 1
    }

    pub fn with_default_effort(&self) -> Self {
        Self { short_run: None, ..self.clone() }
    }

    /// The same system, with every time `factor` times as large a number.
    pub fn in_other_unit(&self, factor: f64) -> Self {
        Self { unit: self.unit * factor, ..self.clone() }
    }

    /// The same system with one class more, which other solvers take on; `None` if that would change it.
    pub fn with_a_class_split(&self) -> Option<Self> {
        let is_poisson = self.classes[0].is_poisson(self.is_over_time());
        let is_blind = !self.stations.iter().any(Station::tells_classes_apart);
        (is_poisson && is_blind).then(|| Self { is_split: true, ..self.clone() })
    }

    pub fn is_over_time(&self) -> bool {
        self.times.is_some()
    }

    /// Work that is repeated adds to the load that was drawn, and so does blocking. On loops, classes can starve one
    /// another.
    pub fn may_be_unstable(&self) -> bool {
        let overloads_a_server = self.stations.iter().any(Station::dispatches_to_unequal_servers);
        overloads_a_server
            || self.repeats_work()
            || self.has_blocking()
            || (self.is_routed() && self.stations.len() > 1)
    }

    fn repeats_work(&self) -> bool {
        self.stations.iter().any(Station::repeats_work)
    }

    pub fn write(&self) -> Written {
        let mut writer = Writer::new(self.unit);
        let flow = self.flow();
        let classes = self.write_classes(&flow, &mut writer);
        let names: Vec<String> = classes.iter().map(|class| class["name"].as_str().unwrap().into()).collect();

        let mut scenario = json!({
            "name": format!("load {}", self.load),
            "station": self.write_stations(&flow, &names, &mut writer),
            "class": classes,
            "run": self.write_run(&flow, &writer),
            "observe": self.observe.write(|metric| self.has(metric), self.classes.len(), flow.mean_service, &writer),
        });
        if self.asks_for_mean_times && self.has("W") {
            scenario["observe"] = json!({ "metrics": ["W", "S"], "cdf_at": [], "quantiles": [] });
        }
        // A trace names the unit itself.
        if self.times.is_some() && self.classes.iter().all(|class| class.trace.is_none()) {
            scenario["unit"] = "hours".into();
            scenario["clock"] = "08:00".into();
        }
        if scenario["class"].to_string().contains(PACE) {
            scenario["parameters"] = json!({ PACE: 1 });
            scenario["sweep"] = json!({ PACE: [0.5, 1] });
        }
        writer.finish(scenario)
    }

    fn limits_itself(&self) -> bool {
        let all_give_up_at = |station| self.classes.iter().all(|class| class.gives_up_at(station, self.stations.len()));
        let mut stations = self.stations.iter().enumerate();
        stations.all(|(index, station)| station.has_limited_room() || (station.is_fifo() && all_give_up_at(index)))
    }

    /// Of a class that is closed.
    fn thinks(&self, population: &Population) -> bool {
        !population.never_thinks || self.classes.len() > 1 || self.stations.iter().any(Station::has_limited_room)
    }

    fn share_of(&self, class: &Class) -> f64 {
        class.weight / self.classes.iter().map(|class| class.weight).sum::<f64>()
    }

    /// Of one customer, on average.
    fn visits_to(&self, station: usize) -> f64 {
        self.classes.iter().map(|class| self.share_of(class) * class.route.visits(station, self.stations.len())).sum()
    }

    /// Of one customer over all its visits, on average.
    fn work_at(&self, station: usize) -> f64 {
        let of_class =
            |class: &Class| class.route.visits(station, self.stations.len()) * class.mean_service_at(station);
        self.classes.iter().map(|class| self.share_of(class) * of_class(class)).sum()
    }

    fn flow(&self) -> Flow {
        let demand = |station: usize| self.work_at(station) / self.stations[station].capacity();
        let busiest = (0..self.stations.len()).max_by(|&a, &b| demand(a).total_cmp(&demand(b))).unwrap();
        let mean_service = short(self.work_at(busiest) / self.visits_to(busiest), f64::round);
        let most_visits = (0..self.stations.len()).map(|station| self.visits_to(station)).fold(0.0, f64::max);
        let rate = self.load / demand(busiest);
        Flow { load: self.load, rate, highest_visit_rate: rate * most_visits, mean_service }
    }

    fn steps(&self, flow: &Flow) -> Option<Steps> {
        self.times.as_ref().map(|times| times.steps(flow.mean_service))
    }

    fn write_stations(&self, flow: &Flow, class_names: &[String], writer: &mut Writer) -> Vec<Json> {
        let mut tables: Vec<Json> =
            self.stations.iter().map(|station| station.write(flow, class_names, writer)).collect();
        let initial = self.classes.iter().filter_map(|class| class.initial).sum();
        for (station, table) in self.stations.iter().zip(&mut tables) {
            station.write_limits(self.steps(flow), initial, writer, table);
        }
        if tables.len() > 1 || self.is_routed() {
            for (table, name) in tables.iter_mut().zip(STATION_NAMES) {
                table["name"] = name.into();
            }
        }
        tables
    }

    fn write_classes(&self, flow: &Flow, writer: &mut Writer) -> Vec<Json> {
        let mut tables = Vec::new();
        for (index, class) in self.classes.iter().enumerate() {
            if index == 0 && self.is_split {
                let mut twin = class.clone();
                twin.initial = None;
                tables.extend([class, &twin].map(|half| self.write_class(half, 2.0, flow, writer)));
            } else {
                tables.push(self.write_class(class, 1.0, flow, writer));
            }
        }
        for (table, place) in tables.iter_mut().zip(1..) {
            table["name"] = format!("c{place}").into();
        }
        tables
    }

    fn write_class(&self, class: &Class, copies: f64, flow: &Flow, writer: &mut Writer) -> Json {
        let steps = self.steps(flow);
        let mut table = class.write(self.stations.len(), steps, writer);
        class.route.write(self.stations.len(), &mut table);
        let surge = if self.limits_itself() { self.surge } else { 1.0 };
        let rate = self.share_of(class) * flow.rate * surge;
        if let Some(population) = &class.population {
            population.write(rate, self.thinks(population), writer, &mut table);
        } else if let Some((trace, steps)) = class.trace.zip(steps) {
            let replay = trace.write(rate, class.mean_service_at(0), steps, writer);
            table["arrival"] = replay.arrival;
            let can_replay = class.initial.is_none() && !class.has_changing_service() && !self.repeats_work();
            match replay.service.filter(|_| can_replay) {
                Some(service) if self.stations.len() == 1 => table["service"] = service,
                Some(service) => table["service"][STATION_NAMES[0]] = service,
                None => {}
            }
        } else {
            table["arrival"] = class.arrival.write(rate / class.batch.map_or(1.0, Batch::mean), copies, steps, writer);
            if let Some(batch) = class.batch {
                table["batch"] = batch.write();
            }
        }

        let polling = self.stations.iter().filter(|station| station.polls());
        let round = polling.map(|station| station.time_away(flow)).min_by(f64::total_cmp);
        if let Some((law, round)) = class.switchover.as_ref().zip(round) {
            table["switchover"] = law.write(short(round / self.classes.len() as f64, f64::floor), writer);
        }
        table
    }

    fn write_run(&self, flow: &Flow, writer: &Writer) -> Json {
        let mut table = self.short_run.as_ref().map_or(json!({}), |run| run.write(self.is_over_time()));
        if let Some(times) = &self.times {
            table["times"] = times.write(flow.mean_service, writer);
        }
        table
    }

    /// Whether the metric may be asked for by name.
    fn has(&self, metric: &str) -> bool {
        let has_switchover = self.classes.iter().any(|class| class.switchover.is_some());
        let is_away = |station: &Station| station.takes_vacations() || (station.polls() && has_switchover);
        let service_changes = self.is_over_time() && self.classes.iter().any(Class::has_changing_service);
        let mut populations = self.classes.iter().filter_map(|class| class.population.as_ref());
        let can_follow =
            populations.all(|population| self.thinks(population) && population.think == Law::exponential());
        let has_completion_rate =
            self.classes.iter().all(|class| class.has_exponential_service_at(0) && class.trace.is_none())
                && !self.stations.iter().any(Station::looks_at_sizes)
                && !self.repeats_work()
                && !self.has_blocking();
        match metric {
            "W" | "S" | "W_served" | "S_served" | "lost" | "abandoned" | "service_level" => {
                !self.is_over_time() || can_follow
            }
            "throughput" => !self.is_over_time() || has_completion_rate,
            "utilization" => self.stations.iter().any(Station::has_finite_servers),
            "L_arrival" | "L_departure" | "busy_period" => !self.is_over_time(),
            "cycle" | "intervisit" => !self.is_over_time() && self.stations.iter().any(is_away),
            "workload" => !service_changes && !self.repeats_work(),
            _ => true,
        }
    }
}

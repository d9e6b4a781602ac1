//! A system in words and in Kendall's notation.

use std::iter::successors;

use super::class::{Class, Population, Stream};
use super::dispatch::{Dispatch, DispatchRule};
use super::route::Route;
use super::schedule::Schedule;
use super::shifts::ShiftEnd;
use super::station::{Discipline, Preemption, Room, Station, Visit};
use super::system::Model;
use super::trace::Trace;
use crate::dist::Dist;
use crate::words::{count, counted, listed, number};

const CLASSES_SHOWN: usize = 6;
const STATIONS_SHOWN: usize = 8;

impl Model {
    pub fn title(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.kendall())
    }

    /// A line for each of the first stations and classes.
    pub fn describe(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if self.is_network() {
            let stations = self.stations.len();
            let arrangement = if self.is_routed() { "" } else { " in series" };
            lines.push(format!("{}: {}{arrangement}", self.kendall(), counted(stations, "station")));
            for (index, station) in self.stations.iter().enumerate().take(STATIONS_SHOWN) {
                lines.push(format!("Station {}: {}", station.name, self.describe_station(index)));
            }
            if stations > STATIONS_SHOWN {
                lines.push(format!("and {}", counted(stations - STATIONS_SHOWN, "more station")));
            }
        } else {
            lines.push(format!("{}: {}", self.kendall(), self.describe_station(0)));
        }
        for class in self.classes.iter().take(CLASSES_SHOWN) {
            lines.push(self.describe_class(class));
        }
        if self.classes.len() > CLASSES_SHOWN {
            lines.push(format!("and {}", counted(self.classes.len() - CLASSES_SHOWN, "more class")));
        }
        lines
    }

    /// Kendall's notation has no room for routes, or for a series that is long or closed.
    pub fn kendall(&self) -> String {
        let is_closed_series = self.is_network() && self.classes.iter().any(Class::is_closed);
        if self.is_routed() || is_closed_series || self.stations.len() > STATIONS_SHOWN {
            return match self.classes.iter().filter(|class| class.is_closed()).count() {
                0 => "Open network".into(),
                closed if closed == self.classes.len() => "Closed network".into(),
                _ => "Mixed network".into(),
            };
        }
        let are_independent = self.classes.iter().all(|class| class.phases().is_none() && class.trace.is_none());
        let symbols =
            self.classes.iter().flat_map(|class| class.arrival.entries().map(|stream| symbol_of(class, stream)));
        let arrivals = shared_symbol(symbols, if are_independent { "GI" } else { "G" });
        let batched = if self.classes.iter().any(|class| class.batch.is_some()) { "^X" } else { "" };
        let superposed = if self.classes.len() > 1 { "Σ" } else { "" };
        let timed = time_mark(self.classes.iter().any(Class::arrivals_vary));
        let stations: Vec<String> = (0..self.stations.len()).map(|station| self.kendall_of_station(station)).collect();
        format!("{superposed}{arrivals}{batched}{timed}{}", stations.join(" → ·"))
    }

    fn kendall_of_station(&self, station: usize) -> String {
        let schedules = || self.classes.iter().map(|class| &class.service[station]);
        let service = shared_symbol(schedules().flat_map(Schedule::entries).map(|law| law.symbol()), "G");
        let timed = time_mark(schedules().any(Schedule::varies));
        let place = &self.stations[station];
        let servers = match place.shifts {
            Some(_) => "s(t)".into(),
            None => place.servers.map_or("∞".into(), |servers| servers.to_string()),
        };
        let mut notation = format!("/{service}{timed}/{servers}");

        let room = match place.room {
            Room::Waiting(0) if place.shifts.is_some() => Some(servers),
            Room::Waiting(places) if place.shifts.is_some() => Some(format!("({servers}+{places})")),
            _ => place.most_present().map(|places| places.to_string()),
        };
        match (room, self.population().filter(|_| self.stations.len() == 1)) {
            (room, Some(population)) => notation += &format!("/{}/{population}", room.unwrap_or("∞".into())),
            (Some(room), None) => notation += &format!("/{room}"),
            (None, None) => {}
        }
        let mut patience = self.classes.iter().filter_map(|class| class.patience[station].as_ref()).peekable();
        if patience.peek().is_some() {
            notation += &format!("+{}", shared_symbol(patience.map(|law| law.symbol()), "G"));
        }
        notation
    }

    fn describe_station(&self, index: usize) -> String {
        let station = &self.stations[index];
        let mut parts = vec![describe_servers(station)];
        if station.servers.is_some() {
            parts.push(describe_discipline(station));
        }
        parts.extend(station.dispatches().map(describe_dispatch));
        match station.room {
            Room::Unlimited => {}
            Room::Capacity(places) => parts.push(format!("room for {} in all", count(places))),
            Room::Waiting(0) => parts.push("no room to wait".into()),
            Room::Waiting(places) => parts.push(format!("room for {} to wait", count(places))),
        }
        if self.blocks(index) {
            parts.push("blocking when full".into());
        }
        if let Some(vacation) = &station.vacation {
            parts.push(format!("{} visits between vacations ({})", describe_visit(station.visit), vacation.describe()));
        }
        if let Some(setup) = &station.setup {
            parts.push(format!("set-up work ({})", setup.describe()));
        }
        // What a closed class brings depends on how fast it is served.
        if !self.visitors(index).any(Class::is_closed) {
            parts.push(self.describe_load(index));
        }
        parts.join(", ")
    }

    fn describe_load(&self, station: usize) -> String {
        let is_infinite = self.stations[station].servers.is_none();
        let name = if is_infinite { "offered load" } else { "load" };
        let shifts = self.stations[station].shifts.as_ref();
        let last_row = self.last_arrival().filter(|&last| 0.0 < last && last < self.horizon());
        let end = last_row.unwrap_or(self.horizon());
        let capacity = match shifts {
            Some(shifts) => shifts.server_time(end) / end.max(f64::MIN_POSITIVE),
            None if is_infinite => 1.0,
            None => self.stations[station].total_speed(),
        };
        if capacity == 0.0 {
            return "no staff before the last time".into();
        }
        if !self.classes.iter().any(Class::varies) && shifts.is_none() {
            return format!("{name} {}", number(self.offered(station) / capacity));
        }
        let work: f64 = self.classes.iter().map(|class| work_by(end, class, station)).sum();
        let span = if last_row.is_some() { " up to the last arrival" } else { "" };
        format!("mean {name} {}{span}", number(work / end.max(f64::MIN_POSITIVE) / capacity))
    }

    /// Where every class is replayed.
    fn last_arrival(&self) -> Option<f64> {
        self.classes.iter().try_fold(0.0, |latest: f64, class| Some(latest.max(*class.trace.as_ref()?.times.last()?)))
    }

    fn describe_class(&self, class: &Class) -> String {
        let start = if self.classes.len() > 1 { format!("Class {}: arrivals", class.name) } else { "Arrivals".into() };
        let arrivals = match (&class.population, &class.trace) {
            (Some(Population { size, think }), _) => {
                format!("from a population of {} who think ({})", count(*size), think.describe())
            }
            (_, Some(trace)) => describe_trace(trace),
            _ => describe_schedule(&class.arrival, describe_stream),
        };
        let mut line = format!("{start} {arrivals}");
        if let Some(batch) = &class.batch {
            line += &format!(", of {}", batch.describe());
        }
        if class.route.is_stated {
            line += &format!("; {}", self.describe_route(&class.route));
        }
        let service = |station: usize| match class.replayed_services(station) {
            Some(_) => format!("as in each row, mean {}", number(class.service[station].first().mean())),
            None => describe_schedule(&class.service[station], Dist::describe),
        };
        line += &format!("; service {}", self.describe_by_station(&class.route, service));
        if class.is_impatient() {
            let patience = |station: usize| class.patience[station].as_ref().map_or("endless".into(), Dist::describe);
            line += &format!("; patience {}", self.describe_by_station(&class.route, patience));
        }
        if class.switchover.mean() > 0.0 {
            line += &format!("; switchover {}", class.switchover.describe());
        }
        if class.initial > 0 {
            line += &format!("; {} present at first", count(class.initial));
        }
        line
    }

    fn describe_route(&self, route: &Route) -> String {
        let name_of = |stage: usize| self.stations[route.stages[stage].station].name.as_str();
        if route.is_fixed() && route.all_visits() <= STATIONS_SHOWN as f64 {
            let stages = successors(Some(route.entries[0].to), |&stage| Some(route.stages[stage].onward.first()?.to));
            return format!("route {}", Vec::from_iter(stages.map(name_of)).join(" → "));
        }
        let entries = match route.entries.len() {
            ..=STATIONS_SHOWN => listed(route.entries.iter().map(|entry| name_of(entry.to)), "or"),
            stations => format!("any of {} stations", count(stations)),
        };
        format!("they enter at {entries}, and make {} visits on average", number(route.all_visits()))
    }

    /// At each station that a route comes to, or at the first of many.
    fn describe_by_station(&self, route: &Route, describe: impl Fn(usize) -> String) -> String {
        let reached: Vec<usize> = (0..self.stations.len()).filter(|&station| route.reaches(station)).collect();
        let is_routed = self.is_routed();
        let part = |&station: &usize| match &self.stations[station].name {
            name if is_routed => format!("at {name} ({})", describe(station)),
            _ => describe(station),
        };
        let shown = if reached.len() > STATIONS_SHOWN { 1 } else { reached.len() };
        let mut parts: Vec<String> = reached[..shown].iter().map(part).collect();
        if reached.len() > shown {
            parts.push(format!("at {}", counted(reached.len() - shown, "more station")));
        }
        parts.join(if is_routed { ", " } else { ", then " })
    }
}

fn symbol_of(class: &Class, stream: &Stream) -> String {
    match (&class.population, &stream.phases) {
        _ if class.trace.is_some() => "G".into(),
        (Some(population), _) => population.think.symbol(),
        (_, Some(phases)) if phases.is_modulated_poisson() => "MMPP".into(),
        (_, Some(_)) => "MAP".into(),
        _ => stream.gap.symbol(),
    }
}

/// One symbol for several laws: theirs if they share it, else `general`.
fn shared_symbol(mut symbols: impl Iterator<Item = String>, general: &str) -> String {
    let first = symbols.next().unwrap_or_default();
    let is_shared = symbols.all(|symbol| symbol == first);
    if is_shared && first != "G" { first } else { general.into() }
}

fn time_mark(varies: bool) -> &'static str {
    if varies { "(t)" } else { "" }
}

/// The mean work that a class brings to a station up to `end`.
fn work_by(end: f64, class: &Class, station: usize) -> f64 {
    if let Some(services) = class.replayed_services(station) {
        return class.route.visits(station) * services[..class.arrivals_by(end) as usize].iter().sum::<f64>();
    }
    let spans = class.service[station].spans(end);
    let of_one_visit: f64 =
        spans.map(|(from, to, law)| (class.arrivals_by(to) - class.arrivals_by(from)) * law.mean()).sum();
    class.route.visits(station) * of_one_visit
}

fn describe_servers(station: &Station) -> String {
    let Some(servers) = station.servers else { return "infinitely many servers".into() };
    if let Some(shifts) = &station.shifts {
        let repeat = shifts.period().map(|period| format!(" that repeat every {}", number(period))).unwrap_or_default();
        let ending = match station.shift_end {
            _ if station.shares() => "",
            ShiftEnd::Finish => " (services under way are finished)",
            ShiftEnd::Resume => " (services under way are interrupted)",
        };
        return format!("{} to {} in shifts{repeat}{ending}", shifts.fewest(), counted(servers, "server"));
    }
    if station.speeds.is_empty() {
        return counted(servers, "server");
    }
    let speeds = listed(station.speeds.iter().map(|&speed| number(speed)), "and");
    format!("{} of speed {speeds}", counted(servers, "server"))
}

fn describe_discipline(station: &Station) -> String {
    let preemption = match station.preemption {
        Preemption::None => "non-preemptive",
        Preemption::Resume => "preemptive-resume",
        Preemption::RepeatDifferent => "preemptive repeat-different",
        Preemption::RepeatIdentical => "preemptive repeat-identical",
    };
    match station.discipline {
        Discipline::Fifo => "first come first served".into(),
        Discipline::Priority if station.orders.len() > 1 => format!("{preemption} priority in a random order"),
        Discipline::Priority => format!("{preemption} priority"),
        Discipline::Lcfs => format!("{preemption} last come first served"),
        Discipline::ProcessorSharing => "processor sharing".into(),
        Discipline::Polling => format!("{} polling", describe_visit(station.visit)),
        Discipline::Random => "service in random order".into(),
        Discipline::ShortestJob => "shortest job first".into(),
        Discipline::ShortestRemaining => "shortest remaining time first".into(),
    }
}

fn describe_dispatch(dispatch: Dispatch) -> String {
    let rule = match dispatch.rule {
        DispatchRule::Random => "at random",
        DispatchRule::RoundRobin => "in turn",
        DispatchRule::ShortestQueue => "as the shortest",
        DispatchRule::LeastWork => "for the least work",
    };
    let among = dispatch.choices.map(|choices| format!(" of {} picked at random", count(choices)));
    format!("a queue for each server, chosen {rule}{}", among.unwrap_or_default())
}

fn describe_visit(visit: Visit) -> String {
    match visit {
        Visit::Exhaustive => "exhaustive".into(),
        Visit::Gated => "gated".into(),
        Visit::Limited(limit) => format!("{limit}-limited"),
    }
}

fn describe_schedule<T>(schedule: &Schedule<T>, describe: impl Fn(&T) -> String) -> String {
    let first = describe(schedule.first());
    if schedule.varies() { format!("by a schedule of {} laws (first {first})", schedule.len()) } else { first }
}

fn describe_trace(trace: &Trace) -> String {
    let span = [trace.times[0], trace.times[trace.times.len() - 1]].map(number);
    format!("replayed from {}, {} from time {} to {}", trace.name, counted(trace.times.len(), "row"), span[0], span[1])
}

fn describe_stream(stream: &Stream) -> String {
    let law = if stream.gap.is_exponential() { "Poisson".into() } else { stream.gap.name() };
    let rate = match &stream.profile {
        Some(profile) => profile.describe(),
        None => format!("rate {}", number(stream.rate(0.0))),
    };
    if let Some(phases) = &stream.phases {
        let name = if phases.is_modulated_poisson() { "Markov-modulated Poisson" } else { "Markovian" };
        let spread = format!("long-run variance {} times the mean count", number(phases.dispersion()));
        return format!("{name} with {} phases, {spread}, {rate}", phases.order());
    }
    let name_gives_scv = stream.gap.symbol().starts_with(['M', 'E', 'D']);
    if name_gives_scv { format!("{law}, {rate}") } else { format!("{law}, scv {}, {rate}", number(stream.gap.scv())) }
}

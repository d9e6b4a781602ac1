//! A system in words and in Kendall's notation.

use super::{Class, Discipline, Model, Preemption, Schedule, Station, Stream, Visit};
use crate::dist::Dist;
use crate::words::{count, counted, listed, number};

const CLASSES_SHOWN: usize = 6;

/// One symbol for several laws: theirs if they share it, else `general`.
fn shared(mut symbols: impl Iterator<Item = String>, general: &str) -> String {
    let first = symbols.next().unwrap_or_default();
    if symbols.all(|symbol| symbol == first) && first != "G" { first } else { general.into() }
}

fn scheduled<T>(schedule: &Schedule<T>, describe: impl Fn(&T) -> String) -> String {
    match schedule.0.len() {
        1 => describe(schedule.first()),
        entries => format!("by a schedule of {entries} laws (first {})", describe(schedule.first())),
    }
}

impl Model {
    pub fn kendall(&self) -> String {
        let timed = |varies: bool| if varies { "(t)" } else { "" };
        let gaps = self.classes.iter().flat_map(|class| class.arrival.entries()).map(|stream| stream.gap.symbol());
        let several = if self.classes.len() > 1 { "Σ" } else { "" };
        let arrivals =
            format!("{several}{}{}", shared(gaps, "GI"), timed(self.classes.iter().any(Class::arrivals_vary)));
        let station = |(index, station): (usize, &Station)| {
            let mut schedules = self.classes.iter().map(|class| &class.service[index]);
            let symbol = shared(schedules.clone().flat_map(Schedule::entries).map(|law| law.symbol()), "G");
            let servers = station.servers.map_or("∞".into(), |servers| servers.to_string());
            format!("/{symbol}{}/{servers}", timed(schedules.any(Schedule::varies)))
        };
        arrivals + &self.stations.iter().enumerate().map(station).collect::<Vec<_>>().join(" → ·")
    }

    pub fn title(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.kendall())
    }

    pub fn describe(&self) -> Vec<String> {
        let mut lines: Vec<String> = (0..self.stations.len()).map(|station| self.describe_station(station)).collect();
        match self.stations.len() {
            1 => lines[0] = format!("{}: {}", self.kendall(), lines[0]),
            stations => lines.insert(0, format!("{}: {stations} stations in series", self.kendall())),
        }
        lines.extend(self.classes.iter().take(CLASSES_SHOWN).map(|class| self.describe_class(class)));
        if self.classes.len() > CLASSES_SHOWN {
            lines.push(format!("and {}", counted(self.classes.len() - CLASSES_SHOWN, "more class")));
        }
        lines
    }

    fn describe_station(&self, index: usize) -> String {
        let station = &self.stations[index];
        let mut parts =
            vec![station.servers.map_or("infinitely many servers".into(), |servers| counted(servers, "server"))];
        if !station.speeds.is_empty() {
            parts[0] += &format!(" of speed {}", listed(station.speeds.iter().map(|&speed| number(speed)), "and"));
        }
        let preemption = match station.preemption {
            Preemption::None => "non-preemptive",
            Preemption::Resume => "preemptive-resume",
            Preemption::RepeatDifferent => "preemptive repeat-different",
            Preemption::RepeatIdentical => "preemptive repeat-identical",
        };
        let visit = match station.visit {
            Visit::Exhaustive => "exhaustive".into(),
            Visit::Gated => "gated".into(),
            Visit::Limited(limit) => format!("{limit}-limited"),
        };
        parts.extend(station.servers.map(|_| match station.discipline {
            Discipline::Fifo => "first come first served".into(),
            Discipline::Priority if station.orders.len() > 1 => format!("{preemption} priority in a random order"),
            Discipline::Priority => format!("{preemption} priority"),
            Discipline::Lcfs => format!("{preemption} last come first served"),
            Discipline::ProcessorSharing => "processor sharing".into(),
            Discipline::Polling => format!("{visit} polling"),
        }));
        parts.extend(
            station.vacation.iter().map(|law| format!("{visit} visits between vacations ({})", law.describe())),
        );
        parts.extend(station.setup.iter().map(|law| format!("set-up work ({})", law.describe())));
        parts.push(self.describe_load(index));
        let name = if self.stations.len() > 1 { format!("Station {}: ", station.name) } else { String::new() };
        name + &parts.join(", ")
    }

    fn describe_load(&self, station: usize) -> String {
        let (name, capacity) = match self.stations[station].servers {
            None => ("offered load", 1.0),
            Some(_) => ("load", self.stations[station].capacity()),
        };
        if !self.classes.iter().any(Class::varies) {
            return format!("{name} {}", number(self.offered(station) / capacity));
        }
        let offered = |class: &Class| {
            let spans = class.service[station].spans(self.horizon());
            spans.map(|(from, to, law)| (class.arrivals_by(to) - class.arrivals_by(from)) * law.mean()).sum::<f64>()
        };
        let work: f64 = self.classes.iter().map(offered).sum();
        format!("mean {name} {}", number(work / self.horizon().max(f64::MIN_POSITIVE) / capacity))
    }

    fn describe_class(&self, class: &Class) -> String {
        let stream = |stream: &Stream| {
            let law = if stream.gap.is_exponential() { "Poisson".into() } else { stream.gap.name() };
            let spread = match stream.gap.symbol().starts_with(['M', 'E', 'D']) {
                true => String::new(),
                false => format!(", scv {}", number(stream.gap.scv())),
            };
            let rate = stream
                .profile
                .as_ref()
                .map_or(format!("rate {}", number(stream.rate(0.0))), |profile| profile.describe());
            format!("{law}{spread}, {rate}")
        };
        let services: Vec<String> = class.service.iter().map(|schedule| scheduled(schedule, Dist::describe)).collect();
        let start = if self.classes.len() > 1 { format!("Class {}: arrivals", class.name) } else { "Arrivals".into() };
        let mut line = format!("{start} {}; service {}", scheduled(&class.arrival, stream), services.join(", then "));
        if class.switchover.mean() > 0.0 {
            line += &format!("; switchover {}", class.switchover.describe());
        }
        if class.initial > 0 {
            line += &format!("; {} present at first", count(class.initial));
        }
        line
    }
}

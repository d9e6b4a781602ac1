//! Which moments exist. A simulation gives a finite number for any moment, so it has to be told.

use super::{Discipline, Model, Preemption, Subject};
use crate::table::Metric;

impl Model {
    /// Whether any metric may lack a moment.
    pub fn has_heavy_tail(&self) -> bool {
        self.durations().any(|law| law.tail_index().is_finite())
            || self.stations.iter().any(|station| station.preemption == Preemption::RepeatIdentical)
    }

    /// The moments of a subject exist below this order.
    pub fn tail_index(&self, subject: Subject) -> f64 {
        let stations = subject.station.map_or(0..self.stations.len(), |station| station..station + 1);
        let members = stations.flat_map(|station| self.members(subject.class).map(move |class| (station, class)));
        let services =
            |station| (0..self.classes.len()).map(|class| self.service_index(station, class)).collect::<Vec<_>>();
        let services: Vec<Vec<f64>> = (0..self.stations.len()).map(services).collect();
        members
            .map(|(station, class)| self.index_at(subject.metric, station, class, &services[station]))
            .fold(f64::INFINITY, f64::min)
    }

    /// The index of a class's time in service, repeats included.
    fn service_index(&self, station: usize, class: usize) -> f64 {
        let (place, laws) = (&self.stations[station], &self.classes[class].service[station]);
        let own = laws.entries().map(|law| law.tail_index()).fold(f64::INFINITY, f64::min);
        if !place.repeats() || place.servers != Some(1) || station > 0 {
            return own;
        }
        // Repeating the same service until it fits between interruptions gives a power tail: the ratio of the
        // two decay rates (Jelenković and Tan 2007).
        let above = if place.discipline == Discipline::Lcfs { &self.classes[..] } else { &self.classes[..class] };
        let decay = |class: &super::Class| {
            class.arrival.0.last().map_or(0.0, |(_, stream)| stream.gap.decay_rate() * stream.pace(f64::MAX.sqrt()))
        };
        let interruption: f64 = above.iter().map(decay).sum();
        match place.preemption {
            _ if interruption == 0.0 || !interruption.is_finite() => own,
            Preemption::RepeatIdentical => {
                laws.entries().map(|law| law.decay_rate() / interruption).fold(own, f64::min)
            }
            _ => f64::INFINITY,
        }
    }

    fn index_at(&self, metric: Metric, station: usize, class: usize, services: &[f64]) -> f64 {
        let place = &self.stations[station];
        let least = |indices: &[f64]| indices.iter().copied().fold(f64::INFINITY, f64::min);
        let setup = place.setup.iter().filter(|_| self.is_transient());
        let away =
            self.absences(station).into_iter().chain(setup).map(|law| law.tail_index()).fold(f64::INFINITY, f64::min);
        let preempts = place.preemption != Preemption::None;
        let ahead = match place.discipline {
            Discipline::ProcessorSharing => f64::INFINITY,
            Discipline::Lcfs if preempts => f64::INFINITY,
            Discipline::Priority if preempts && place.orders.is_empty() => least(&services[..=class]),
            _ => least(services),
        };
        // In steady state a customer meets the residual of a long service, which has one moment fewer. It
        // takes as many long services as there are servers to spare (Scheller-Wolf and Vesilo 2006).
        let (lost, offered) = if self.is_transient() { (0.0, 0.0) } else { (1.0, self.offered(station).floor()) };
        let spare = place.servers.map_or(f64::INFINITY, |servers| (servers as f64 - offered).max(1.0));
        let wait = ((ahead - lost).max(1e-9) * spare).min(away - lost);
        let interrupted =
            if place.discipline == Discipline::Lcfs && preempts { least(services) } else { f64::INFINITY };
        match metric {
            Metric::Idle => f64::INFINITY,
            _ if metric.is_count() && self.is_transient() => f64::INFINITY,
            Metric::S => wait.min(services[class]).min(interrupted),
            Metric::Workload => least(services).min(away) - lost,
            Metric::BusyPeriod => least(services).min(away - lost),
            Metric::Cycle | Metric::Intervisit => least(services).min(away),
            _ => wait,
        }
    }
}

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

    /// The moment of a class's service at `station`, or else of its gaps, on which a subject's moment of this
    /// order rests; `None` if it rests on single draws at most. Order 0 stands for a probability.
    pub fn moment_behind(&self, subject: Subject, order: usize, station: Option<usize>, class: usize) -> Option<usize> {
        let place = &self.stations[station.unwrap_or(0)];
        let members = self.members(subject.class);
        let upstream = subject.station.zip(station).is_some_and(|(own, at)| own < at);
        let shielded = if place.servers.is_none() {
            !members.contains(&class)
        } else {
            place.discipline == Discipline::Priority && place.preemption != Preemption::None && members.end <= class
        };
        if self.is_void(subject) || upstream || shielded {
            return None;
        }
        // Through the load, everything in steady state rests on the means.
        let alone = place.servers.is_none() && matches!(subject.metric, Metric::W | Metric::S);
        let by_load = (!self.is_transient() && !alone).then_some(1);
        let by_tail =
            station.filter(|&at| order > 0 && !place.repeats() && subject.station.is_none_or(|own| own == at));
        let by_tail = by_tail.and_then(|station| {
            let (mut services, witness) =
                (vec![f64::INFINITY; self.classes.len()], class.clamp(members.start, members.end - 1));
            let mut index = |moment: usize| {
                services[class] = moment as f64;
                self.index_at(subject.metric, station, witness, &services)
            };
            // The last moment without which the subject's would not exist.
            (1..=order + 1).rev().find(|&moment| index(moment) <= order as f64)
        });
        by_tail.or(by_load)
    }

    fn drawn_index(&self, station: usize, class: usize) -> f64 {
        self.classes[class].service[station].entries().map(|law| law.tail_index()).fold(f64::INFINITY, f64::min)
    }

    /// The index of a class's time in service, repeats included.
    fn service_index(&self, station: usize, class: usize) -> f64 {
        let (place, laws) = (&self.stations[station], &self.classes[class].service[station]);
        let own = self.drawn_index(station, class);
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
            // Up to a given time, repeats add no work that has not been drawn.
            Metric::Workload if self.is_transient() && place.repeats() => {
                (0..services.len()).map(|class| self.drawn_index(station, class)).fold(away, f64::min)
            }
            Metric::Workload => least(services).min(away) - lost,
            Metric::BusyPeriod => least(services).min(away - lost),
            Metric::Cycle | Metric::Intervisit => least(services).min(away),
            _ => wait,
        }
    }
}

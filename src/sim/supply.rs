//! The random times of one replica. Each purpose of each class has a stream of its own, so a change to one
//! part of a model leaves the draws of the others as they were.

use super::plan::{Plan, Timed};
use crate::dist::{BLOCK, Block, Source};
use crate::model::{Preemption, Schedule};
use crate::numerics::vector::{self, map_in_place};

/// Independent copies of all streams.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Realm {
    Path,
    /// For customers who are followed on a copy of a path.
    Probe,
    /// For the fresh arrivals that a law is fed with.
    Law,
    LawProbe,
}

#[derive(Debug, Clone, Copy)]
enum Purpose {
    Gap,
    Service,
    Repeat,
    Absence,
    Setup,
    Start,
    Choice,
}

/// Draws from one law, in ticks.
#[derive(Debug)]
pub(crate) struct Variates {
    timed: Timed,
    source: Source,
    block: Box<Block>,
    used: usize,
}

impl Variates {
    #[inline(never)]
    fn refill(&mut self) {
        self.timed.law.fill(&mut self.source, &mut self.block);
        // A time with a density is never 0.
        let (scale, least) = (self.timed.scale, if self.timed.law.is_discrete() { 0.0 } else { 1.0 });
        map_in_place(&mut self.block[..], move |time| vector::max(vector::round(time * scale), least));
        self.used = 0;
    }

    #[inline]
    pub fn next(&mut self) -> f64 {
        if self.used >= BLOCK {
            self.refill();
        }
        self.used += 1;
        self.block[(self.used - 1) % BLOCK]
    }

    /// The next draws: at least one and at most `most`.
    #[inline]
    pub fn take(&mut self, most: usize) -> &[f64] {
        if self.used >= BLOCK {
            self.refill();
        }
        let first = self.used;
        self.used = BLOCK.min(first + most);
        &self.block[first..self.used]
    }
}

#[derive(Debug)]
pub(crate) struct Supply {
    /// By class, then entry of its schedule.
    pub gaps: Vec<Vec<Variates>>,
    /// By station, class and entry.
    pub services: Vec<Vec<Vec<Variates>>>,
    pub(super) repeats: Vec<Vec<Vec<Variates>>>,
    pub(super) absences: Vec<Vec<Variates>>,
    setups: Vec<Option<Variates>>,
    /// By class: where its stream stands at time 0.
    pub(super) starts: Vec<Source>,
    /// For all other choices.
    pub choices: Source,
}

impl Supply {
    pub fn new(plan: &Plan, replica: u64, realm: Realm) -> Self {
        let source = |purpose: Purpose, station: usize, class: usize, entry: usize| {
            Source::new(&[
                plan.model.run.seed,
                replica,
                realm as u64,
                purpose as u64,
                station as u64,
                class as u64,
                entry as u64,
            ])
        };
        let variates = |timed: &Timed, source| Variates {
            timed: timed.clone(),
            source,
            block: Box::new([0.0; BLOCK]),
            used: BLOCK,
        };
        let by_class = |schedules: &[Schedule<Timed>], purpose, station| -> Vec<Vec<Variates>> {
            let entries = |(class, schedule): (usize, &Schedule<Timed>)| {
                schedule
                    .entries()
                    .enumerate()
                    .map(|(entry, timed)| variates(timed, source(purpose, station, class, entry)))
                    .collect()
            };
            schedules.iter().enumerate().map(entries).collect()
        };
        let stations = || 0..plan.model.stations.len();
        let repeats = |station: usize| match plan.model.stations[station].preemption {
            Preemption::RepeatDifferent => by_class(&plan.services[station], Purpose::Repeat, station),
            _ => Vec::new(),
        };
        let absences = |station: usize| {
            let laws = plan.absences[station].iter().enumerate();
            laws.map(|(class, timed)| variates(timed, source(Purpose::Absence, station, class, 0))).collect()
        };
        let setup = |station: usize| {
            plan.setups[station].as_ref().map(|timed| variates(timed, source(Purpose::Setup, station, 0, 0)))
        };
        Self {
            gaps: by_class(&plan.gaps, Purpose::Gap, 0),
            services: stations().map(|station| by_class(&plan.services[station], Purpose::Service, station)).collect(),
            repeats: stations().map(repeats).collect(),
            absences: stations().map(absences).collect(),
            setups: stations().map(setup).collect(),
            starts: (0..plan.gaps.len()).map(|class| source(Purpose::Start, 0, class, 0)).collect(),
            choices: source(Purpose::Choice, 0, 0, 0),
        }
    }

    /// The service time of a customer who arrived at `arrived` and starts at `started`.
    #[inline]
    pub fn service(&mut self, plan: &Plan, station: usize, class: usize, (arrived, started): (f64, f64)) -> f64 {
        match &mut self.services[station][class][..] {
            [only] => only.next(),
            entries => entries[service_entry(plan, station, class, arrived, started)].next(),
        }
    }

    /// The fresh service time of one who was interrupted.
    pub(super) fn repeat(&mut self, plan: &Plan, station: usize, class: usize, (arrived, started): (f64, f64)) -> f64 {
        self.repeats[station][class][service_entry(plan, station, class, arrived, started)].next()
    }

    pub(super) fn setup(&mut self, station: usize) -> f64 {
        self.setups[station].as_mut().map_or(0.0, Variates::next)
    }
}

fn service_entry(plan: &Plan, station: usize, class: usize, arrived: f64, started: f64) -> usize {
    plan.services[station][class].index_at(if plan.model.classes[class].drawn_at_arrival { arrived } else { started })
}

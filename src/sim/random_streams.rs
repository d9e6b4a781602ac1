//! The random times of one replica. Each purpose of each class has a stream of its own, so a change to one
//! part of a model leaves the draws of the others as they were.

use super::plan::{Plan, TickLaw};
use crate::dist::{BLOCK, Source, VariateBlock};
use crate::model::{Class, Preemption, Schedule};
use crate::numerics::vector::{self, map_in_place};

/// Independent copies of all streams.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Substream {
    Path,
    /// For what follows the arrival of a tagged customer.
    Tagged,
    /// For the fresh arrivals that a law is fed with.
    Law,
    LawTagged,
    Pilot,
    /// For the paths that are split.
    Rare,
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
    Patience,
    Think,
    Route,
    Lot,
    Walk,
    Batch,
}

/// What an arrival leaves of its stream, beside the time. For a renewal stream there is nothing.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ArrivalState {
    pub(super) phase: usize,
    /// The members of its batch who come after it.
    pub(super) behind: usize,
}

impl ArrivalState {
    pub fn behind(self) -> usize {
        self.behind
    }
}

/// Draws from one law, in ticks. The block begins a line of the processor's cache, so no vector in it straddles two.
#[derive(Debug)]
#[repr(C, align(64))]
pub(crate) struct Variates {
    block: VariateBlock,
    source: Source,
    used: usize,
    law: TickLaw,
}

impl Variates {
    fn new(law: &TickLaw, source: Source) -> Self {
        Self { law: law.clone(), source, block: [0.0; BLOCK], used: BLOCK }
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self) {
        let TickLaw { law, scale } = &self.law;
        let scale = *scale;
        let in_ticks = move |time: f64| vector::max(vector::round(time * scale), 1.0);
        law.fill(&mut self.source, &mut self.block);
        // Only a fixed value can be 0.
        if law.can_be_zero() {
            map_in_place(&mut self.block[..], move |time| if time > 0.0 { in_ticks(time) } else { 0.0 });
        } else {
            map_in_place(&mut self.block[..], in_ticks);
        }
        self.used = 0;
    }

    #[inline(always)]
    pub fn next(&mut self) -> f64 {
        if self.used >= BLOCK {
            self.refill();
        }
        // The remainder spares a check of the index.
        let time = self.block[self.used % BLOCK];
        self.used += 1;
        time
    }

    /// With the next draws.
    pub(super) fn fill(&mut self, mut draws: &mut [f64]) {
        while !draws.is_empty() {
            let taken = self.take(draws.len());
            let (filled, rest) = draws.split_at_mut(taken.len());
            filled.copy_from_slice(taken);
            draws = rest;
        }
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

/// What the streams of one replica have in common.
struct StreamKey {
    seed: u64,
    replica: u64,
    substream: Substream,
}

impl StreamKey {
    fn source(&self, purpose: Purpose, station: usize, class: usize, entry: usize) -> Source {
        let place = [station, class, entry].map(|index| index as u64);
        Source::new(&[self.seed, self.replica, self.substream as u64, purpose as u64, place[0], place[1], place[2]])
    }

    /// By class, then entry of its schedule.
    fn scheduled(&self, purpose: Purpose, station: usize, schedules: &[Schedule<TickLaw>]) -> Vec<Vec<Variates>> {
        let of_class = |(class, schedule): (usize, &Schedule<TickLaw>)| {
            let laws = schedule.entries().enumerate();
            laws.map(|(entry, law)| Variates::new(law, self.source(purpose, station, class, entry))).collect()
        };
        schedules.iter().enumerate().map(of_class).collect()
    }

    /// By class, for those that have such a law.
    fn optional(&self, purpose: Purpose, station: usize, laws: &[Option<TickLaw>]) -> Vec<Option<Box<Variates>>> {
        let of_class = |(class, law): (usize, &Option<TickLaw>)| {
            Some(Box::new(Variates::new(law.as_ref()?, self.source(purpose, station, class, 0))))
        };
        laws.iter().enumerate().map(of_class).collect()
    }
}

#[derive(Debug)]
struct StationStreams {
    /// The fresh service times of those who were interrupted: by class, then entry of its schedule.
    repeats: Vec<Vec<Variates>>,
    /// By class.
    patience: Vec<Option<Box<Variates>>>,
    /// By queue.
    absences: Vec<Variates>,
    setup: Option<Box<Variates>>,
}

impl StationStreams {
    fn new(plan: &Plan, station: usize, key: &StreamKey) -> Self {
        let laws = &plan.stations[station];
        let repeats = match plan.model.stations[station].preemption {
            Preemption::RepeatDifferent => key.scheduled(Purpose::Repeat, station, &laws.services),
            _ => Vec::new(),
        };
        let absence = |(queue, law)| Variates::new(law, key.source(Purpose::Absence, station, queue, 0));
        let setup = |law| Box::new(Variates::new(law, key.source(Purpose::Setup, station, 0, 0)));
        Self {
            repeats,
            patience: key.optional(Purpose::Patience, station, &laws.patience),
            absences: laws.absences.iter().enumerate().map(absence).collect(),
            setup: laws.setup.as_ref().map(setup),
        }
    }
}

/// A customer's visit to a station, as far as it decides which service law applies.
#[derive(Debug, Clone, Copy)]
pub(super) struct ServiceRequest {
    pub station: usize,
    pub class: usize,
    pub arrived: f64,
    pub starts: f64,
}

impl ServiceRequest {
    fn schedule_entry(self, plan: &Plan) -> usize {
        let drawn = if plan.model.classes[self.class].drawn_at_arrival { self.arrived } else { self.starts };
        plan.stations[self.station].services[self.class].index_at(drawn)
    }
}

#[derive(Debug)]
pub(crate) struct RandomStreams {
    /// By class, then entry of its schedule.
    gaps: Vec<Vec<Variates>>,
    /// By class.
    thinks: Vec<Option<Box<Variates>>>,
    /// By station and class, then entry of its schedule. One list takes less of the cache in a large network. Replayed
    /// service has no entry.
    services: Vec<Vec<Variates>>,
    stations: Vec<StationStreams>,
    /// By class: where its stream stands at time 0.
    pub(super) starts: Vec<Source>,
    /// By class: the seeds of its phases' walks, and the sizes of its batches. Empty if all are renewal streams.
    pub(super) walks: Vec<Source>,
    pub(super) batches: Vec<Source>,
    /// By class: the states that the arrivals drawn so far leave, until someone takes them. Only of `noted_classes`.
    pub(super) noted_states: Vec<Vec<ArrivalState>>,
    noted_classes: Vec<bool>,
    /// By choice of a next stage.
    pub(super) routes: Vec<Source>,
    /// For service in random order, and the choice of a queue.
    pub(super) lots: Source,
    /// For all other choices.
    pub choices: Source,
}

impl RandomStreams {
    pub fn new(plan: &Plan, replica: u64, substream: Substream) -> Self {
        let key = StreamKey { seed: plan.model.run.seed, replica, substream };
        let services = |station: usize| {
            let mut by_class = key.scheduled(Purpose::Service, station, &plan.stations[station].services);
            for class in (0..by_class.len()).filter(|&class| plan.replayed_services(station, class).is_some()) {
                by_class[class].clear();
            }
            by_class
        };
        let with_bursts = if plan.model.classes.iter().all(Class::is_renewal) { 0 } else { plan.gaps.len() };
        let for_bursts = |purpose| (0..with_bursts).map(|class| key.source(purpose, 0, class, 0)).collect();
        Self {
            services: (0..plan.stations.len()).flat_map(services).collect(),
            gaps: key.scheduled(Purpose::Gap, 0, &plan.gaps),
            thinks: key.optional(Purpose::Think, 0, &plan.thinks),
            stations: (0..plan.stations.len()).map(|station| StationStreams::new(plan, station, &key)).collect(),
            starts: (0..plan.gaps.len()).map(|class| key.source(Purpose::Start, 0, class, 0)).collect(),
            routes: (0..plan.routes.streams_needed()).map(|choice| key.source(Purpose::Route, 0, 0, choice)).collect(),
            walks: for_bursts(Purpose::Walk),
            batches: for_bursts(Purpose::Batch),
            noted_states: Vec::new(),
            noted_classes: Vec::new(),
            lots: key.source(Purpose::Lot, 0, 0, 0),
            choices: key.source(Purpose::Choice, 0, 0, 0),
        }
    }

    /// From now on, keeps the states that the arrivals of these classes leave.
    pub(super) fn note_states_of(&mut self, classes: &[usize]) {
        self.noted_classes = (0..self.gaps.len()).map(|class| classes.contains(&class)).collect();
        self.noted_states = vec![Vec::new(); if classes.is_empty() { 0 } else { self.gaps.len() }];
    }

    pub(super) fn noted_classes(&self) -> impl Iterator<Item = usize> {
        (0..self.noted_classes.len()).filter(|&class| self.noted_classes[class])
    }

    #[inline(always)]
    pub(super) fn note_state(&mut self, class: usize, state: ArrivalState) {
        if self.noted_classes.get(class) == Some(&true) {
            self.noted_states[class].push(state);
        }
    }

    /// Those of a class without a schedule, or of its first entry.
    #[inline(always)]
    pub fn gaps(&mut self, class: usize) -> &mut Variates {
        self.scheduled_gaps(class, 0)
    }

    #[inline(always)]
    pub(super) fn scheduled_gaps(&mut self, class: usize, entry: usize) -> &mut Variates {
        &mut self.gaps[class][entry]
    }

    /// Those of a class without a schedule.
    #[inline(always)]
    pub(super) fn services(&mut self, station: usize, class: usize) -> &mut Variates {
        &mut self.scheduled_services(station, class)[0]
    }

    #[inline(always)]
    fn scheduled_services(&mut self, station: usize, class: usize) -> &mut [Variates] {
        let classes = self.gaps.len();
        &mut self.services[station * classes + class]
    }

    #[inline(always)]
    pub(super) fn service(&mut self, plan: &Plan, request: ServiceRequest) -> f64 {
        match self.scheduled_services(request.station, request.class) {
            [only] => only.next(),
            entries => entries[request.schedule_entry(plan)].next(),
        }
    }

    /// The service time of one who arrives `now`, unless it is replayed or depends on when service starts.
    #[inline(always)]
    pub(super) fn service_on_arrival(&mut self, plan: &Plan, station: usize, class: usize, now: f64) -> Option<f64> {
        match self.scheduled_services(station, class) {
            [only] => return Some(only.next()),
            [] => return None,
            _ => {}
        }
        let request = ServiceRequest { station, class, arrived: now, starts: now };
        plan.model.draws_service_on_arrival(station, class).then(|| self.service(plan, request))
    }

    /// The fresh service time of one who was interrupted.
    pub(super) fn repeated_service(&mut self, plan: &Plan, request: ServiceRequest) -> f64 {
        self.stations[request.station].repeats[request.class][request.schedule_entry(plan)].next()
    }

    /// `None` for a class that never gives up at this station.
    #[inline(always)]
    pub(super) fn patience(&mut self, station: usize, class: usize) -> Option<f64> {
        Some(self.stations[station].patience[class].as_mut()?.next())
    }

    /// `None` for an open class.
    pub(super) fn think(&mut self, class: usize) -> Option<f64> {
        Some(self.thinks[class].as_mut()?.next())
    }

    /// By queue: the switchover into it, or the vacation.
    #[inline(always)]
    pub(super) fn absences(&mut self, station: usize) -> &mut [Variates] {
        &mut self.stations[station].absences
    }

    pub(super) fn setup(&mut self, station: usize) -> f64 {
        self.stations[station].setup.as_deref_mut().map_or(0.0, Variates::next)
    }
}

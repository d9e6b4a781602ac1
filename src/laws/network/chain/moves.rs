//! How a state of the chain changes.
//!
//! Room that is freed goes first to those who are blocked, all the way upstream. Then the customer who has moved
//! arrives, and then free servers take those who wait.

use super::state::{Blocked, Customer, Occupants, Service, State};
use crate::dist::{Dist, PhaseType};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::view::{Network, Node};

/// What a move means for the flows of one class.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Event {
    pub class: usize,
    /// The station at which a service ends, or at which a customer gives up.
    pub served_at: Option<usize>,
    pub gives_up_at: Option<usize>,
    /// The station that a customer asks for room, and whether it is turned away.
    pub bound_for: Option<usize>,
    pub is_lost: bool,
}

/// Is told the rate of a move, the state that it leads to, and what it means.
type Sink<'a> = dyn FnMut(f64, State, Event) + 'a;

pub(super) struct Rules<'a> {
    network: &'a Network<'a>,
    /// By class: the gaps, or the think time.
    sources: Vec<PhaseType>,
    /// By class, then stage.
    services: Vec<Vec<PhaseType>>,
    /// By station.
    pub rooms: Vec<usize>,
}

/// Each phase in which a time can start, with its chance.
fn starts(law: &PhaseType) -> impl Iterator<Item = (u16, f64)> {
    (0..).zip(law.start.iter().copied()).filter(|&(_, chance)| chance > 0.0)
}

/// Each other phase that follows one, with its rate.
fn changes(law: &PhaseType, phase: u16) -> impl Iterator<Item = (u16, f64)> {
    let rate_to = move |next: usize| (next as u16, law.generator[(usize::from(phase), next)]);
    (0..law.order()).map(rate_to).filter(|&(_, rate)| rate > 0.0)
}

impl<'a> Rules<'a> {
    pub fn new(network: &'a Network<'a>) -> Outcome<Self> {
        let mut sources = Vec::new();
        let mut services = Vec::new();
        for class in &network.classes {
            let think = class.population.map(|population| &population.think);
            let patience = (0..network.stations.len()).filter_map(|station| class.patience(station));
            assume::need(patience.chain(think).all(Dist::is_exponential), "exponential patience and think times")?;
            if let Some(law) = think.or(class.gap()) {
                sources.push(assume::phase_type(law, "arrivals")?);
            }
            let stages = class.route.stages.iter();
            services.push(
                stages
                    .map(|stage| assume::phase_type(class.service(stage.station), "service"))
                    .collect::<Outcome<_>>()?,
            );
        }
        let rooms = network.stations.iter().map(|node| node.room.unwrap_or(usize::MAX)).collect();
        Ok(Self { network, sources, services, rooms })
    }

    pub fn empty_state(&self) -> State {
        let first_phase = |source| starts(source).next().map_or(0, |(phase, _)| phase);
        State {
            phases: self.sources.iter().map(first_phase).collect(),
            stations: vec![Occupants::default(); self.rooms.len()],
        }
    }

    pub fn is_full(&self, state: &State, station: usize) -> bool {
        state.stations[station].present() >= self.rooms[station]
    }

    fn station_of(&self, customer: Customer) -> usize {
        self.network.classes[customer.class()].route.stages[usize::from(customer.stage)].station
    }

    fn service_of(&self, customer: Customer) -> &PhaseType {
        &self.services[customer.class()][usize::from(customer.stage)]
    }

    pub fn moves(&self, state: &State, sink: &mut Sink) {
        for class in 0..self.sources.len() {
            self.arrivals(state, class, sink);
        }
        for (station, occupants) in state.stations.iter().enumerate() {
            for place in 0..occupants.serving.0.len() {
                self.progress(state, station, place, sink);
            }
            for place in 0..occupants.waiting.0.len() {
                self.abandonments(state, station, place, sink);
            }
        }
    }

    fn arrivals(&self, state: &State, class: usize, sink: &mut Sink) {
        let source = &self.sources[class];
        let of_class = &self.network.classes[class];
        let phase = state.phases[class];
        let in_phase = |phase| {
            let mut next = state.clone();
            next.phases[class] = phase;
            next
        };
        for (phase, rate) in changes(source, phase) {
            sink(rate, in_phase(phase), Event::default());
        }

        let present = || state.parties().filter(|party| party.class == class).map(|party| party.size).sum::<usize>();
        let sources = of_class.population.map_or(1, |population| population.size - present());
        let rate = sources as f64 * source.exit[usize::from(phase)];
        for (phase, chance) in starts(source).filter(|_| rate > 0.0) {
            for entry in &of_class.route.entries {
                let customer = Customer { class: class as u16, stage: entry.to as u16 };
                self.arrive(
                    in_phase(phase),
                    customer,
                    rate * chance * entry.probability,
                    Event { class, ..Event::default() },
                    sink,
                );
            }
        }
    }

    /// The services in the run at `place` change their phase, or end.
    fn progress(&self, state: &State, station: usize, place: usize, sink: &mut Sink) {
        let (Service { customer, phase }, count) = state.stations[station].serving.0[place];
        let law = self.service_of(customer);
        let mut without = state.clone();
        without.stations[station].serving.take(place);
        for (phase, rate) in changes(law, phase) {
            let mut next = without.clone();
            next.stations[station].serving.insert_sorted(Service { customer, phase });
            sink(count as f64 * rate, next, Event::default());
        }

        let rate = count as f64 * law.exit[usize::from(phase)];
        if rate == 0.0 {
            return;
        }
        let stage = &self.network.classes[customer.class()].route.stages[usize::from(customer.stage)];
        let event = Event { class: customer.class(), served_at: Some(station), ..Event::default() };
        for step in &stage.onward {
            self.go_on(without.clone(), station, customer.at_stage(step.to), rate * step.probability, event, sink);
        }
        if stage.exit > 0.0 {
            self.let_the_blocked_in(&mut without, station);
            self.start_services(without, rate * stage.exit, event, sink);
        }
    }

    /// `state` lacks the customer, who has been served at `left`.
    fn go_on(&self, mut state: State, left: usize, customer: Customer, rate: f64, event: Event, sink: &mut Sink) {
        let next = self.station_of(customer);
        if next != left && self.network.stations[next].blocks && self.is_full(&state, next) {
            state.stations[left].held += 1;
            state.stations[next].awaited_by.push(Blocked { customer, at: left });
            sink(rate, state, Event { bound_for: Some(next), ..event });
            return;
        }
        // One who comes straight back keeps its place.
        if next != left {
            self.let_the_blocked_in(&mut state, left);
        }
        self.arrive(state, customer, rate, event, sink);
    }

    fn abandonments(&self, state: &State, station: usize, place: usize, sink: &mut Sink) {
        let (customer, count) = state.stations[station].waiting.0[place];
        let Some(patience) = self.network.classes[customer.class()].patience(station) else { return };
        let mut next = state.clone();
        next.stations[station].waiting.take(place);
        self.let_the_blocked_in(&mut next, station);
        let event = Event { class: customer.class(), gives_up_at: Some(station), ..Event::default() };
        self.start_services(next, count as f64 / patience.mean(), event, sink);
    }

    /// One place has been freed at `station`.
    fn let_the_blocked_in(&self, state: &mut State, mut station: usize) {
        while !state.stations[station].awaited_by.is_empty() {
            let Blocked { customer, at } = state.stations[station].awaited_by.remove(0);
            state.stations[station].waiting.push(customer);
            state.stations[at].held -= 1;
            station = at;
        }
    }

    fn arrive(&self, mut state: State, customer: Customer, rate: f64, event: Event, sink: &mut Sink) {
        let station = self.station_of(customer);
        let is_lost = self.is_full(&state, station);
        if !is_lost {
            state.stations[station].waiting.push(customer);
        }
        self.start_services(state, rate, Event { bound_for: Some(station), is_lost, ..event }, sink);
    }

    fn start_services(&self, mut state: State, rate: f64, event: Event, sink: &mut Sink) {
        let can_start = |(occupants, node): (&Occupants, &Node)| {
            !occupants.waiting.0.is_empty() && node.servers.is_none_or(|servers| occupants.busy() < servers)
        };
        let Some(station) = state.stations.iter().zip(&self.network.stations).position(can_start) else {
            sink(rate, state, event);
            return;
        };
        let customer = state.stations[station].waiting.take(0);
        for (phase, chance) in starts(self.service_of(customer)) {
            let mut next = state.clone();
            next.stations[station].serving.insert_sorted(Service { customer, phase });
            self.start_services(next, rate * chance, event, sink);
        }
    }
}

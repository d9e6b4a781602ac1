//! A network of stations that serve in order of arrival, on equal servers and with room for all.
//!
//! Such a station knows on a customer's arrival when it will start and depart, by the recursion for one station. So a
//! visit needs one event, and the customers present need only be kept in the order of their departures.
//!
//! In a large network it is memory that takes the time. So a visit reads its draws from small stocks that lie side by
//! side, and is written to one list, from which the stations' logs are filled when the window ends.

use super::engine::{Engine, Sampling, Window};
use super::visit_list::{Visit, VisitList, note_in};
use crate::numerics::vector;
use crate::sim::arrivals::Arrivals;
use crate::sim::context::Context;
use crate::sim::fifo_servers::FifoServers;
use crate::sim::halt::Halt;
use crate::sim::routing::StageId;
use crate::sim::window_log::WindowLog;
use crate::sim::winner_tree::WinnerTree;

/// Each stock fills two lines of the processor's cache.
const SERVICES_IN_STOCK: usize = 15;
const STAGES_IN_STOCK: usize = 60;

/// The next draws of one stream, in their order.
#[derive(Clone)]
#[repr(align(64))]
struct Stock<T, const N: usize> {
    used: usize,
    draws: [T; N],
}

impl<T: Copy, const N: usize> Stock<T, N> {
    fn empty(filler: T) -> Self {
        Self { used: N, draws: [filler; N] }
    }

    #[inline(always)]
    fn next(&mut self, refill: impl FnOnce(&mut [T; N])) -> T {
        if self.used >= N {
            self.restock(refill);
        }
        self.used += 1;
        self.draws[self.used - 1]
    }

    #[inline(never)]
    fn restock(&mut self, refill: impl FnOnce(&mut [T; N])) {
        refill(&mut self.draws);
        self.used = 0;
    }
}

#[derive(Clone, Copy)]
struct Customer {
    class: u16,
    next: StageId,
    entered: f64,
    waited: f64,
}

pub(super) struct FifoNetwork {
    arrivals: Arrivals,
    /// By station.
    servers: Vec<FifoServers>,
    /// By class, then station.
    services: Vec<Stock<f64, SERVICES_IN_STOCK>>,
    /// By stage.
    next_stages: Vec<Stock<StageId, STAGES_IN_STOCK>>,
    /// Each keeps one place, which is also its slot among the departures.
    customers: Vec<Customer>,
    vacant: Vec<usize>,
    departures: WinnerTree,
    visits: VisitList,
}

impl FifoNetwork {
    pub fn new(context: &mut Context) -> Self {
        let model = context.plan.model;
        let mut arrivals = Arrivals::new();
        arrivals.start(context.plan, &mut context.random);
        let mut servers: Vec<FifoServers> =
            model.stations.iter().map(|station| FifoServers::new(station.servers)).collect();
        for servers in &mut servers {
            servers.open_at(0.0);
        }
        Self {
            arrivals,
            servers,
            services: vec![Stock::empty(0.0); model.classes.len() * model.stations.len()],
            next_stages: vec![Stock::empty(StageId::EXIT); context.plan.routes.stages()],
            customers: Vec::new(),
            vacant: Vec::new(),
            departures: WinnerTree::new(),
            visits: VisitList::default(),
        }
    }

    /// Gives the place of the next to come from outside.
    #[inline(always)]
    fn enter(&mut self, now: f64, context: &mut Context, whole: &mut WindowLog) -> usize {
        let class = self.arrivals.pop(context.plan, &mut context.random).class;
        let next = context.plan.routes.first_stage(class, &mut context.random.routes);
        let customer = Customer { class: class as u16, next, entered: now, waited: 0.0 };
        note_in(whole, class, |log| log.arrivals.push(now));
        let Some(place) = self.vacant.pop() else {
            self.customers.push(customer);
            return self.customers.len() - 1;
        };
        self.customers[place] = customer;
        place
    }

    #[inline(always)]
    fn leave(&mut self, place: usize, now: f64, context: &mut Context, whole: &mut WindowLog) {
        let Customer { class, entered, waited, .. } = self.customers[place];
        let class = usize::from(class);
        self.departures.clear(place);
        self.vacant.push(place);
        note_in(whole, class, |log| log.departures.push(now));
        let own = &mut whole.classes_mut()[class];
        own.waits.push(waited);
        own.sojourns.push(now - entered);
        if let Some(served) = &mut own.served {
            served.waits.push(waited);
            served.sojourns.push(now - entered);
        }
        if self.arrivals.has_closed_class() {
            self.arrivals.begin_thinking(class, now, now, &mut context.random);
        }
    }

    #[inline(always)]
    fn visit(&mut self, place: usize, station: usize, now: f64, context: &mut Context) {
        let Context { plan, random, .. } = context;
        let customer = &mut self.customers[place];
        let class = usize::from(customer.class);
        let stock = &mut self.services[class * self.servers.len() + station];
        let service = stock.next(|draws| random.services(station, class).fill(draws));

        let servers = &mut self.servers[station];
        let start = servers.start(now);
        let departure = start + service;
        self.departures.set_time(place, departure);
        servers.occupy(departure);
        self.visits.push(Visit { station: station as u16, class: customer.class, arrival: now, start, departure });

        let stage = customer.next;
        let stock = &mut self.next_stages[stage.place()];
        customer.next = stock.next(|draws| draws.fill_with(|| plan.routes.stage_after(stage, &mut random.routes)));
        customer.waited += start - now;
    }
}

impl Engine for FifoNetwork {
    fn advance(
        &mut self,
        window: Window,
        _: Option<Sampling>,
        context: &mut Context,
        logs: &mut [WindowLog],
    ) -> Result<(), Halt> {
        let [whole, stations @ ..] = logs else { return Ok(()) };
        loop {
            let departure = self.departures.earliest_time();
            let arrival = self.arrivals.next_time();
            let now = vector::min(arrival, departure);
            if now > window.to {
                break;
            }
            let comes_from_outside = arrival.to_bits() < departure.to_bits();
            let place = if comes_from_outside { self.enter(now, context, whole) } else { self.departures.winner() };
            match context.plan.routes.station_of(self.customers[place].next) {
                Some(station) => self.visit(place, station, now, context),
                None => self.leave(place, now, context, whole),
            }
        }
        self.visits.empty_into(whole, stations, |station| self.servers[station].is_single());
        Ok(())
    }

    fn opens(&self) -> f64 {
        0.0
    }

    fn shift(&mut self, by: f64) {
        self.arrivals.shift(by);
        self.departures.shift(by);
        for servers in &mut self.servers {
            servers.shift(by);
        }
        for customer in &mut self.customers {
            customer.entered -= by;
        }
    }
}

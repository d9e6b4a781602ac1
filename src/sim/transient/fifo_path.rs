//! One path over time at equal servers that take customers in order. A customer's times follow from those before it.

use crate::sim::arrivals::Arrivals;
use crate::sim::context::Context;
use crate::sim::fifo_servers::FifoServers;
use crate::sim::halt::Halt;
use crate::sim::monitor::Stay;
use crate::sim::plan::Plan;
use crate::sim::random_streams::ServiceRequest;

const CUSTOMERS_BETWEEN_CANCEL_CHECKS: u32 = 1 << 16;

pub(super) struct FifoPath {
    pub arrivals: Arrivals,
    pub servers: FifoServers,
    /// When the set-up work ends.
    pub opens: f64,
}

impl FifoPath {
    pub fn new(plan: &Plan) -> Self {
        Self { arrivals: Arrivals::new(), servers: FifoServers::new(plan.model.stations[0].servers), opens: 0.0 }
    }

    /// Begins a new path, and shows its initial customers.
    #[inline]
    pub fn start(&mut self, context: &mut Context, mut show: impl FnMut(Stay)) {
        self.arrivals.start(context.plan, &mut context.random);
        self.opens = context.random.setup(0);
        self.servers.open_at(self.opens);
        for (index, class) in context.plan.model.classes.iter().enumerate() {
            for _ in 0..class.initial {
                show(Stay { initial: true, ..self.serve(index, 0.0, context) });
            }
        }
    }

    /// Serves and shows all who arrive up to and including `end`.
    #[inline]
    pub fn serve_through(&mut self, end: f64, context: &mut Context, mut show: impl FnMut(Stay)) -> Result<(), Halt> {
        let mut served: u32 = 0;
        while self.arrivals.next_time() <= end {
            let arrived = self.arrivals.next_time();
            let class = self.arrivals.pop(context.plan, &mut context.random).class;
            show(self.serve(class, arrived, context));
            served = served.wrapping_add(1);
            if served.is_multiple_of(CUSTOMERS_BETWEEN_CANCEL_CHECKS) && context.control.is_cancelled() {
                return Err(Halt::Cancelled);
            }
        }
        Ok(())
    }

    /// Serves all up to the tagged arrival, which has been dictated, and gives its stay.
    pub fn serve_until_tagged(&mut self, context: &mut Context) -> Stay {
        loop {
            let arrived = self.arrivals.next_time();
            let arrival = self.arrivals.pop(context.plan, &mut context.random);
            let stay = self.serve(arrival.class, arrived, context);
            if arrival.is_tagged {
                return stay;
            }
        }
    }

    /// The stay of one who arrives next, at `arrived`. It takes no server from the others.
    #[inline(always)]
    pub fn try_out(&self, class: usize, arrived: f64, context: &mut Context) -> Stay {
        let started = self.servers.start(arrived);
        let request = ServiceRequest { station: 0, class, arrived, starts: started };
        let departed = started + context.random.service(context.plan, request);
        Stay { class, initial: false, arrived, started, departed }
    }

    #[inline(always)]
    fn serve(&mut self, class: usize, arrived: f64, context: &mut Context) -> Stay {
        let stay = self.try_out(class, arrived, context);
        self.servers.occupy(stay.departed);
        stay
    }
}

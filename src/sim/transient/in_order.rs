//! The fast path for equal servers that take customers in order. A customer's times follow from those before
//! it, so a tagged one costs no copy and no path of its own.

use super::engine::Engine;
use super::snapshots::Snapshots;
use super::tagged_times::TaggedTimes;
use crate::sim::arrivals::Arrivals;
use crate::sim::context::Context;
use crate::sim::fifo_servers::FifoServers;
use crate::sim::halt::Halt;
use crate::sim::monitor::Stay;
use crate::sim::plan::Plan;
use crate::sim::random_streams::ServiceRequest;

const CUSTOMERS_BETWEEN_CANCEL_CHECKS: u32 = 1 << 16;

pub(super) struct InOrder {
    arrivals: Arrivals,
    servers: FifoServers,
}

impl InOrder {
    pub fn new(plan: &Plan) -> Self {
        Self { arrivals: Arrivals::new(), servers: FifoServers::new(plan.model.stations[0].servers) }
    }

    #[inline(always)]
    fn serve(&mut self, class: usize, arrived: f64, context: &mut Context) -> Stay {
        let started = self.servers.start(arrived);
        let request = ServiceRequest { station: 0, class, arrived, starts: started };
        let departed = started + context.random.service(context.plan, request);
        self.servers.occupy(departed);
        Stay { class, initial: false, arrived, started, departed }
    }

    fn serve_through(&mut self, end: f64, context: &mut Context, snapshots: &mut Snapshots) -> Result<(), Halt> {
        let mut served: u32 = 0;
        while self.arrivals.next_time() <= end {
            let arrived = self.arrivals.next_time();
            let class = self.arrivals.pop(context.plan, &mut context.random).class;
            snapshots.add_served(self.serve(class, arrived, context));
            served = served.wrapping_add(1);
            if served.is_multiple_of(CUSTOMERS_BETWEEN_CANCEL_CHECKS) && context.control.is_cancelled() {
                return Err(Halt::Cancelled);
            }
        }
        Ok(())
    }
}

impl Engine for InOrder {
    fn path(&mut self, context: &mut Context, snapshots: &mut Snapshots, tagged: &mut TaggedTimes) -> Result<(), Halt> {
        let plan = context.plan;
        self.arrivals.start(plan, &mut context.random);
        let opens = context.random.setup(0);
        self.servers.open_at(opens);
        snapshots.set_opening(None, opens);
        for (index, class) in plan.model.classes.iter().enumerate() {
            for _ in 0..class.initial {
                snapshots.add_served(Stay { initial: true, ..self.serve(index, 0.0, context) });
            }
        }

        if tagged.tags_on_paths() {
            for (index, &time) in plan.times.iter().enumerate() {
                self.serve_through(time - 1.0, context, snapshots)?;
                for (class, cursor) in self.arrivals.cursors.iter().enumerate() {
                    tagged.tag_in_order(class, index, cursor.last, self.servers.start(time));
                }
            }
        }
        self.serve_through(plan.horizon(), context, snapshots)?;
        snapshots.record_workloads();
        snapshots.end_path();
        Ok(())
    }
}
